import { type FilePlace, InputError } from '../../common/errors.js';

/** Every limit on input; docs/input.md lists them. */
export const LIMITS = {
  lineLength: 65_536,
  linesAboveHeader: 50,
  folderDepth: 8,
  decompressedBytes: 16 * 2 ** 30,
  /** Logs shrink 5 to 50 times; gzip cannot pass about 1000. */
  expansion: 300,
  /** Small files may expand by any factor. */
  bytesFreeOfExpansionLimit: 64 * 2 ** 20,
  jsonCharacters: 64 * 2 ** 20,
  xmlCharacters: 64_000_000,
  /** Of JSON and XML. */
  nesting: 32,
  /** BonnMotion puts a node's whole course on one line. */
  courseLineLength: 16 * 2 ** 20,
  /** Rows that are made, not read: fixes between waypoints, and repeats within intervals. */
  derivedRows: 20_000_000,
  rows: 100_000_000,
  /** Events of syslog and RADIUS logs are held as objects until all files are read. */
  loggedEvents: 5_000_000,
  /** A Map holds at most 2^24 entries. */
  distinctNames: 16_000_000,
  nameBytes: 2 ** 30,
};

export function limitExceeded(cause: string, place?: FilePlace): InputError {
  return new InputError('ROAMCACHE_LIMIT_EXCEEDED', cause, place);
}

export function checkRowCount(rows: number): void {
  if (rows > LIMITS.rows) throw limitExceeded(`a trace can have at most ${LIMITS.rows} rows`);
}
