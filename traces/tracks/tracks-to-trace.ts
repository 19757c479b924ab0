import { badOption } from '../../common/errors.js';
import type { AccessPoint, MobilityTrace } from '../mobility-trace.js';
import { TraceBuilder } from '../trace-builder.js';
import { gridLocator, type Locator, nearestLocator } from './locators.js';
import type { Provenance, Track } from './track.js';

export interface Coverage {
  /** Metres: each square cell of this side has an access point at its centre. */
  grid?: number;
  /** Each position belongs to the nearest of these. */
  aps?: AccessPoint[];
}

function chooseLocator({ grid, aps }: Coverage, { projection }: Provenance): Locator {
  if (grid !== undefined && aps) throw badOption('position tracks take either --grid or --aps, not both');
  if (grid !== undefined) return gridLocator(grid);
  if (aps) return nearestLocator(aps, projection);
  throw badOption(
    'position tracks name no access points: give --grid METRES for square cells, or --aps FILE for the nearest of a list',
  );
}

/** Makes every fix an event at the access point that covers it. */
export function tracksToTrace(tracks: readonly Track[], coverage: Coverage): MobilityTrace {
  const provenance = tracks[0]?.provenance ?? { skipped: [], wallClock: false, synthetic: false, format: 'tracks' };
  if (tracks.some((track) => track.provenance?.projection !== provenance.projection)) {
    throw badOption('tracks in degrees must be read together, so that they share one projection');
  }
  const { accessPoints, locate } = chooseLocator(coverage, provenance);
  const builder = new TraceBuilder(tracks.reduce((rows, { times }) => rows + times.length + 1, 0));
  for (const [client, { times, x, y }] of tracks.entries()) {
    for (let i = 0; i < times.length; i++) builder.addAt(times[i], client, locate(x[i], y[i]), x[i], y[i]);
    if (times.length > 0) builder.endTrack();
  }
  const { skipped, wallClock, format } = provenance;
  const synthetic = tracks.some((track) => track.provenance?.synthetic);
  const names = tracks.map(({ name }) => name);
  return builder.build(names, accessPoints, { skipped, wallClock, format, synthetic });
}
