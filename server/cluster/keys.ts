/** All that a cluster keeps in Redis. */
export const KEYS = {
  /** A string: the fingerprint of the servers' key, where the founder stood in any earlier log, and a random part. */
  identity: 'roamcache:identity',
  /** Set for a while when Redis has come back empty, so that no server finds the log trimmed before it is back too. */
  settling: 'roamcache:settling',
  /** A stream of sealed changes. */
  log: 'roamcache:log',
  /** A hash: for each server, the last entry that it has on disk, and when it said so. */
  positions: 'roamcache:positions',
  /** A sorted set with the one member `before`: entries of earlier milliseconds are gone. */
  trimmed: 'roamcache:trimmed',
  /** A list of servers that want a copy of the database. */
  joiners: 'roamcache:joiners',
  copy: (joiner: string) => `roamcache:copy:${joiner}`,
  job: (slot: string) => `roamcache:job:${slot}`,
  sockets: 'roamcache:sockets',
};

/** Before every entry. */
export const START = '0-0';

/** A stream's ids begin with Redis's time. */
export const millisecondsOf = (position: string) => Number.parseInt(position, 10);
