import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { InputError, systemCause } from '../common/errors.js';

/** The database's `user_version` is how many of these it has had. A released one is never edited. */
const MIGRATIONS = [
  `CREATE TABLE events (
     id INTEGER PRIMARY KEY,
     received REAL NOT NULL,
     time REAL NOT NULL,
     client TEXT NOT NULL,
     access_point TEXT,
     source TEXT NOT NULL
   ) STRICT;
   CREATE INDEX events_by_received ON events (received);
   CREATE TABLE handovers (
     id INTEGER PRIMARY KEY,
     received REAL NOT NULL,
     time REAL NOT NULL,
     client TEXT NOT NULL,
     from_edge TEXT NOT NULL,
     to_edge TEXT NOT NULL,
     seamless INTEGER
   ) STRICT;
   CREATE INDEX handovers_by_received ON handovers (received);`,
];

/** Opens the server's database, bringing it up to date. Without a folder it lives in memory. */
export function openDatabase(folder: string | undefined): Database.Database {
  const file = folder === undefined ? ':memory:' : join(folder, 'roamcache.sqlite');
  let database: Database.Database | undefined;
  try {
    if (folder !== undefined) mkdirSync(folder, { recursive: true, mode: 0o700 });
    database = new Database(file);
    migrate(database);
    return database;
  } catch (error) {
    database?.close();
    throw new InputError('ROAMCACHE_BAD_STORE', systemCause(error), { file });
  }
}

function migrate(database: Database.Database): void {
  const version = database.pragma('user_version', { simple: true }) as number;
  if (version > MIGRATIONS.length) {
    throw new Error(`written by a newer roamcache (format ${version}; this one reads up to ${MIGRATIONS.length})`);
  }
  database.pragma('journal_mode = WAL');
  database.transaction(() => {
    for (const migration of MIGRATIONS.slice(version)) database.exec(migration);
    database.pragma(`user_version = ${MIGRATIONS.length}`);
  })();
}
