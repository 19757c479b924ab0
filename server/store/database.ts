import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { InputError, systemCause } from '../../common/errors.js';
import { MIGRATIONS } from './migrations.js';

/** A write that nobody waits for is committed within this. */
const COMMIT_MILLISECONDS = 50;

export const databaseFile = (folder: string) => join(folder, 'roamcache.sqlite');

const badStore = (cause: string, file: string) => new InputError('ROAMCACHE_BAD_STORE', cause, { file });

function migrate(sqlite: Sqlite.Database): void {
  const version = sqlite.pragma('user_version', { simple: true }) as number;
  if (version > MIGRATIONS.length) {
    throw new Error(`written by a newer roamcache (format ${version}; this one reads up to ${MIGRATIONS.length})`);
  }
  sqlite.pragma('journal_mode = WAL');
  // What is acknowledged must outlast a power cut, and what is erased must leave no copy in a free page.
  sqlite.pragma('synchronous = FULL');
  sqlite.pragma('secure_delete = ON');
  if (version === MIGRATIONS.length) return;
  sqlite.transaction(() => {
    for (const migration of MIGRATIONS.slice(version)) sqlite.exec(migration);
    sqlite.pragma(`user_version = ${MIGRATIONS.length}`);
  })();
}

/** SQLite with group commit: writes gather in one transaction, so that many share one flush to disk. */
export class Database {
  /** Told when a commit fails, and so all writes since the one before are lost. */
  onFailure: (error: unknown) => void = () => {};
  onCommit = () => {};
  /** False from a failed commit until the next that succeeds. */
  isWritable = true;
  /** How many times writes have been lost. */
  failures = 0;
  private readonly sqlite: Sqlite.Database;
  private readonly statements = new Map<string, Sqlite.Statement>();
  private waiters: { resolve(): void; reject(error: unknown): void }[] = [];
  private readonly deferred = new Set<() => void>();
  private timer: NodeJS.Timeout | undefined;

  /** Opens a file and brings it up to date. */
  constructor(file = ':memory:') {
    let sqlite: Sqlite.Database | undefined;
    try {
      sqlite = new Sqlite(file);
      migrate(sqlite);
      this.sqlite = sqlite;
    } catch (error) {
      sqlite?.close();
      throw badStore(systemCause(error), file);
    }
  }

  /** The database of a server's data folder. */
  static in(folder: string, { create }: { create: boolean }): Database {
    if (!create && !existsSync(databaseFile(folder))) throw badStore('no server has kept its data here', folder);
    makeFolder(folder);
    return new Database(databaseFile(folder));
  }

  get isOpen(): boolean {
    return this.sqlite.open;
  }

  get<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.prepared(sql).get(...values) as Row | undefined;
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.prepared(sql).all(...values) as Row[];
  }

  /** Nothing may be written until the rows are used up. */
  each<Row>(sql: string, ...values: unknown[]): Iterable<Row> {
    return this.prepared(sql).iterate(...values) as Iterable<Row>;
  }

  write(sql: string, ...values: unknown[]): { id: number; changes: number } {
    try {
      this.begin();
      const { lastInsertRowid, changes } = this.prepared(sql).run(...values);
      return { id: Number(lastInsertRowid), changes };
    } catch (error) {
      // A full disk takes the whole transaction with it.
      if (this.isOpen && !this.sqlite.inTransaction) this.fail(error);
      throw error;
    }
  }

  /** Has a write made just before the next commit, and only once however often it is asked for. */
  writeLater(write: () => void): void {
    try {
      this.begin();
    } catch (error) {
      if (this.isOpen) this.fail(error);
      throw error;
    }
    this.deferred.add(write);
  }

  /** Resolves once all that has been written is on disk. `soon` hastens the commit. */
  stored(soon = true): Promise<void> {
    if (!this.sqlite.inTransaction) return Promise.resolve();
    if (soon) setImmediate(() => this.commitQuietly());
    return new Promise((resolve, reject) => this.waiters.push({ resolve, reject }));
  }

  commit(): void {
    clearTimeout(this.timer);
    if (!this.isOpen || !this.sqlite.inTransaction) return;
    try {
      for (const write of this.deferred) write();
      this.deferred.clear();
      this.sqlite.exec('COMMIT');
    } catch (error) {
      if (this.sqlite.inTransaction) this.sqlite.exec('ROLLBACK');
      this.fail(error);
      throw error;
    }
    this.isWritable = true;
    this.onCommit();
    for (const { resolve } of this.waiters.splice(0)) resolve();
  }

  /** Empties the write-ahead log, which would otherwise keep deleted rows. False if a reader was in the way. */
  scrubLog(): boolean {
    this.commit();
    // Waiting for an export to end would hold up the whole server.
    const patience = this.sqlite.pragma('busy_timeout', { simple: true });
    this.sqlite.pragma('busy_timeout = 0');
    try {
      return this.sqlite.pragma('wal_checkpoint(TRUNCATE)', { simple: true }) === 0;
    } finally {
      this.sqlite.pragma(`busy_timeout = ${patience}`);
    }
  }

  /** Copies in steps, between which the server goes on working. */
  async copyTo(file: string): Promise<void> {
    this.commit();
    // A connection of its own, held at one moment: this one is nearly always in the middle of a write.
    const reader = new Sqlite(this.sqlite.name, { readonly: true });
    try {
      reader.exec('BEGIN; SELECT count(*) FROM sqlite_schema');
      await reader.backup(file, { progress: () => 2000 });
    } finally {
      reader.close();
    }
  }

  close(): void {
    try {
      this.commit();
    } finally {
      this.sqlite.close();
    }
  }

  private begin(): void {
    if (this.sqlite.inTransaction) return;
    this.sqlite.exec('BEGIN IMMEDIATE');
    this.timer = setTimeout(() => this.commitQuietly(), COMMIT_MILLISECONDS);
  }

  private prepared(sql: string): Sqlite.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.sqlite.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement;
  }

  private commitQuietly(): void {
    try {
      this.commit();
    } catch {
      // `fail` has told everyone concerned.
    }
  }

  private fail(error: unknown): void {
    clearTimeout(this.timer);
    this.deferred.clear();
    this.failures++;
    this.isWritable = false;
    for (const { reject } of this.waiters.splice(0)) reject(error);
    this.onFailure(error);
  }
}

function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw badStore(systemCause(error), folder);
  }
}

/** Keeps a second server, or training, out of a folder. The system drops the lock however the process ends. */
export function lockFolder(folder: string): { close(): void } {
  makeFolder(folder);
  let lock: Sqlite.Database | undefined;
  try {
    lock = new Sqlite(join(folder, 'server.lock'), { timeout: 0 });
    return lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock?.close();
    const isBusy = (error as { code?: string }).code === 'SQLITE_BUSY';
    throw badStore(isBusy ? 'a server is running on this folder' : systemCause(error), folder);
  }
}
