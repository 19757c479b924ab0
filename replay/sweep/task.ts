import { InputError, type InputErrorCode, messageOf } from '../../common/errors.js';
import type { SkippedRows } from '../../traces/mobility-trace.js';
import { type Experiment, prepareExperiment, type ReplayReport, type RunResult } from '../experiment.js';
import { play } from '../replay.js';
import type { Scenario } from '../scenario.js';
import { type Flows, FlowWatcher } from './flows.js';
import { skippedRowsOf } from './results.js';

/** One run, as plain data that can go to another thread or machine. */
export interface Task {
  scenario: Scenario;
  /** Its place among the scenario's runs, and how many those should be. */
  run: number;
  runs: number;
  perCache: boolean;
  flows: boolean;
  /** Tells apart scenarios that read other content from the same paths. */
  edition?: string;
}

export interface Success extends Pick<ReplayReport, 'notes' | 'synthetic'> {
  result: Omit<RunResult, 'caches'> & Partial<Pick<RunResult, 'caches'>>;
  flows?: Flows;
  /** These two are absent from the entries of older state files. */
  warnings?: string[];
  skipped?: SkippedRows[];
}

export interface Failure {
  error: string;
  /** Set where the fault lies in the input. */
  code?: InputErrorCode;
}

export type Outcome = Success | Failure;

/** Plays a task somewhere. It rejects only if the whole sweep must end. */
export type Perform = (task: Task, onProgress: (share: number) => void, signal?: AbortSignal) => Promise<Outcome>;

export function failureOf(error: unknown): Failure {
  return { error: messageOf(error), ...(error instanceof InputError && { code: error.code }) };
}

/** Plays tasks on the calling thread. It keeps the last scenario's files, since tasks come in order of scenario. */
export class Performer {
  private last: { key: string; experiment: Promise<Experiment> } | undefined;

  holds(scenario: Scenario, edition?: string): boolean {
    return this.last?.key === JSON.stringify([scenario, edition]);
  }

  prepare(scenario: Scenario, edition?: string): Promise<Experiment> {
    if (!this.last || !this.holds(scenario, edition))
      this.last = { key: JSON.stringify([scenario, edition]), experiment: prepareExperiment(scenario) };
    return this.last.experiment;
  }

  readonly perform: Perform = async (task, onProgress, signal) => {
    try {
      const experiment = await this.prepare(task.scenario, task.edition);
      const { runs, site, heading } = experiment;
      if (runs.length !== task.runs)
        throw new InputError('ROAMCACHE_BAD_OPTION', 'every setting of a sweep must make the same number of runs');
      const watcher = task.flows && site.trace ? new FlowWatcher(site.trace.accessPoints) : undefined;
      const { caches, ...result } = await play(experiment, runs[task.run], { onProgress, signal }, { watcher });
      return {
        result: task.perCache ? { ...result, caches } : result,
        notes: heading.notes,
        warnings: heading.warnings,
        skipped: skippedRowsOf(heading),
        synthetic: heading.synthetic,
        flows: watcher?.flows(result.handovers),
      };
    } catch (error) {
      signal?.throwIfAborted();
      return failureOf(error);
    }
  };
}
