import { hash } from 'node:crypto';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import type { Redis } from 'ioredis';
import { KEYS, millisecondsOf } from './keys.js';

/** The log is kept this long for a server that is away. After that, the server needs a new copy. */
const ABSENCE_SECONDS = 3600;

const secondsAt = async (redis: Redis) => Number((await redis.time())[0]);

const serverAt = (data: string) => hash('sha256', `${hostname()} ${resolve(data)}`).slice(0, 16);

/** Says that the server of a data folder needs nothing before this position. */
export async function notePosition(redis: Redis, data: string, position: string): Promise<void> {
  await redis.hset(KEYS.positions, serverAt(data), `${position} ${await secondsAt(redis)}`);
}

export async function dropPosition(redis: Redis, data: string): Promise<void> {
  await redis.hdel(KEYS.positions, serverAt(data));
}

export async function trimmedBefore(redis: Redis): Promise<number> {
  return Number(await redis.zscore(KEYS.trimmed, 'before'));
}

/** Drops the entries that every server has on its own disk. */
export async function trim(redis: Redis): Promise<void> {
  const [now, positions] = await Promise.all([secondsAt(redis), redis.hgetall(KEYS.positions)]);
  let before = Number.POSITIVE_INFINITY;
  for (const [server, noted] of Object.entries(positions)) {
    const [position, seconds] = noted.split(' ');
    if (now - Number(seconds) > ABSENCE_SECONDS) await redis.hdel(KEYS.positions, server);
    else before = Math.min(before, millisecondsOf(position));
  }
  if (before === 0 || before === Number.POSITIVE_INFINITY) return;
  await redis.multi().zadd(KEYS.trimmed, 'GT', before, 'before').xtrim(KEYS.log, 'MINID', before).exec();
}
