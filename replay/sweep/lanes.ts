import { setMaxListeners } from 'node:events';
import { availableParallelism, freemem } from 'node:os';
import { MAX_JOBS } from './limits.js';
import type { Outcome, Perform, Performer, Task } from './task.js';
import type { ThreadPool } from './thread-pool.js';

/** About what a thread takes to start and to warm its compiler, beyond reading the files again. */
const THREAD_COST_MS = 700;
/** The first moments of a run are slow, and would make it seem longer than it is. */
const SHORTEST_SAMPLE_MS = 300;

export interface LaneEvents {
  /** `done` counts tasks, with the parts of those under way. */
  progressed(done: number, task: Task): void;
  finished(task: Task, outcome: Outcome): void;
}

/** Hands out tasks in order to lanes, each of which plays one at a time. Lanes may be added on the way. */
export class Lanes {
  private readonly lanes: Promise<void>[] = [];
  private readonly shares = new Map<Task, number>();
  private readonly ending = new AbortController();
  private readonly signal: AbortSignal;
  private taken = 0;

  constructor(
    private readonly tasks: readonly Task[],
    private readonly events: LaneEvents,
    signal?: AbortSignal,
  ) {
    this.signal = signal ? AbortSignal.any([signal, this.ending.signal]) : this.ending.signal;
    setMaxListeners(0, this.signal);
  }

  get waiting(): number {
    return this.tasks.length - this.taken;
  }

  get done(): number {
    return [...this.shares.values()].reduce((sum, share) => sum + share, this.taken - this.shares.size);
  }

  add(count: number, perform: Perform): void {
    for (let lane = 0; lane < count && this.waiting > 0; lane++)
      this.lanes.push(this.work(perform).catch((error) => this.ending.abort(error)));
  }

  async finished(): Promise<void> {
    for (const lane of this.lanes) await lane;
    this.signal.throwIfAborted();
  }

  private async work(perform: Perform): Promise<void> {
    while (this.waiting > 0 && !this.signal.aborted) {
      const task = this.tasks[this.taken++];
      this.shares.set(task, 0);
      const onProgress = (share: number) => {
        this.shares.set(task, share);
        this.events.progressed(this.done, task);
      };
      const outcome = await perform(task, onProgress, this.signal);
      this.shares.delete(task);
      this.events.finished(task, outcome);
      this.events.progressed(this.done, task);
    }
  }
}

/** Whether threads would save more than they cost, judging by the pace so far. */
export function threadsWouldPay(pace: { spentMs: number; done: number; waiting: number; readingMs: number }): boolean {
  const { spentMs, done, waiting, readingMs } = pace;
  if (waiting === 0 || spentMs < SHORTEST_SAMPLE_MS) return false;
  return (spentMs / done) * waiting > THREAD_COST_MS + readingMs;
}

/** Each thread holds a trace and a simulation of its own, as this one does. */
const affordableThreads = () =>
  Math.min(MAX_JOBS, availableParallelism(), 1 + Math.floor(freemem() / (2 * process.memoryUsage.rss())));

/** With `auto`, work begins on this thread, and others join in only once that is seen to be worth it. */
export async function playOnThisMachine(
  lanes: Lanes,
  { jobs, here, readingMs }: { jobs: number | 'auto'; here: Performer; readingMs: number },
): Promise<void> {
  let pool: Promise<ThreadPool> | undefined;
  const inThreads = (size: number): Perform => {
    const opening = import('./thread-pool.js').then(({ ThreadPool }) => new ThreadPool(size));
    pool = opening;
    return async (...args) => (await opening).perform(...args);
  };

  if (jobs === 'auto') {
    const start = performance.now();
    let elsewhere: Perform | undefined;
    const reconsider = () => {
      const pace = { spentMs: performance.now() - start, done: lanes.done, waiting: lanes.waiting, readingMs };
      const size = elsewhere || !threadsWouldPay(pace) ? 1 : affordableThreads();
      if (size === 1) return;
      elsewhere = inThreads(size);
      lanes.add(size - 1, elsewhere);
    };
    lanes.add(1, (task, onProgress, signal) => {
      reconsider();
      if (elsewhere && !here.holds(task.scenario)) return elsewhere(task, onProgress, signal);
      const progressed = (share: number) => {
        onProgress(share);
        reconsider();
      };
      return here.perform(task, progressed, signal);
    });
  } else if (jobs > 1 && lanes.waiting > 1) lanes.add(jobs, inThreads(jobs));
  else lanes.add(1, here.perform);

  try {
    await lanes.finished();
  } finally {
    await (await pool)?.close();
  }
}
