import type { Redis } from 'ioredis';
import { connectRedis, redisAddress } from '../../common/redis.js';
import type { Digests } from './inputs.js';
import type { Outcome, Task } from './task.js';

/** One queue for every version, so that a worker of another version can say why it is of no use. */
export const QUEUE = 'roamcache-runs';

/** What a job holds. */
export interface Order {
  version: string;
  /** With absolute paths. */
  task: Task;
  inputs: Digests;
}

/** What a job returns: how the run went, or why this worker cannot play it. */
export type Answer = { worker: string } & ({ outcome: Outcome } | { refusal: string });

/** Commands wait while Redis is away, as BullMQ requires, and `onNotice` hears of its going and coming back. */
export async function connectQueue(url: string, onNotice?: (message: string) => void): Promise<Redis> {
  const redis = await connectRedis(url, { maxRetriesPerRequest: null });
  let isAway = false;
  redis.on('reconnecting', () => {
    if (!isAway) onNotice?.(`lost Redis at ${redisAddress(url)}; waiting for it`);
    isAway = true;
  });
  redis.on('ready', () => {
    if (isAway) onNotice?.(`Redis at ${redisAddress(url)} is back`);
    isAway = false;
  });
  return redis;
}
