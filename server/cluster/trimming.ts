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

/** As a script that frees memory first, since a Redis that is full refuses any other write. */
const TRIM = `redis.call('XTRIM', KEYS[1], 'MINID', ARGV[1]) redis.call('ZADD', KEYS[2], 'GT', ARGV[1], 'before')`;

/** Drops the entries that every server has on its own disk, and those over an hour old that one has. */
export async function trim(redis: Redis): Promise<void> {
  const [now, noted, isSettling] = await Promise.all([
    secondsAt(redis),
    redis.hgetall(KEYS.positions),
    redis.exists(KEYS.settling),
  ]);
  const positions = [];
  for (const [server, note] of Object.entries(noted)) {
    const [position, seconds] = note.split(' ');
    if (now - Number(seconds) > ABSENCE_SECONDS) await redis.hdel(KEYS.positions, server);
    else positions.push(millisecondsOf(position));
  }
  // A server at the very start is joining, and will need all that follows its copy.
  if (isSettling || positions.length === 0 || positions.includes(0)) return;
  const before = Math.max(Math.min(...positions), Math.min(Math.max(...positions), 1000 * (now - ABSENCE_SECONDS)));
  await redis.eval(TRIM, 2, KEYS.log, KEYS.trimmed, before);
}
