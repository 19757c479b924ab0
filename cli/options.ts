import type { Command } from 'commander';
import { parseInRange, parseSeconds } from '../common/quantities.js';
import type { MobilityTrace } from '../traces/mobility-trace.js';
import { warnOfSkippedRows } from './output/trace-text.js';

export interface EdgeFlags {
  aps?: string;
  edges?: string;
  edgePattern?: string;
  gap?: string;
}

export interface MobilityFlags extends EdgeFlags {
  grid?: string;
  seed?: string;
}

export function withEdgeOptions(command: Command): Command {
  return command
    .option('--aps <file>', 'access points with their positions, as CSV or GeoJSON')
    .option('--edges <grouping>', 'one edge per ap (default), floor or building, or as a CSV file of ap,edge says')
    .option('--edge-pattern <regex>', 'name each edge by what this matches in the names of its access points')
    .option('--gap <time>', 'how long after its last event a client counts as gone (default 3600)');
}

export function withMobilityOptions(command: Command): Command {
  return withEdgeOptions(command)
    .option('--grid <metres>', 'put an access point in each square of this side, for position tracks')
    .option('--seed <number>', 'fixes everything drawn at random (default 1)');
}

export function gapOf({ gap }: EdgeFlags): number | undefined {
  return gap === undefined ? undefined : parseSeconds(gap, '--gap');
}

/** The trace that the flags describe: as recorded, and with its access points grouped into edges. */
export async function readTraceFor(
  files: string[],
  flags: MobilityFlags,
): Promise<{ recorded: MobilityTrace; grouped: MobilityTrace }> {
  const [{ loadMobility }, { groupIntoEdges, loadGrouping }] = await Promise.all([
    import('../traces/load-mobility.js'),
    import('../traces/site-plan.js'),
  ]);
  const grouping = await loadGrouping(flags);
  const recorded = await loadMobility(files, {
    aps: flags.aps,
    grid: flags.grid === undefined ? undefined : parseInRange('--grid', flags.grid, 0.001, 1e7),
    seed: parseInRange('--seed', flags.seed ?? '1', 0, 2 ** 32 - 1, true),
  });
  warnOfSkippedRows(recorded.skipped);
  return { recorded, grouped: groupIntoEdges(recorded, grouping) };
}
