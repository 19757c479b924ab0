import type { Command } from 'commander';
import { parseInRange, parseSeconds } from '../common/quantities.js';
import type { InputHints } from '../traces/input/hints.js';
import type { MobilityTrace } from '../traces/mobility-trace.js';
import type { MobilityOptions } from '../traces/read-mobility.js';
import { printWarnings, warnOfSkippedRows } from './output/trace-text.js';

export interface EdgeFlags {
  aps?: string;
  edges?: string;
  edgePattern?: string;
  gap?: string;
}

export interface MobilityFlags extends EdgeFlags, InputHints {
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
    .option('--seed <number>', 'fixes everything drawn at random (default 1)')
    .option('--format <list>', 'the format of the input, where it is not detected; "roamcache list" names them')
    .option('--columns <list>', 'which column is which: time=Seen,client=Device,ap=3, or in order: time,client,ap')
    .option('--time-format <format>', 'dmy, mdy, excel, a unit (s, ms), or a pattern such as "dd/MM/yyyy HH:mm"')
    .option('--timezone <zone>', 'of times written with no offset, such as Europe/Stockholm (default UTC)')
    .option('--aps-columns <list>', 'as --columns, for the access-point list')
    .option('--request-columns <list>', 'as --columns, for requests that are read beside a mobility trace')
    .option('--request-time-format <format>', 'for requests whose times are not as --time-format says; auto detects');
}

export function gapOf({ gap }: EdgeFlags): number | undefined {
  return gap === undefined ? undefined : parseSeconds(gap, '--gap');
}

export function readingOptionsOf(flags: MobilityFlags): MobilityOptions & { seed: number } {
  return {
    ...flags,
    gap: gapOf(flags) || undefined,
    grid: flags.grid === undefined ? undefined : parseInRange('--grid', flags.grid, 0.001, 1e7),
    seed: parseInRange('--seed', flags.seed ?? '1', 0, 2 ** 32 - 1, true),
  };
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
  const recorded = await loadMobility(files, readingOptionsOf(flags));
  warnOfSkippedRows(recorded.skipped);
  printWarnings(recorded.warnings);
  return { recorded, grouped: groupIntoEdges(recorded, grouping) };
}
