import { badOption, InputError, systemCause } from '../../common/errors.js';
import { parseInRange } from '../../common/quantities.js';
import type { ReplayOptions } from '../replay.js';
import type { Scenario } from '../scenario.js';
import { checkPoints } from './check-points.js';
import { expandGrid, type Point, type SweepScenario } from './grid.js';
import { type Digests, digestsOf, inputsOf } from './inputs.js';
import { Lanes, playOnThisMachine } from './lanes.js';
import { MAX_JOBS, refusePastLimit } from './limits.js';
import type { RemoteWorkers } from './remote-workers.js';
import { gatherResults, namesOf, type SweepReport } from './results.js';
import type { StateFile } from './state-file.js';
import { type Outcome, Performer, type Task } from './task.js';

export type { SweepReport, SweepScenario };

/** A neighbour graph is large, so only the first runs keep theirs. */
const MOST_RUNS_WITH_FLOWS = 64;

export interface SweepOptions extends ReplayOptions {
  /**
   * Runs at a time; 1 by default. `auto` uses every core once the runs prove long enough. Other threads know only
   * the built-in strategies.
   */
  jobs?: number | 'auto';
  /** A file that keeps each finished run, so that a later call plays only the rest. */
  resume?: string;
  /** The URL of the Redis server on which `roamcache worker` processes wait. They then play every run. */
  redis?: string;
  /** Keep each cache's counts in the results. */
  perCache?: boolean;
  /** Count the handovers between each pair of edges, for the first setting. */
  flows?: boolean;
  /** Told of what a person who is waiting should know. */
  onNotice?(message: string): void;
}

/** The first setting that can be read says which runs each setting has. */
async function firstReadable(points: readonly Point[], here: Performer, signal?: AbortSignal) {
  let firstError: unknown;
  for (const { scenario } of points) {
    signal?.throwIfAborted();
    try {
      const start = performance.now();
      const { heading, runs } = await here.prepare(scenario);
      return { heading, runs: runs.map(namesOf), readingMs: performance.now() - start };
    } catch (error) {
      firstError ??= error;
    }
  }
  throw firstError;
}

/**
 * Plays every combination of a scenario's lists. A run that fails is listed in `failures`; only if all do is the
 * error thrown. The results do not depend on where, or in what order, the runs were played.
 */
export async function sweep(given: SweepScenario, options: SweepOptions = {}): Promise<SweepReport> {
  const { resume, redis, perCache = false, flows = false, onProgress, onNotice, signal } = options;
  let jobs = options.jobs === 'auto' ? options.jobs : parseInRange('jobs', options.jobs ?? 1, 1, MAX_JOBS, true);
  const grid = expandGrid(given);
  const { points } = grid;
  await checkPoints(points);

  const pipe = (await inputsOf(points.map(({ scenario }) => scenario))).find(({ readsOnce }) => readsOnce);
  if (pipe && (points.length > 1 || resume !== undefined || redis !== undefined))
    throw badOption(`${pipe.path} can be read only once, and a sweep reads it again; save it to a file first`);
  if (pipe) jobs = 1;
  const digests = new Map<Scenario, Digests>();
  if (resume !== undefined || redis !== undefined)
    for (const { scenario } of points) digests.set(scenario, await digestsOf(await inputsOf([scenario])));
  const inputsFor = (task: Task) => digests.get(task.scenario) ?? {};

  let state: StateFile | undefined;
  let workers: RemoteWorkers | undefined;
  try {
    if (redis !== undefined)
      workers = await (await import('./remote-workers.js')).RemoteWorkers.connect(redis, inputsFor, onNotice);
    if (resume !== undefined) state = await (await import('./state-file.js')).StateFile.open(resume);
    const here = new Performer();
    const { heading, runs, readingMs } = await firstReadable(points, here, signal);
    refusePastLimit(points.length * runs.length);

    // A state file keeps the flows too, so that a report can be made of it later with nothing played again.
    const keepsFlows = flows || state !== undefined;
    const tasks = points.flatMap(({ scenario }, point) =>
      runs.map((_, run): Task => {
        const isWatched = keepsFlows && point === 0 && run < MOST_RUNS_WITH_FLOWS;
        return { scenario, run, runs: runs.length, perCache, flows: isWatched };
      }),
    );
    const outcomes = new Map(tasks.map((task) => [task, state?.recall(task, inputsFor(task)) as Outcome | undefined]));
    const pending = tasks.filter((task) => !outcomes.get(task));
    const recalled = tasks.length - pending.length;
    if (recalled > 0) onNotice?.(`${recalled} of ${tasks.length} runs are taken from ${resume}`);

    let canRecord = true;
    const finished = (task: Task, outcome: Outcome) => {
      outcomes.set(task, outcome);
      try {
        if (canRecord && 'result' in outcome) state?.record(task, inputsFor(task), outcome);
      } catch (error) {
        canRecord = false;
        onNotice?.(`${resume}: ${systemCause(error)}; the sweep goes on, but later runs are not saved`);
      }
    };
    const progressed = (done: number, { run }: Task) =>
      onProgress?.((recalled + done) / tasks.length, runs[run].strategy);
    const lanes = new Lanes(pending, { finished, progressed }, signal);
    if (workers) {
      lanes.add(MAX_JOBS, workers.perform);
      await lanes.finished();
    } else await playOnThisMachine(lanes, { jobs, here, readingMs });

    const report = gatherResults(heading, grid, runs, [...outcomes.values()] as Outcome[]);
    if (!flows) for (const summary of report.summaries) delete summary.flows;
    if (report.results.length > 0) return report;
    const [{ code, error }] = report.failures;
    throw code ? new InputError(code, error) : new Error(error);
  } finally {
    state?.close();
    await workers?.close();
  }
}
