import { badFile } from '../input/faults.js';
import { stem } from '../input/files.js';
import type { InputHints } from '../input/hints.js';
import { refuseDegreesAsMetres } from '../input/positions.js';
import { deviceIdentity, Spellings } from '../input/spellings.js';
import { type MobilityFiles, readMobilityFiles } from '../mobility-files.js';
import { projectInPlace } from '../projection.js';
import { inOrder, timeOrder } from '../time-order.js';
import type { Provenance, Track } from './track.js';

/** Reads position tracks in file order, with positions in metres. */
export async function readTracks(paths: string[], hints?: InputHints): Promise<Track[]> {
  const files = await readMobilityFiles(paths, hints);
  if (files.fixes.length === 0) throw badFile('holds associations, not position tracks', files.associations[0].file);
  return assembleTracks(files);
}

/** Gathers each client's fixes, from however many files, into one track. */
export async function assembleTracks({ fixes, findings, wallClock, format }: MobilityFiles): Promise<Track[]> {
  const provenance: Provenance = { skipped: findings.skipped, wallClock, format, synthetic: false };
  if (fixes[0].degrees) provenance.projection = await projectInPlace(fixes);

  const stemsDiffer = new Set(fixes.map(({ file }) => stem(file))).size === fixes.length;
  const clientIds = new Spellings(deviceIdentity);
  const gathered: { file: string; times: number[]; x: number[]; y: number[] }[] = [];
  for (const { file, times, clients, clientNames, x, y, rowsRead } of fixes) {
    const own = stemsDiffer ? stem(file) : file;
    // Each of a simulator's files numbers its nodes from 0.
    const prefix = rowsRead !== undefined && fixes.length > 1 ? `${own}#` : '';
    const ids = clientNames.map((name) => clientIds.idOf(name ? prefix + name : own));
    for (let row = 0; row < times.length; row++) {
      const id = ids[clients[row]];
      gathered[id] ??= { file, times: [], x: [], y: [] };
      gathered[id].times.push(times[row]);
      gathered[id].x.push(x[row]);
      gathered[id].y.push(y[row]);
    }
  }

  if (!fixes[0].degrees) {
    const all = (axis: 'x' | 'y') => Float64Array.from(gathered.slice(0, 20).flatMap((columns) => columns[axis]));
    refuseDegreesAsMetres(all('x'), all('y'), fixes[0].file);
  }
  return gathered.map((columns, id) => {
    const order = timeOrder(Float64Array.from(columns.times));
    const [times, x, y] = [columns.times, columns.x, columns.y].map((list) => inOrder(Float64Array.from(list), order));
    const track = { name: clientIds.names[id], times, x, y, provenance };
    refuseMergedClients(track, columns.file);
    return track;
  });
}

/** A client column under an unknown name would leave one client that is in many places at once. */
function refuseMergedClients({ times, x, y }: Track, file: string): void {
  let clashes = 0;
  for (let i = 1; i < times.length; i++) {
    if (times[i] === times[i - 1] && Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]) > 10) clashes++;
  }
  if (clashes < 2 || clashes * 4 < times.length) return;
  const cause = `${clashes} of ${times.length} fixes put one client in two places at once`;
  throw badFile(`${cause}; give --columns client=NAME, or give times more exactly`, file);
}
