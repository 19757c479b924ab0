import { setImmediate as nextTurn } from 'node:timers/promises';
import { badOption } from '../common/errors.js';
import { type Experiment, prepareExperiment, type ReplayReport, type Run, type RunResult } from './experiment.js';
import type { Scenario } from './scenario.js';
import type { RunSettings } from './simulation.js';

export type { ReplayReport, RunResult };

const EVENTS_PER_TURN = 200_000;

export interface ReplayOptions {
  /** `share` runs from 0 to 1 over all the runs together. */
  onProgress?(share: number, strategy: string): void;
  signal?: AbortSignal;
}

/** Plays one run to its end, letting other work in between. Progress is that of this run alone. */
export async function play(
  { scenario: { warmup } }: Experiment,
  { start, ...names }: Run,
  { onProgress, signal }: ReplayOptions = {},
  changes?: Partial<RunSettings>,
): Promise<RunResult> {
  const simulation = start(changes);
  while (simulation.advance(EVENTS_PER_TURN)) {
    onProgress?.(simulation.progress, names.strategy);
    await nextTurn();
    signal?.throwIfAborted();
  }
  const figures = simulation.figures();
  if (figures.requests === 0 && (warmup.requests + warmup.seconds > 0 || warmup.steady))
    throw badOption('the warm-up is as long as the run, so nothing was measured');
  return { ...names, ...figures };
}

/** Plays a scenario once for each combination of its strategies, eviction policies and cache sizes. */
export async function replay(given: Scenario, { onProgress, signal }: ReplayOptions = {}): Promise<ReplayReport> {
  const experiment = await prepareExperiment(given);
  const { runs, heading } = experiment;
  const results: RunResult[] = [];
  const overall = (share: number, strategy: string) => onProgress?.((results.length + share) / runs.length, strategy);
  for (const run of runs) results.push(await play(experiment, run, { onProgress: overall, signal }));
  return { ...heading, results };
}
