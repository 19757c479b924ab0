import { randomUUID } from 'node:crypto';
import { resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Queue, QueueEvents } from 'bullmq';
import type { Redis } from 'ioredis';
import { badOption, InputError, messageOf } from '../../common/errors.js';
import { programVersion } from '../../common/package-path.js';
import { redisAddress } from '../../common/redis.js';
import { type Digests, pathsIn, withAbsolutePaths } from './inputs.js';
import { type Answer, connectQueue, type Order, QUEUE } from './queue.js';
import type { Outcome, Perform, Task } from './task.js';

/** Events can be missed while Redis is away, so each job is also looked at this often. */
const LOOK_EVERY_MS = 3000;
/** Redis drops the answers to a sweep that was killed before it could take them. */
const KEEP_ANSWERS = { age: 24 * 3600 };
const LONGEST_CLOSE_MS = 3000;

/** Gives up waiting, which a Redis command cannot do by itself. */
function unlessAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal?.reason);
    signal?.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}

/** Workers are sent absolute paths, and their words should be those that a run on this machine gives. */
function withPathsAsGiven(outcome: Outcome, { scenario }: Task): Outcome {
  const asGiven = (text: string) =>
    pathsIn(scenario).reduce((rest, path) => rest.split(resolve(path)).join(path), text);
  if ('error' in outcome) return { ...outcome, error: asGiven(outcome.error) };
  return {
    ...outcome,
    notes: outcome.notes.map(asGiven),
    warnings: outcome.warnings?.map(asGiven),
    skipped: outcome.skipped?.map((rows) => ({ ...rows, examples: rows.examples.map(asGiven) })),
  };
}

/** The sweep's side of the queue: each run is a BullMQ job, which some `roamcache worker` answers. */
export class RemoteWorkers {
  private readonly queue: Queue<Order, Answer>;
  private readonly events: QueueEvents;
  private readonly open = new Map<string, { wake?(): void; onProgress(share: number): void }>();
  private readonly refusers = new Set<string>();
  private readonly version = programVersion();
  private lastCount: { at: number; none: boolean } | undefined;
  private isClosed = false;

  private constructor(
    private readonly redis: Redis,
    private readonly address: string,
    private readonly inputsFor: (task: Task) => Digests,
    private readonly onNotice?: (message: string) => void,
  ) {
    this.queue = new Queue(QUEUE, { connection: redis });
    this.events = new QueueEvents(QUEUE, { connection: redis });
    const wake = ({ jobId }: { jobId: string }) => this.open.get(jobId)?.wake?.();
    this.events.on('completed', wake).on('failed', wake);
    this.events.on('progress', ({ jobId, data }) => this.open.get(jobId)?.onProgress(Number(data)));
    this.events.on('stalled', ({ jobId }) => {
      if (this.open.has(jobId)) onNotice?.('a worker went silent; its run goes back in the queue');
    });
    // A lost connection is told of once, and any other fault fails the command that met it.
    this.queue.on('error', () => {});
    this.events.on('error', () => {});
  }

  static async connect(url: string, inputsFor: (task: Task) => Digests, onNotice?: (message: string) => void) {
    return new RemoteWorkers(await connectQueue(url, onNotice), redisAddress(url), inputsFor, onNotice);
  }

  readonly perform: Perform = async (task, onProgress, signal) => {
    const scenario = withAbsolutePaths(task.scenario);
    const order = { version: this.version, task: { ...task, scenario }, inputs: this.inputsFor(task) };
    try {
      return withPathsAsGiven(await unlessAborted(this.untilPlayed(order, onProgress), signal), task);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof InputError) throw error;
      throw badOption(`Redis at ${this.address} cannot be used: ${messageOf(error)}`);
    }
  };

  /** Takes back the runs that no worker has begun. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const { wake } of this.open.values()) wake?.();
    const withdrawn = Promise.allSettled([...this.open.keys()].map((id) => this.queue.remove(id)));
    const closed = Promise.allSettled([this.events.close(), withdrawn.then(() => this.queue.close())]);
    await Promise.race([closed, delay(LONGEST_CLOSE_MS, undefined, { ref: false })]);
    this.redis.disconnect();
  }

  /** A run that one worker refuses is offered again, for as long as some worker has not refused. */
  private async untilPlayed(order: Order, onProgress: (share: number) => void): Promise<Outcome> {
    while (!this.isClosed) {
      const answer = await this.ask(order, onProgress);
      if (!answer) continue;
      if ('outcome' in answer) {
        this.refusers.delete(answer.worker);
        return answer.outcome;
      }
      const complaint = `worker ${answer.worker} cannot play this sweep: ${answer.refusal}`;
      const isNews = !this.refusers.has(answer.worker);
      this.refusers.add(answer.worker);
      const workers = await this.workerNames();
      if (workers?.length && workers.every((name) => this.refusers.has(name))) throw badOption(complaint);
      if (isNews) this.onNotice?.(complaint);
    }
    throw new Error('closed');
  }

  /** Undefined if the job is gone, as after a restart of a Redis that keeps nothing on disk. */
  private async ask(order: Order, onProgress: (share: number) => void): Promise<Answer | undefined> {
    const jobId = randomUUID();
    const waiter: { wake?(): void; onProgress: typeof onProgress } = { onProgress };
    this.open.set(jobId, waiter);
    await this.queue.add('run', order, { jobId, removeOnComplete: KEEP_ANSWERS, removeOnFail: KEEP_ANSWERS });
    while (!this.isClosed) {
      let timer: NodeJS.Timeout | undefined;
      const news = new Promise<void>((resolve) => {
        waiter.wake = resolve;
        timer = setTimeout(resolve, LOOK_EVERY_MS).unref();
      });
      const job = await this.queue.getJob(jobId);
      if (!job || job.finishedOn) {
        await this.queue.remove(jobId);
        this.open.delete(jobId);
        if (!job) return undefined;
        return job.returnvalue ?? { worker: '', outcome: { error: `no worker could finish it: ${job.failedReason}` } };
      }
      await this.noticeIfNoWorker();
      await news;
      clearTimeout(timer);
    }
    return undefined;
  }

  private async noticeIfNoWorker(): Promise<void> {
    const last = this.lastCount;
    if (last && Date.now() - last.at < LOOK_EVERY_MS) return;
    const count = { at: Date.now(), none: false };
    this.lastCount = count;
    count.none = (await this.workerNames())?.length === 0;
    if (count.none && !last?.none)
      this.onNotice?.(`no worker is connected to ${this.address}; waiting for a "roamcache worker --redis URL"`);
  }

  /** Undefined where Redis does not let its clients be listed. */
  private async workerNames(): Promise<string[] | undefined> {
    const clients = await this.queue.getWorkers().catch(() => undefined);
    return clients?.map(({ rawname }) => rawname?.split(':w:')[1]);
  }
}
