/**
 * The database's `user_version` is how many of these it has had. A released one is never edited.
 * Times are seconds since 1970, and `client` and `address` are always pseudonyms.
 */
export const MIGRATIONS = [
  `CREATE TABLE events (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     received REAL NOT NULL,
     time REAL NOT NULL,
     client TEXT NOT NULL,
     kind TEXT NOT NULL,
     place TEXT,
     edge TEXT,
     source TEXT NOT NULL
   ) STRICT;
   CREATE INDEX events_by_received ON events (received);

   CREATE TABLE handovers (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     received REAL NOT NULL,
     time REAL NOT NULL,
     client TEXT NOT NULL,
     from_edge TEXT NOT NULL,
     to_edge TEXT NOT NULL,
     predicted_rank INTEGER,
     shadow INTEGER NOT NULL,
     seamless INTEGER,
     circumstances TEXT NOT NULL
   ) STRICT;
   CREATE INDEX handovers_by_received ON handovers (received);

   CREATE TABLE addresses (
     address TEXT PRIMARY KEY,
     received REAL NOT NULL,
     time REAL NOT NULL,
     client TEXT NOT NULL,
     until REAL
   ) STRICT;

   CREATE TABLE edges (
     id INTEGER PRIMARY KEY,
     name TEXT NOT NULL UNIQUE,
     run TEXT,
     sequence INTEGER NOT NULL DEFAULT 0,
     reports INTEGER NOT NULL DEFAULT 0,
     run_totals TEXT NOT NULL DEFAULT '{}',
     totals TEXT NOT NULL DEFAULT '{}',
     last_purge INTEGER NOT NULL DEFAULT 0
   ) STRICT;

   CREATE TABLE access_points (name TEXT PRIMARY KEY, x REAL, y REAL, floor REAL, "group" TEXT, projection TEXT) STRICT;
   CREATE TABLE assignments (access_point TEXT PRIMARY KEY, edge TEXT NOT NULL) STRICT;

   CREATE TABLE tokens (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     hash TEXT NOT NULL UNIQUE,
     name TEXT NOT NULL,
     role TEXT NOT NULL,
     edge TEXT,
     created REAL NOT NULL,
     revoked REAL
   ) STRICT;

   CREATE TABLE model (
     id INTEGER PRIMARY KEY CHECK (id = 1),
     last_event INTEGER NOT NULL,
     stalest_client REAL,
     body BLOB NOT NULL
   ) STRICT;

   CREATE TABLE secret_key (id INTEGER PRIMARY KEY CHECK (id = 1), fingerprint TEXT NOT NULL) STRICT;
   CREATE TABLE budget (strategy TEXT PRIMARY KEY, overhead REAL NOT NULL) STRICT;
   CREATE TABLE cluster (id INTEGER PRIMARY KEY CHECK (id = 1), identity TEXT NOT NULL, position TEXT NOT NULL) STRICT;
   CREATE TABLE history (hour INTEGER PRIMARY KEY, handovers TEXT NOT NULL, totals TEXT) STRICT;
   CREATE TABLE purges (id INTEGER PRIMARY KEY AUTOINCREMENT, received REAL NOT NULL, what TEXT NOT NULL) STRICT;

   CREATE TABLE preloads (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     urls TEXT NOT NULL,
     renditions TEXT NOT NULL,
     start REAL NOT NULL,
     deadline REAL NOT NULL,
     every REAL
   ) STRICT;
   CREATE TABLE preload_edges (
     preload INTEGER NOT NULL REFERENCES preloads ON DELETE CASCADE,
     edge TEXT NOT NULL,
     done INTEGER NOT NULL DEFAULT 0,
     tried REAL,
     result TEXT,
     PRIMARY KEY (preload, edge)
   ) STRICT;`,
];
