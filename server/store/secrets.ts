import { createHmac, randomBytes } from 'node:crypto';
import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError, systemCause } from '../../common/errors.js';
import { canonicalAddress, canonicalClient } from '../../traces/wifi/wifi-event.js';
import type { Database } from './database.js';

const keyFileSchema = z.object({ version: z.literal(1), key: z.hex().length(64) });

/** Kept outside the database, so that a copy of the database alone links to nobody. */
function loadKey(file: string, isNew: boolean): Buffer {
  try {
    if (isNew) {
      const content = JSON.stringify({ version: 1, key: randomBytes(32).toString('hex') });
      writeFileSync(`${file}.new`, content, { mode: 0o600, flush: true });
      renameSync(`${file}.new`, file);
    }
    return Buffer.from(keyFileSchema.parse(JSON.parse(readFileSync(file, 'utf8'))).key, 'hex');
  } catch (error) {
    const isDamaged = error instanceof z.ZodError || error instanceof SyntaxError;
    const cause = isDamaged ? 'damaged, or written by a newer roamcache' : systemCause(error);
    throw new InputError('ROAMCACHE_BAD_STORE', cause, { file });
  }
}

export class Secrets {
  private readonly key: Buffer;

  /** Under another key no stored client could be recognised or erased, so that has to be asked for. */
  constructor(folder: string | undefined, database: Database) {
    this.key = randomBytes(32);
    if (folder === undefined) return;
    const file = join(folder, 'secret-key.json');
    const expected = database.get<{ fingerprint: string }>('SELECT fingerprint FROM secret_key')?.fingerprint;
    const size = statSync(file, { throwIfNoEntry: false })?.size;
    const isNew = size === 0 || (size === undefined && expected === undefined);
    if (isNew || size !== undefined) this.key = loadKey(file, isNew);
    const fingerprint = this.digest('fingerprint');
    if (fingerprint === expected) return;
    if (expected !== undefined && !isNew) {
      const cause = "missing, or not this database's key; restore it, or make it an empty file to start with a new key";
      throw new InputError('ROAMCACHE_BAD_STORE', cause, { file });
    }
    database.write('INSERT OR REPLACE INTO secret_key VALUES (1, ?)', fingerprint);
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

  private digest(text: string): string {
    return createHmac('sha256', this.key).update(text).digest('hex');
  }
}
