import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { InputError, messageOf } from '../../common/errors.js';
import type { Services } from '../api/route.js';
import { applyChange, type ChangeKind } from '../changes.js';
import { KEYS, millisecondsOf } from './keys.js';
import { type Membership, membershipOf, storeMembership } from './membership.js';

/** Rises when an entry changes in a way that an older server cannot ignore. */
const LOG_VERSION = '1';
const ENTRIES_PER_READ = 200;
const RETRY_MILLISECONDS = 250;
const APPLY_MILLISECONDS = 15_000;

/** A null kind changes nothing, and shows how far its sender has read. */
type Entry = [kind: ChangeKind | null, data: unknown, time: number, ticket: string];

/** JSON has no Infinity, which is the end of a lease that never ends. */
const keepingInfinity = (_key: string, value: unknown) =>
  value === Number.POSITIVE_INFINITY ? Number.MAX_VALUE : value;

/** Puts every server's changes in one order, in a Redis stream, and applies them here in that order. */
export class SharedLog {
  /** Its position is the last entry applied, which may not be on disk yet. */
  private membership: Membership;
  /** Why this server can follow the log no further. */
  fault: string | undefined;
  private readonly name = randomUUID();
  private readonly waiting = new Map<string, { resolve(result: unknown): void; reject(error: unknown): void }>();
  private tickets = 0;
  private failures = 0;
  private readonly savePosition = () => storeMembership(this.services.core.database, this.membership);
  private isStopped = false;
  private readonly following: Promise<void>;

  /** `reader` is kept for blocking reads. */
  constructor(
    private readonly writer: Redis,
    private readonly reader: Redis,
    private readonly services: Services,
    private readonly onFault: (fault: string) => void,
  ) {
    this.membership = this.stored();
    this.following = this.follow();
  }

  /** Resolves with the change's result once Redis has it and this server has applied it. */
  share(kind: ChangeKind | null, data: unknown): Promise<unknown> {
    const { secrets, now } = this.services.core;
    const ticket = `${this.name} ${this.tickets++}`;
    const entry: Entry = [kind, data, now(), ticket];
    const sealed = secrets.seal(Buffer.from(JSON.stringify(entry, kind === 'heard' ? keepingInfinity : undefined)));
    let timer: NodeJS.Timeout | undefined;
    return new Promise((resolve, reject) => {
      if (this.fault) throw new Error(this.fault);
      this.waiting.set(ticket, { resolve, reject });
      timer = setTimeout(
        () => reject(new Error("this server is too far behind the cluster's log")),
        APPLY_MILLISECONDS,
      );
      this.writer.xadd(KEYS.log, '*', LOG_VERSION, sealed).catch(reject);
    }).finally(() => {
      clearTimeout(timer);
      this.waiting.delete(ticket);
    });
  }

  /** How far this server's disk has come. */
  stored(): Membership {
    return membershipOf(this.services.core.database) as Membership;
  }

  async stop(): Promise<void> {
    this.halt('the server is stopping');
    this.reader.disconnect();
    await this.following;
  }

  private halt(fault: string): void {
    this.isStopped = true;
    this.fault ??= fault;
    for (const { reject } of this.waiting.values()) reject(new Error(fault));
  }

  private async follow(): Promise<void> {
    const { logger } = this.services.core;
    let lastCause = '';
    while (!this.isStopped) {
      try {
        await this.applyNext();
        lastCause = '';
      } catch (error) {
        if (this.isStopped) break;
        if (messageOf(error) !== lastCause)
          logger.error({ cause: messageOf(error) }, "the cluster's log cannot be followed");
        lastCause = messageOf(error);
        await sleep(RETRY_MILLISECONDS);
      }
    }
  }

  private async applyNext(): Promise<void> {
    const { database } = this.services.core;
    // A failed commit takes the position with it, so what it lost is read again.
    if (database.failures !== this.failures) this.membership = this.stored();
    this.failures = database.failures;
    const [identity, trimmed, streams] = await Promise.all([
      this.reader.get(KEYS.identity),
      this.reader.zscore(KEYS.trimmed, 'before'),
      this.reader.xreadBuffer('COUNT', ENTRIES_PER_READ, 'BLOCK', 1000, 'STREAMS', KEYS.log, this.membership.position),
    ]);
    if (identity !== null && identity !== this.membership.identity)
      return this.giveUp('another server has founded a new cluster on this Redis; restart this one');
    if (millisecondsOf(this.membership.position) < Number(trimmed))
      return this.giveUp('this server has been cut off for too long; restart it, and it will take a new copy');
    for (const [id, [version, sealed]] of streams?.[0][1] ?? []) {
      if (this.isStopped) return;
      if (String(version) !== LOG_VERSION) return this.giveUp('another server is of a newer release; upgrade this one');
      if (database.failures !== this.failures) throw new Error('the database lost its latest writes');
      const pending = this.apply(sealed);
      if (pending) await pending;
      if (database.failures !== this.failures) continue;
      database.writeLater(this.savePosition);
      this.membership.position = String(id);
    }
  }

  private giveUp(fault: string): void {
    this.halt(fault);
    this.onFault(fault);
  }

  /** Gives a promise only for a change that takes time, so that no commit comes between the others and their position. */
  private apply(sealed: Buffer): Promise<void> | undefined {
    const { core } = this.services;
    const opened = core.secrets.open(sealed);
    if (!opened) {
      core.logger.warn("an entry in the log is not sealed with this cluster's key, and was passed over");
      return undefined;
    }
    const [kind, data, time, ticket] = JSON.parse(opened.toString()) as Entry;
    const waiter = this.waiting.get(ticket);
    // A change that is refused is refused by every server, and must not hold up those behind it.
    const refused = (error: unknown) => {
      waiter?.reject(error);
      if ((error as { code?: string }).code?.match(/^SQLITE_(?:FULL|IOERR|BUSY)/)) throw error;
      if (!(error instanceof InputError)) core.logger.error({ kind, cause: messageOf(error) }, 'a change failed');
    };
    core.changeTime = time;
    try {
      const result = kind === null ? undefined : applyChange(this.services, kind, data);
      if (result instanceof Promise) return result.then((value) => waiter?.resolve(value), refused);
      waiter?.resolve(result);
    } catch (error) {
      refused(error);
    } finally {
      core.changeTime = undefined;
    }
    return undefined;
  }
}
