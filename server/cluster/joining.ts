import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Redis } from 'ioredis';
import { InputError } from '../../common/errors.js';
import { Database, lockFolder } from '../store/database.js';
import { Secrets } from '../store/secrets.js';
import { fetchCopy } from './copies.js';
import { KEYS, millisecondsOf, START } from './keys.js';
import { membershipOf, storeMembership } from './membership.js';
import { dropPosition, notePosition, trimmedBefore } from './trimming.js';

const OWN_DATA = ['events', 'tokens', 'model', 'preloads', 'assignments'].map((table) => `SELECT 1 FROM ${table}`);

/** The first server on a Redis founds the cluster, with whatever it has stored. False if a copy is needed. */
async function canFollow(redis: Redis, data: string, database: Database): Promise<boolean> {
  const { fingerprint } = new Secrets(data, database);
  const own = membershipOf(database);
  const refuse = (cause: string) => new InputError('ROAMCACHE_BAD_STORE', cause, { file: data });
  const proposed = [fingerprint, own?.position ?? START, randomUUID()].join(' ');
  await redis.set(KEYS.identity, proposed, 'NX');
  const identity = String(await redis.get(KEYS.identity));

  if (identity === proposed) {
    await notePosition(redis, data, START);
    storeMembership(database, { identity, position: START });
    return true;
  }
  if (identity === own?.identity) {
    // Noted before it is checked, so that the log is not trimmed in between.
    await notePosition(redis, data, own.position);
    return millisecondsOf(own.position) >= (await trimmedBefore(redis));
  }
  const [foundersKey, foundersPosition] = identity.split(' ');
  if (own && foundersKey === fingerprint) {
    if (millisecondsOf(own.position) <= millisecondsOf(foundersPosition)) return false;
    throw refuse(
      'has later data than the server that founded the cluster on this Redis; to keep it, stop the others and start this one first on an empty Redis, or else join with an empty folder',
    );
  }
  if (!database.get(OWN_DATA.join(' UNION ALL '))) return false;
  throw refuse(
    'has data that the cluster on this Redis lacks; join with an empty folder, or found a cluster on an empty Redis',
  );
}

/** Brings a data folder to where it can follow the cluster's log. `redis` may be blocked for a long while. */
export async function prepareFolder(redis: Redis, data: string, token: string | undefined): Promise<void> {
  const lock = lockFolder(data);
  try {
    for (const name of readdirSync(data)) if (/\.(?:sending|joining)/.test(name)) rmSync(join(data, name));
    const database = Database.in(data, { create: true });
    if (await canFollow(redis, data, database).finally(() => database.close())) return;
    await notePosition(redis, data, START);
    await fetchCopy(redis, data, token).catch(async (error) => {
      await dropPosition(redis, data);
      throw error;
    });
    // They have missed the erasures since.
    rmSync(join(data, 'backups'), { recursive: true, force: true });
  } finally {
    lock.close();
  }
}
