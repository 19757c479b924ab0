import { Redis, type RedisOptions } from 'ioredis';
import { badOption, InputError, systemCause } from './errors.js';

/** The address alone, which is safe to print. */
export function redisAddress(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.hostname || !['redis:', 'rediss:'].includes(parsed.protocol))
    throw badOption('a Redis URL looks like redis://HOST:6379, or rediss://USER:PASSWORD@HOST:6379/0');
  return parsed.host;
}

/** Fails at once if Redis cannot be reached now; a connection lost later is made again without end. */
export async function connectRedis(url: string, options: Omit<RedisOptions, 'replyMapping'> = {}): Promise<Redis> {
  const address = redisAddress(url);
  const redis = new Redis(url, {
    retryStrategy: (tries) => Math.min(100 * tries, 1000),
    ...options,
    lazyConnect: true,
  });
  let cause: unknown;
  redis.on('error', (error) => {
    cause = error;
  });
  try {
    await redis.connect();
    // A library that duplicates the client expects the copy to connect by itself.
    redis.options.lazyConnect = false;
    return redis;
  } catch (error) {
    redis.disconnect();
    throw new InputError('ROAMCACHE_BAD_OPTION', `Redis at ${address} cannot be used: ${systemCause(cause ?? error)}`);
  }
}
