import { createHmac, randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError, systemCause } from '../../common/errors.js';
import { canonicalAddress, canonicalClient } from '../../traces/wifi/wifi-event.js';

const keyFileSchema = z.object({ version: z.literal(1), key: z.hex().length(64) });

/** Kept outside the database, so that a copy of the database alone links to nobody. */
function loadKey(folder: string): Buffer {
  const file = join(folder, 'secret-key.json');
  try {
    if (!existsSync(file)) {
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

  constructor(folder: string | undefined) {
    this.key = folder === undefined ? randomBytes(32) : loadKey(folder);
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
