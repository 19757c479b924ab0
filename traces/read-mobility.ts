import { joinLists, readAccessPoints } from './access-points.js';
import { associationsToTrace } from './associations/to-trace.js';
import type { InputHints } from './input/hints.js';
import { type MobilityFiles, readMobilityFiles } from './mobility-files.js';
import type { AccessPoint, MobilityTrace } from './mobility-trace.js';
import { DEFAULT_GAP_SECONDS } from './presence.js';
import { mainSpan, showTime, strayWarning } from './stray-times.js';
import { assembleTracks } from './tracks/read-tracks.js';
import { tracksToTrace } from './tracks/tracks-to-trace.js';

export interface MobilityOptions extends InputHints {
  /** An access-point list, or the path of one. By default, a list that lies in a folder being read. */
  aps?: string | AccessPoint[];
  /** Metres: the side of the square cells that stand for access points. Only tracks need it. */
  grid?: number;
  /** Seconds: the gap that the trace will be played with. A longer interval gets repeats that bridge it. */
  gap?: number;
}

/** Reads files or folders of associations, or of position tracks, as one trace. */
export async function readMobility(paths: string[], options: MobilityOptions = {}): Promise<MobilityTrace> {
  const aps = await givenList(options);
  return assembleTrace(await readMobilityFiles(paths, options), { ...options, aps });
}

async function givenList(options: MobilityOptions): Promise<AccessPoint[] | undefined> {
  return typeof options.aps === 'string' ? readAccessPoints(options.aps, options) : options.aps;
}

export async function assembleTrace(files: MobilityFiles, options: MobilityOptions): Promise<MobilityTrace> {
  const { grid, gap = DEFAULT_GAP_SECONDS } = options;
  const given = await givenList(options);
  const isTracks = files.fixes.length > 0;
  const wantsFoundList = !given && files.lists.length > 0 && !(isTracks && grid !== undefined);
  const list = wantsFoundList ? await joinLists(files.lists) : given;
  const trace = isTracks
    ? tracksToTrace(await assembleTracks(files), { grid, aps: list })
    : associationsToTrace(files, list, gap);
  const { warnings, detected, assumesUtc } = files.findings;
  return { ...trace, warnings: [...warnings, ...strayRows(trace)], detected, assumesUtc };
}

function strayRows({ times, wallClock }: MobilityTrace): string[] {
  const { start, end } = mainSpan(times);
  const [early, late] = [times.indexOf(start), times.length - 1 - times.lastIndexOf(end)];
  if (early + late === 0) return [];
  return [strayWarning(early + late, showTime(times[early > 0 ? 0 : times.length - late], wallClock))];
}
