import { createHmac, hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError, systemCause } from '../common/errors.js';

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

  constructor(
    folder: string | undefined,
    private readonly token: string | undefined,
  ) {
    this.key = folder === undefined ? randomBytes(32) : loadKey(folder);
  }

  get needsToken(): boolean {
    return this.token !== undefined;
  }

  /** Changes with the token, so that replacing the token shuts out every former agent. */
  get peerKey(): string {
    return this.digest(`peers ${this.token ?? ''}`);
  }

  accepts(token: string | undefined): boolean {
    if (this.token === undefined) return true;
    return timingSafeEqual(hash('sha256', token ?? '', 'buffer'), hash('sha256', this.token, 'buffer'));
  }

  /** The only form in which a client's name or address is kept. */
  pseudonymOf(client: string): string {
    return this.digest(`client ${client}`).slice(0, 24);
  }

  private digest(text: string): string {
    return createHmac('sha256', this.key).update(text).digest('hex');
  }
}
