import { keyHash } from './summary.js';

const BUCKETS = 2 ** 16;
const MAX_PREFIXES = 256;

/**
 * When each key was last purged or superseded here, so that a peer's older copy does not bring it back. In bounded room it errs
 * only towards a later time, which costs a fetch from the origin. Times are on the clock of `performance.now`.
 */
export class PurgeTimes {
  private byBucket: Float64Array | undefined;
  private readonly byPrefix = new Map<string, number>();
  private ofEverything = Number.NEGATIVE_INFINITY;

  noteKey(key: string): void {
    this.byBucket ??= new Float64Array(BUCKETS).fill(Number.NEGATIVE_INFINITY);
    this.byBucket[keyHash(key) & (BUCKETS - 1)] = performance.now();
  }

  notePrefix(prefix: string): void {
    this.byPrefix.delete(prefix);
    this.byPrefix.set(prefix, performance.now());
    if (this.byPrefix.size <= MAX_PREFIXES) return;
    const [[oldest, time]] = this.byPrefix;
    this.byPrefix.delete(oldest);
    this.ofEverything = time;
  }

  /** Infinity for a key that never was. */
  secondsSince(key: string): number {
    let latest = Math.max(this.ofEverything, this.byBucket?.[keyHash(key) & (BUCKETS - 1)] ?? this.ofEverything);
    for (const [prefix, time] of this.byPrefix) if (time > latest && key.startsWith(prefix)) latest = time;
    return (performance.now() - latest) / 1000;
  }
}
