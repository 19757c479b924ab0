import { mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { messageOf } from '../../common/errors.js';
import { Database } from './database.js';

const NAME = /^roamcache-[\dT-]+\.sqlite$/;

/** Copies of the database in the data folder. They are kept under the same rules of erasure and retention. */
export class Backups {
  private readonly folder: string;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    dataFolder: string,
    private readonly database: Database,
    private readonly keep: number,
    private readonly logger: Logger,
  ) {
    this.folder = join(dataFolder, 'backups');
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    // What a crash left half-made would escape erasure.
    for (const name of readdirSync(this.folder)) if (name.startsWith('unfinished')) rmSync(join(this.folder, name));
  }

  /** Gives the new file's name. */
  make(now: number): Promise<string> {
    return this.inTurn(async () => {
      const name = `roamcache-${new Date(1000 * now).toISOString().slice(0, 19).replaceAll(':', '-')}.sqlite`;
      const unfinished = join(this.folder, 'unfinished');
      await this.database.copyTo(unfinished);
      renameSync(unfinished, join(this.folder, name));
      for (const old of this.files().slice(0, -this.keep)) rmSync(old);
      return name;
    });
  }

  /** False if any could not be changed. One that is damaged holds up neither the others nor the server. */
  changeEach(change: (backup: Database) => void): Promise<boolean> {
    const attempt = (file: string) => {
      try {
        const backup = new Database(file);
        try {
          change(backup);
        } finally {
          backup.close();
        }
        return true;
      } catch (error) {
        this.logger.error(
          { file, cause: messageOf(error) },
          'a backup cannot be cleared of old or erased clients; delete it',
        );
        return false;
      }
    };
    return this.inTurn(async () => this.files().map(attempt).every(Boolean));
  }

  settled(): Promise<unknown> {
    return this.queue;
  }

  private files(): string[] {
    return readdirSync(this.folder)
      .filter((name) => NAME.test(name))
      .sort()
      .map((name) => join(this.folder, name));
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }
}
