import { createCipheriv, createDecipheriv, createHmac, hash, randomBytes } from 'node:crypto';
import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError, systemCause } from '../../common/errors.js';
import { canonicalAddress, canonicalClient } from '../../traces/wifi/wifi-event.js';
import type { Database } from './database.js';

const keyFileSchema = z.object({ version: z.literal(1), key: z.hex().length(64) });

const CIPHER = 'aes-256-gcm';
/** A sealed message is a salt, from which its own key is made, then the tag, then the text. */
const SALT_BYTES = 16;
const HEAD_BYTES = SALT_BYTES + 16;
/** No key seals twice, so the nonce need not vary, however many messages there are. */
const NONCE = Buffer.alloc(12);

const keyFileIn = (folder: string) => join(folder, 'secret-key.json');
const sealingKey = (key: Buffer, salt: Buffer) => createHmac('sha256', key).update('seal ').update(salt).digest();

/** Undefined for what was not sealed with this key, or has been changed. */
export function openWith(key: Buffer, sealed: Buffer): Buffer | undefined {
  try {
    const decipher = createDecipheriv(CIPHER, sealingKey(key, sealed.subarray(0, SALT_BYTES)), NONCE, {
      authTagLength: 16,
    });
    decipher.setAuthTag(sealed.subarray(SALT_BYTES, HEAD_BYTES));
    return Buffer.concat([decipher.update(sealed.subarray(HEAD_BYTES)), decipher.final()]);
  } catch {
    return undefined;
  }
}

/** HMAC-SHA-256 (RFC 2104) in hex, from two one-shot digests: `createHmac` costs several times as much for each event. */
export function hmacWith(key: Buffer): (text: string) => string {
  const padded = (pad: number, room: number) =>
    Buffer.alloc(64 + room, pad).map((byte, at) => byte ^ (key[at] ?? 0)) as Buffer;
  const [inner, outer] = [padded(0x36, 4096), padded(0x5c, 32)];
  return (text) => {
    if (3 * text.length > inner.length - 64) return createHmac('sha256', key).update(text).digest('hex');
    outer.write(hash('sha256', inner.subarray(0, 64 + inner.write(text, 64))), 64, 'hex');
    return hash('sha256', outer);
  };
}

export function storeKey(folder: string, key: Buffer): void {
  const file = keyFileIn(folder);
  writeFileSync(`${file}.new`, JSON.stringify({ version: 1, key: key.toString('hex') }), { mode: 0o600, flush: true });
  renameSync(`${file}.new`, file);
}

/** Kept outside the database, so that a copy of the database alone links to nobody. */
function loadKey(folder: string, isNew: boolean): Buffer {
  const file = keyFileIn(folder);
  try {
    if (isNew) storeKey(folder, randomBytes(32));
    return Buffer.from(keyFileSchema.parse(JSON.parse(readFileSync(file, 'utf8'))).key, 'hex');
  } catch (error) {
    const isDamaged = error instanceof z.ZodError || error instanceof SyntaxError;
    const cause = isDamaged ? 'damaged, or written by a newer roamcache' : systemCause(error);
    throw new InputError('ROAMCACHE_BAD_STORE', cause, { file });
  }
}

export class Secrets {
  private readonly key: Buffer;
  private readonly digest: (text: string) => string;

  /** Under another key no stored client could be recognised or erased, so that has to be asked for. */
  constructor(folder: string | undefined, database: Database) {
    this.key = randomBytes(32);
    this.digest = hmacWith(this.key);
    if (folder === undefined) return;
    const file = keyFileIn(folder);
    const expected = database.get<{ fingerprint: string }>('SELECT fingerprint FROM secret_key')?.fingerprint;
    const size = statSync(file, { throwIfNoEntry: false })?.size;
    const isNew = size === 0 || (size === undefined && expected === undefined);
    if (isNew || size !== undefined) this.key = loadKey(folder, isNew);
    this.digest = hmacWith(this.key);
    const { fingerprint } = this;
    if (fingerprint === expected) return;
    if (expected !== undefined && !isNew) {
      const cause = "missing, or not this database's key; restore it, or make it an empty file to start with a new key";
      throw new InputError('ROAMCACHE_BAD_STORE', cause, { file });
    }
    database.write('INSERT OR REPLACE INTO secret_key VALUES (1, ?)', fingerprint);
  }

  get fingerprint(): string {
    return this.digest('fingerprint');
  }

  /** For what passes through Redis. */
  seal(plain: Buffer): Buffer {
    const salt = randomBytes(SALT_BYTES);
    const cipher = createCipheriv(CIPHER, sealingKey(this.key, salt), NONCE);
    const text = [cipher.update(plain), cipher.final()];
    return Buffer.concat([salt, cipher.getAuthTag(), ...text]);
  }

  open(sealed: Buffer): Buffer | undefined {
    return openWith(this.key, sealed);
  }

  /** The key itself, for a server that joins the cluster. */
  keyUnder(encrypt: (key: Buffer) => Buffer): Buffer {
    return encrypt(this.key);
  }

  /** `era` changes whenever a credential is withdrawn, which shuts a former agent out of the others too. */
  peerKey(era: string): string {
    return this.digest(`peers ${era}`);
  }

  /** The only form in which a client's name, MAC or IP address is kept. Every spelling of one gives the same. */
  pseudonymOf(client: string): string {
    const canonical = canonicalAddress(client) ?? canonicalClient(client);
    // The prefix keeps it from being read as a number or a MAC.
    return `c${this.digest(`client ${canonical}`).slice(0, 24)}`;
  }
}
