import type { SkippedRows } from '../../traces/mobility-trace.js';
import type { ReplayReport, RunResult } from '../experiment.js';
import type { Figures } from '../metrics/metrics.js';
import type { Flows } from './flows.js';
import type { Grid, Settings } from './grid.js';
import { across, marginOf, meanOf } from './intervals.js';
import type { Failure, Outcome, Success } from './task.js';

export type RunNames = Pick<RunResult, 'strategy' | 'eviction' | 'cacheSize' | 'cacheUnit'>;

export type MeanFigures = Omit<Figures, 'caches'>;

/** `settings` is there when anything is swept. */
export type SweepResult = Success['result'] & { settings?: Settings };

export interface FailedRun extends RunNames, Failure {
  settings: Settings;
}

/** The runs that differ only in their seed. */
export interface RunSummary extends RunNames {
  settings: Settings;
  /** How many of them finished. */
  seeds: number;
  mean: MeanFigures;
  /** The 95% confidence interval is `mean ± margin`. It needs two seeds. */
  margin?: MeanFigures;
  /** Of the first seed, where asked for. */
  flows?: Flows;
}

/** The fields that `replay` also has describe the first setting, but for `notes` and `warnings`, which cover all. */
export interface SweepReport extends Omit<ReplayReport, 'results'> {
  /** Rows skipped in other settings than the first, if any. */
  otherSkippedRows?: SkippedRows[];
  axes: Grid['axes'];
  results: SweepResult[];
  summaries: RunSummary[];
  failures: FailedRun[];
}

export const namesOf = ({ strategy, eviction, cacheSize, cacheUnit }: RunNames): RunNames => ({
  strategy,
  eviction,
  cacheSize,
  cacheUnit,
});

export function skippedRowsOf(
  report: Pick<SweepReport, 'mobility' | 'requestTrace' | 'otherSkippedRows'>,
): SkippedRows[] {
  return [report.mobility?.skippedRows, report.requestTrace?.skipped, report.otherSkippedRows].flatMap(
    (rows) => rows ?? [],
  );
}

/** Settings that read the same files skip the same rows, which are told once. */
function skippedBeyond(first: SkippedRows[], successes: Success[]): SkippedRows[] {
  const keyOf = ({ reason, count, examples }: SkippedRows) => JSON.stringify([reason, count, examples]);
  const others = new Map(successes.flatMap(({ skipped = [] }) => skipped.map((rows) => [keyOf(rows), rows] as const)));
  for (const rows of first) others.delete(keyOf(rows));
  return [...others.values()];
}

function summarise(settings: Settings, group: Success[]): RunSummary {
  const samples = group.map(({ result: { caches, cacheSize, ...figures } }): MeanFigures => figures);
  return {
    ...namesOf(group[0].result),
    settings,
    seeds: group.length,
    mean: across(samples, meanOf),
    ...(group.length > 1 && { margin: across(samples, marginOf) }),
    ...(group[0].flows && { flows: group[0].flows }),
  };
}

/** `outcomes` go point by point, and within a point run by run. */
export function gatherResults(
  heading: Omit<ReplayReport, 'results'>,
  { axes, points }: Grid,
  runs: readonly RunNames[],
  outcomes: readonly Outcome[],
): SweepReport {
  const results: SweepResult[] = [];
  const failures: FailedRun[] = [];
  const groups = new Map<string, { settings: Settings; members: Success[] }>();
  const notes = new Set(heading.notes);
  const synthetic = new Set(heading.synthetic);
  for (const [index, outcome] of outcomes.entries()) {
    const { settings } = points[Math.floor(index / runs.length)];
    const run = index % runs.length;
    if ('error' in outcome) {
      failures.push({ ...namesOf(runs[run]), settings, ...outcome });
      continue;
    }
    results.push(axes.length > 0 ? { settings, ...outcome.result } : outcome.result);
    for (const note of outcome.notes) notes.add(note);
    for (const input of outcome.synthetic) synthetic.add(input);
    const { seed, ...shared } = settings;
    const key = JSON.stringify([shared, run]);
    const group = groups.get(key) ?? { settings: shared, members: [] };
    groups.set(key, group);
    group.members.push(outcome);
    if (outcome.result.cacheSize !== group.members[0].result.cacheSize)
      notes.add("the default cache size differs from seed to seed; the first seed's is shown (--cache-size)");
  }
  const summaries = [...groups.values()].map(({ settings, members }) => summarise(settings, members));
  const successes = outcomes.filter((outcome) => 'result' in outcome);
  const warnings = new Set([heading, ...successes].flatMap((one) => one.warnings ?? []));
  const otherSkippedRows = skippedBeyond(skippedRowsOf(heading), successes);
  return {
    ...heading,
    synthetic: [...synthetic],
    notes: [...notes],
    warnings: [...warnings],
    ...(otherSkippedRows.length > 0 && { otherSkippedRows }),
    axes,
    results,
    summaries,
    failures,
  };
}
