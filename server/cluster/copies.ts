import { createHmac, generateKeyPairSync, privateDecrypt, publicEncrypt, randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { appendFile, rename, rm, writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { z } from 'zod';
import { badOption } from '../../common/errors.js';
import type { Core } from '../core.js';
import { databaseFile } from '../store/database.js';
import { openWith, storeKey } from '../store/secrets.js';
import { digestOf } from '../store/tokens.js';
import { KEYS } from './keys.js';

const CHUNK_BYTES = 1 << 20;
const CHUNKS_AHEAD = 32;
/** For a running server to answer, and then for each part; the first waits for a whole backup. */
const PATIENCE_SECONDS = { answer: 20, part: 600 };

const requestSchema = z.object({ id: z.uuid(), publicKey: z.string(), proof: z.string() });

const proofOf = (tokenDigest: string, publicKey: string) =>
  createHmac('sha256', tokenDigest).update(publicKey).digest('hex');

/**
 * Gets the cluster's key and a copy of the database from a running server, into a locked folder. The key travels
 * under a key made for the occasion, and the database under the cluster's, so Redis can read neither.
 */
export async function fetchCopy(redis: Redis, data: string, token = ''): Promise<void> {
  const pair = generateKeyPairSync('rsa', { modulusLength: 3072 });
  const publicKey = String(pair.publicKey.export({ type: 'spki', format: 'pem' }));
  const id = randomUUID();
  const request = JSON.stringify({ id, publicKey, proof: proofOf(digestOf(token), publicKey) });
  const next = async (seconds: number) => (await redis.blpopBuffer(KEYS.copy(id), seconds))?.[1];
  await redis.rpush(KEYS.joiners, request);

  const answer = await next(PATIENCE_SECONDS.answer);
  if (!answer) {
    await redis.lrem(KEYS.joiners, 1, request);
    throw badOption(
      'this server needs a copy of the data, and no server of the cluster is running; start one that has been in it, or use an empty Redis',
    );
  }
  if (answer.length === 0)
    throw badOption(
      "to join the cluster, ROAMCACHE_TOKEN must be the other servers', or if they have none one of the admin tokens",
    );

  const key = privateDecrypt(pair.privateKey, answer);
  const [file, partial] = [databaseFile(data), `${databaseFile(data)}.joining`];
  await writeFile(partial, '', { mode: 0o600 });
  try {
    for (;;) {
      const sealed = await next(PATIENCE_SECONDS.part);
      const chunk = sealed && openWith(key, sealed);
      if (!chunk) throw badOption('the copy from the other server broke off; see its log, and try again');
      await appendFile(partial, chunk, { flush: chunk.length === 0 });
      if (chunk.length === 0) break;
    }
    await Promise.all(['', '-wal', '-shm'].map((ending) => rm(file + ending, { force: true })));
    storeKey(data, key);
    await rename(partial, file);
  } finally {
    await rm(partial, { force: true });
  }
}

/** Answers one server that waits to join, if there is one. */
export async function sendCopy(redis: Redis, core: Core, data: string, isStopping: () => boolean): Promise<void> {
  const { data: request } = requestSchema.safeParse(JSON.parse((await redis.lpop(KEYS.joiners)) ?? 'null'));
  if (!request) return;
  const { secrets, tokens, database, logger } = core;
  const list = KEYS.copy(request.id);
  const send = (part: Buffer) => redis.multi().rpush(list, part).expire(list, PATIENCE_SECONDS.part).exec();
  if (!tokens.adminDigests().some((digest) => proofOf(digest, request.publicKey) === request.proof)) {
    logger.warn('a server without an admin token asked to join');
    await send(Buffer.alloc(0));
    return;
  }

  const copy = `${databaseFile(data)}.sending`;
  await send(secrets.keyUnder((key) => publicEncrypt(request.publicKey, key)));
  try {
    await database.copyTo(copy);
    for await (const chunk of createReadStream(copy, { highWaterMark: CHUNK_BYTES })) {
      await send(secrets.seal(chunk));
      for (let waited = 0; (await redis.llen(list)) > CHUNKS_AHEAD; waited += 0.05) {
        if (waited > PATIENCE_SECONDS.answer || isStopping()) throw new Error('the joining server stopped reading');
        await sleep(50);
      }
    }
    await send(secrets.seal(Buffer.alloc(0)));
    logger.info('a joining server has been sent a copy');
  } catch (error) {
    await send(Buffer.alloc(0));
    throw error;
  } finally {
    await Promise.all(['', '-wal', '-shm'].map((ending) => rm(copy + ending, { force: true })));
  }
}
