/**
 * Why an edge fetches an object nobody has asked it for.
 * - `push`: a client may come here.
 * - `arrival`: a client has just come here.
 * - `read-ahead`: a client is here, and the object is on its way to other edges. The client's own fetch, made early.
 */
export type PrefetchKind = 'push' | 'arrival' | 'read-ahead';

/** Bytes that reached edges ahead of a request. Every field only grows. */
export interface PrefetchTotals {
  /** Of kind `push` or `arrival`. */
  pushedBytes: number;
  pushedUsedBytes: number;
  readAheadBytes: number;
  readAheadUsedBytes: number;
}

export function emptyPrefetchTotals(): PrefetchTotals {
  return { pushedBytes: 0, pushedUsedBytes: 0, readAheadBytes: 0, readAheadUsedBytes: 0 };
}

/**
 * The numerator of overhead: every pushed byte, used or not, and the read-ahead that nobody then asked for.
 * Read-ahead that its client takes is the ordinary fetch and moves no extra byte.
 */
export function prefetchBytesOf(totals: PrefetchTotals): number {
  return totals.pushedBytes + Math.max(0, totals.readAheadBytes - totals.readAheadUsedBytes);
}
