import { hostname } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { type Job, Worker } from 'bullmq';
import { badOption, messageOf } from '../../common/errors.js';
import { programVersion } from '../../common/package-path.js';
import { redisAddress } from '../../common/redis.js';
import { differenceBetween, digestsOf, inputsOf } from './inputs.js';
import { type Answer, connectQueue, type Order, QUEUE } from './queue.js';
import { ThreadPool } from './thread-pool.js';

/** A run that has lost more workers than this is taken to be what kills them. */
const MOST_LOST_WORKERS = 5;
/** A refusal takes no time, so without a pause this worker would snatch every run from those that can play it. */
const PAUSE_AFTER_REFUSAL_MS = 500;

export interface WorkerOptions {
  redis: string;
  /** Runs at a time. */
  jobs: number;
  /** How long a silent worker keeps its runs. */
  leaseSeconds: number;
  onNotice?(message: string): void;
}

export interface RunningWorker {
  name: string;
  /** Finishes the runs under way first. */
  close(): Promise<void>;
}

async function reasonToRefuse({ version, task, inputs }: Order): Promise<string | undefined> {
  if (version !== programVersion()) return `it runs roamcache ${programVersion()}, and the sweep ${version}`;
  try {
    const difference = differenceBetween(inputs, await digestsOf(await inputsOf([task.scenario])));
    return difference && `its input differs: ${difference}`;
  } catch (error) {
    return `it cannot read ${messageOf(error)}`;
  }
}

/** Plays the runs that sweeps put in the queue. They go to threads, which leaves this one free to renew its leases. */
export async function startWorker({ redis: url, jobs, leaseSeconds, onNotice }: WorkerOptions): Promise<RunningWorker> {
  const redis = await connectQueue(url, onNotice);
  const name = `${hostname().replace(/[^\w.-]/g, '')}-${process.pid}`;
  const threads = new ThreadPool(jobs);
  let lastComplaint = '';
  const complain = (message: string) => {
    if (message !== lastComplaint) onNotice?.(message);
    lastComplaint = message;
  };

  async function answer(job: Job<Order, Answer>): Promise<Answer> {
    const refusal = await reasonToRefuse(job.data);
    if (refusal) {
      complain(`this worker cannot play a sweep: ${refusal}`);
      await delay(PAUSE_AFTER_REFUSAL_MS);
      return { worker: name, refusal };
    }
    const { task, inputs } = job.data;
    onNotice?.(`playing run ${job.id}`);
    const outcome = await threads.perform({ ...task, edition: JSON.stringify(inputs) }, (share) => {
      if (redis.status === 'ready') job.updateProgress(share).catch(() => {});
    });
    onNotice?.('error' in outcome ? `run ${job.id} failed: ${outcome.error}` : `finished run ${job.id}`);
    return { worker: name, outcome };
  }

  const worker = new Worker<Order, Answer>(QUEUE, answer, {
    connection: redis,
    name,
    concurrency: jobs,
    lockDuration: Math.round(1000 * leaseSeconds),
    stalledInterval: Math.round(500 * leaseSeconds),
    maxStalledCount: MOST_LOST_WORKERS,
  });
  worker.on('error', (error) => {
    if (redis.status === 'ready') complain(messageOf(error));
  });
  const close = async () => {
    // Without Redis, a finished run could be told to nobody.
    await worker.close(redis.status !== 'ready');
    await threads.close();
    redis.disconnect();
  };
  try {
    await worker.waitUntilReady();
  } catch (error) {
    await close();
    throw badOption(`Redis at ${redisAddress(url)} cannot be used: ${messageOf(error)}`);
  }
  return { name, close };
}
