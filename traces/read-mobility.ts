import { badOption } from '../common/errors.js';
import { NONE } from '../common/ids.js';
import { joinLists, readAccessPoints, withGroup } from './access-points.js';
import { quote } from './input/faults.js';
import { deviceIdentity, Spellings } from './input/spellings.js';
import { type MobilityFiles, readMobilityFiles } from './mobility-files.js';
import type { AccessPoint, MobilityTrace } from './mobility-trace.js';
import { TraceBuilder } from './trace-builder.js';
import { assembleTracks } from './tracks/read-tracks.js';
import { tracksToTrace } from './tracks/tracks-to-trace.js';
import { Aliases } from './wifi/aliases.js';

export interface MobilityOptions {
  /** An access-point list, or the path of one. By default, a list that lies in a folder being read. */
  aps?: string | AccessPoint[];
  /** Metres: the side of the square cells that stand for access points. Only tracks need it. */
  grid?: number;
  /** For syslog and RADIUS logs: the access point that a BSSID or another name stands for. */
  aliases?: Record<string, string>;
}

/** Reads files or folders of associations, or of position tracks, as one trace. */
export async function readMobility(paths: string[], options: MobilityOptions = {}): Promise<MobilityTrace> {
  const { aps, grid, aliases } = options;
  const given = typeof aps === 'string' ? await readAccessPoints(aps) : aps;
  const files = await readMobilityFiles(paths, new Aliases(aliases));
  const isTracks = files.fixes.length > 0;
  const wantsFoundList = !given && files.lists.length > 0 && !(isTracks && grid !== undefined);
  const list = wantsFoundList ? await joinLists(files.lists) : given;
  return isTracks ? tracksToTrace(await assembleTracks(files), { grid, aps: list }) : joinAssociations(files, list);
}

function joinAssociations(files: MobilityFiles, list: AccessPoint[] | undefined): MobilityTrace {
  const { associations, skipped, wallClock, format } = files;
  const builder = new TraceBuilder(associations.reduce((rows, { times }) => rows + times.length, 0));
  const allClients = new Spellings(deviceIdentity);
  const allPlaces = new Spellings(deviceIdentity);
  for (const { times, clients, places, clientNames, placeNames } of associations) {
    const clientIds = clientNames.map((name) => allClients.idOf(name));
    const placeIds = placeNames.map((name) => allPlaces.idOf(name));
    for (let row = 0; row < times.length; row++) {
      builder.add(times[row], clientIds[clients[row]], places[row] === NONE ? NONE : placeIds[places[row]]);
    }
  }
  const accessPoints = describePlaces(allPlaces.names, list);
  return builder.build(allClients.names, accessPoints, { skipped, wallClock, format, synthetic: false });
}

/** The trace's access points under their ids, then the rest of the list. */
function describePlaces(names: string[], list: AccessPoint[] = []): AccessPoint[] {
  const loosely = (name: string) => deviceIdentity(name).toLowerCase();
  const byName = new Map(list.map((entry) => [entry.name, entry]));
  const byLooseName = new Map(list.map((entry) => [loosely(entry.name), entry]));
  const entries = names.map((name) => byName.get(name) ?? byLooseName.get(loosely(name)));
  if (list.length > 0 && names.length > 0 && !entries.some(Boolean)) {
    const examples = `the trace has ${quote(names[0])}, the list ${quote(list[0].name)}`;
    throw badOption(`the access-point list names none of the trace's access points: ${examples}`);
  }
  const named = new Set(entries);
  const others = list.filter((entry) => !named.has(entry));
  return [...names.map((name, id) => ({ ...entries[id], name })), ...others].map(withGroup);
}
