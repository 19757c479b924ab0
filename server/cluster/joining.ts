import type { Redis } from 'ioredis';
import { InputError } from '../../common/errors.js';
import { Database, lockFolder } from '../store/database.js';
import { Secrets } from '../store/secrets.js';
import { fetchCopy } from './copies.js';
import { KEYS, millisecondsOf, START } from './keys.js';
import { positionIn, storePosition } from './position.js';
import { dropPosition, notePosition, trimmedBefore } from './trimming.js';

const OWN_DATA = ['events', 'tokens', 'model', 'preloads', 'assignments'].map((table) => `SELECT 1 FROM ${table}`);

/** The first server on a Redis founds the cluster, with whatever it has stored. False if a copy is needed. */
async function canFollow(redis: Redis, data: string, database: Database): Promise<boolean> {
  const { fingerprint } = new Secrets(data, database);
  const position = positionIn(database);
  const isFounder = (await redis.set(KEYS.identity, fingerprint, 'NX')) !== null;
  const isMember = isFounder || (await redis.get(KEYS.identity)) === fingerprint;
  // Noted before it is checked, so that the log is not trimmed in between.
  if (isMember) await notePosition(redis, data, isFounder ? START : (position ?? START));
  if (isFounder) {
    storePosition(database, START);
    return true;
  }
  if (isMember && position !== undefined) return millisecondsOf(position) >= (await trimmedBefore(redis));
  if (!database.get(OWN_DATA.join(' UNION ALL '))) return false;
  const cause =
    'has data that the cluster on this Redis lacks; join with an empty folder, or found a cluster on an empty Redis';
  throw new InputError('ROAMCACHE_BAD_STORE', cause, { file: data });
}

/** Brings a data folder to where it can follow the cluster's log. `redis` may be blocked for a long while. */
export async function prepareFolder(redis: Redis, data: string, token: string | undefined): Promise<void> {
  const lock = lockFolder(data);
  try {
    const database = Database.in(data, { create: true });
    if (await canFollow(redis, data, database).finally(() => database.close())) return;
    await notePosition(redis, data, START);
    await fetchCopy(redis, data, token).catch(async (error) => {
      await dropPosition(redis, data);
      throw error;
    });
  } finally {
    lock.close();
  }
}
