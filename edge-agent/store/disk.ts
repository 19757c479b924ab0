import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { type FileHandle, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from 'pino';
import { InputError, systemCause } from '../../common/errors.js';
import { lockFolder } from './folder-lock.js';
import { DISK_FORMAT_VERSION, type FoundFile, readLabel } from './piece-file.js';

const FORMAT_FILE = 'format.json';
const UNFINISHED = '.tmp';
const OWN_FOLDER = /^[\da-f]{2}$/;
const OWN_FILE = /^[\da-f]{24}\.(?:\d+|head)(?:\.tmp)?$/;
const UNWRITABLE = new Set(['EROFS', 'ENOSPC', 'EDQUOT', 'EFBIG', 'EACCES', 'EPERM']);
/** Past this many bytes waiting for a slow disk, new objects stay in memory only. */
const MAX_BACKLOG_BYTES = 64 * 2 ** 20;
const REST_AFTER_FAILURE_MS = 2000;

export function fileName(id: string, index: number | 'head'): string {
  return `${id}.${index}`;
}

/**
 * The files of the store. Each appears by a rename once it is complete, so a killed process leaves none half-written.
 * There is no fsync: what a power cut damages fails its checksum and is fetched again.
 */
export class Disk {
  private readonly folder: string;
  /** The last operation begun on each file; the next one waits for it. */
  private readonly busy = new Map<string, Promise<boolean>>();
  private backlogBytes = 0;
  private restUntil = 0;
  private failing = false;
  private formatted: boolean;
  private readonly unlock: () => void;

  constructor(
    data: string,
    private readonly logger: Logger,
  ) {
    this.folder = join(data, 'cache');
    this.formatted = this.hasFormatFile();
    try {
      this.format();
    } catch (error) {
      if (!UNWRITABLE.has((error as NodeJS.ErrnoException).code ?? '')) throw badStore(this.folder, systemCause(error));
      this.noteFailure(error);
    }
    this.unlock = lockFolder(data);
  }

  get isFailing(): boolean {
    return this.failing;
  }

  /** Lists what an earlier run left, and removes its unfinished and damaged files. */
  async scan(): Promise<FoundFile[]> {
    const found: FoundFile[] = [];
    for (const folder of namesIn(this.folder).filter((name) => OWN_FOLDER.test(name))) {
      for (const name of namesIn(join(this.folder, folder)).filter((name) => OWN_FILE.test(name))) {
        const path = join(this.folder, folder, name);
        try {
          const file = readLabel(path);
          if (path !== this.pathOf(fileName(file.record.id, file.piece?.index ?? 'head'))) {
            throw new Error('it was never finished');
          }
          found.push(file);
        } catch (error) {
          this.logger.warn({ file: path, cause: systemCause(error) }, 'dropping a file of the disk store');
          ignoringErrors(() => rmSync(path));
        }
      }
      await nextTurn();
    }
    return found;
  }

  /** Resolves to whether the file was written. It never rejects: a cache works without its disk. */
  async write(name: string, parts: Buffer[]): Promise<boolean> {
    if (Date.now() < this.restUntil || this.backlogBytes > MAX_BACKLOG_BYTES) return false;
    const bytes = parts.reduce((sum, part) => sum + part.length, 0);
    this.backlogBytes += bytes;
    const written = await this.inTurn(name, async (path) => {
      try {
        this.format();
        const write = () => writeFile(path + UNFINISHED, parts, { mode: 0o600 });
        await write().catch((error) => {
          if (error.code !== 'ENOENT') throw error;
          makeFolder(dirname(path));
          return write();
        });
        await rename(path + UNFINISHED, path);
      } catch (error) {
        await rm(path + UNFINISHED, { force: true }).catch(() => {});
        throw error;
      }
    });
    this.backlogBytes -= bytes;
    if (written && this.failing) this.logger.info('the disk store takes writes again');
    if (written) this.failing = false;
    return written;
  }

  remove(name: string): void {
    void this.inTurn(name, (path) => rm(path, { force: true }));
  }

  open(name: string): Promise<FileHandle> {
    return open(this.pathOf(name), 'r');
  }

  /** Waits for the writes and removals begun so far. */
  async settled(): Promise<void> {
    await Promise.all(this.busy.values());
  }

  async close(): Promise<void> {
    await this.settled();
    this.unlock();
  }

  private inTurn(name: string, operation: (path: string) => Promise<void>): Promise<boolean> {
    const done = Promise.resolve(this.busy.get(name))
      .then(() => operation(this.pathOf(name)))
      .then(
        () => true,
        (error) => this.noteFailure(error),
      )
      .finally(() => {
        if (this.busy.get(name) === done) this.busy.delete(name);
      });
    this.busy.set(name, done);
    return done;
  }

  private pathOf(name: string): string {
    return join(this.folder, name.slice(0, 2), name);
  }

  private noteFailure(error: unknown): false {
    if (!this.failing) {
      this.logger.warn({ cause: systemCause(error) }, 'the disk store cannot be written; serving goes on without it');
    }
    this.failing = true;
    this.restUntil = Date.now() + REST_AFTER_FAILURE_MS;
    return false;
  }

  private hasFormatFile(): boolean {
    const file = join(this.folder, FORMAT_FILE);
    let text: string;
    try {
      text = readFileSync(file, 'utf8');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return false;
      throw badStore(this.folder, systemCause(error));
    }
    const version: unknown = ignoringErrors(() => JSON.parse(text).version);
    if (version === DISK_FORMAT_VERSION) return true;
    throw badStore(
      file,
      typeof version === 'number' && version > DISK_FORMAT_VERSION
        ? `this store has format ${version} and this roamcache reads format ${DISK_FORMAT_VERSION}; ` +
            'upgrade roamcache or choose another --data folder'
        : 'this is not the format file of a roamcache store; choose another --data folder or remove the store',
    );
  }

  private format(): void {
    if (this.formatted) return;
    const file = join(this.folder, FORMAT_FILE);
    makeFolder(this.folder);
    writeFileSync(file + UNFINISHED, `${JSON.stringify({ version: DISK_FORMAT_VERSION })}\n`, { flush: true });
    renameSync(file + UNFINISHED, file);
    this.formatted = true;
  }
}

function badStore(file: string, cause: string): InputError {
  return new InputError('ROAMCACHE_BAD_STORE', cause, { file });
}

/** Not the `recursive` option, which reports a read-only file system as a missing folder. */
function makeFolder(path: string): void {
  if (existsSync(path)) return;
  makeFolder(dirname(path));
  mkdirSync(path, { mode: 0o700 });
}

function namesIn(folder: string): string[] {
  return ignoringErrors(() => readdirSync(folder)) ?? [];
}

function ignoringErrors<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
