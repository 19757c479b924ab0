import { createHmac, randomBytes } from 'node:crypto';
import { closeSync, openSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { InputError, systemCause } from '../common/errors.js';
import type { Settings } from './options.js';
import type { Resource } from './origins.js';

const WRITE_EVERY_MS = 250;
const MAX_WAITING_BYTES = 8_000_000;
const LAST_WRITE_MS = 5000;
const FILE_MODE = 0o600;
/** As in nginx's logs: the client left before any answer. */
const CLIENT_LEFT = 499;

/** What became of a request. It is filled in as the answer goes out. */
export interface Outcome {
  cache: 'hit' | 'prefetched' | 'miss' | 'pass';
  bytes: number;
}

/** One JSON line for each client's request. The file is opened afresh for each write, so it can be rotated at will. */
export class AccessLog {
  /** Lines that were lost because the disk did not take them in time. */
  dropped = 0;
  private droppedAndLogged = 0;
  private lines = '';
  /** What a write has yet to get through; it may begin in the middle of a line. */
  private unwritten = Buffer.alloc(0);
  private writing: Promise<void> | undefined;
  private isFailing = false;
  private key: string | Buffer = randomBytes(32);
  private readonly pseudonyms = new LRUCache<string, string>({ max: 10_000 });
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly file: string,
    private readonly settings: Pick<Settings, 'edge' | 'origins' | 'logger'>,
  ) {
    try {
      closeSync(openSync(file, 'a', FILE_MODE));
    } catch (error) {
      throw new InputError('ROAMCACHE_BAD_OPTION', `the access log cannot be written: ${systemCause(error)}`, { file });
    }
  }

  /** With the key that a server's agents share, a client has one pseudonym at every edge. */
  useKey(key: string): void {
    if (key !== this.key) this.pseudonyms.clear();
    this.key = key;
  }

  /** Logs a request that is beginning, once its answer is over. */
  follow(client: string, resource: Resource, response: ServerResponse): Outcome {
    const { edge, origins } = this.settings;
    const outcome: Outcome = { cache: 'miss', bytes: 0 };
    const [time, startedAt] = [new Date(), performance.now()];
    response.once('close', () =>
      this.add({
        time: time.toISOString(),
        edge,
        client: this.pseudonymOf(client),
        method: response.req.method,
        url: origins.withoutPrivateQuery(resource.key),
        status: response.headersSent ? response.statusCode : CLIENT_LEFT,
        bytes: outcome.bytes,
        cache: outcome.cache,
        ms: Math.round(10 * (performance.now() - startedAt)) / 10,
      }),
    );
    return outcome;
  }

  async close(): Promise<void> {
    const lastWrite = this.flush().then(() => this.flush());
    await Promise.race([lastWrite, sleep(LAST_WRITE_MS, undefined, { ref: false })]);
    clearTimeout(this.timer);
    if (this.waitingBytes > 0)
      this.settings.logger.warn({ file: this.file }, 'stopped with access log lines unwritten');
  }

  private get waitingBytes(): number {
    return this.lines.length + this.unwritten.length;
  }

  private add(line: object): void {
    if (this.waitingBytes > MAX_WAITING_BYTES) this.dropped++;
    else this.lines += `${JSON.stringify(line)}\n`;
    this.flushLater();
  }

  private flushLater(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      void this.flush();
    }, WRITE_EVERY_MS).unref();
  }

  private flush(): Promise<void> {
    this.writing ??= this.write().finally(() => {
      this.writing = undefined;
      if (this.waitingBytes > 0) this.flushLater();
    });
    return this.writing;
  }

  private async write(): Promise<void> {
    const { logger } = this.settings;
    if (this.waitingBytes === 0) return;
    try {
      const file = await open(this.file, 'a', FILE_MODE);
      try {
        this.unwritten = Buffer.concat([this.unwritten, Buffer.from(this.lines)]);
        this.lines = '';
        while (this.unwritten.length > 0) {
          this.unwritten = this.unwritten.subarray((await file.write(this.unwritten)).bytesWritten);
        }
      } finally {
        await file.close();
      }
    } catch (error) {
      if (!this.isFailing)
        logger.warn({ file: this.file, cause: systemCause(error) }, 'the access log cannot be written');
      this.isFailing = true;
      return;
    }
    this.isFailing = false;
    const lines = this.dropped - this.droppedAndLogged;
    if (lines > 0) logger.warn({ lines }, 'the access log fell behind, and lines were dropped');
    this.droppedAndLogged = this.dropped;
  }

  private pseudonymOf(client: string): string {
    let pseudonym = this.pseudonyms.get(client);
    if (pseudonym === undefined) {
      pseudonym = createHmac('sha256', this.key).update(`access log\n${client}`).digest('hex').slice(0, 16);
      this.pseudonyms.set(client, pseudonym);
    }
    return pseudonym;
  }
}
