import type { PrefetchTotals } from '../../placement/prefetch-ledger.js';
import type { Piece } from './entry.js';

/** The index is in memory, so a small piece counts as this part of the capacity, up to `MAX_LEAST_WEIGHT` bytes. */
const MAX_PIECES = 200_000;
const MAX_LEAST_WEIGHT = 256 * 1024;
const ENTRY_OVERHEAD_BYTES = 1024;
const LEDGER = ['pushedBytes', 'pushedUsedBytes', 'readAheadBytes', 'readAheadUsedBytes'] as const;

/** Converts between a piece's real size and what the policies count it as. */
export class Weights {
  private readonly least: number;

  constructor(
    cacheBytes: number,
    private readonly totals: PrefetchTotals,
  ) {
    this.least = Math.min(Math.ceil(cacheBytes / MAX_PIECES), MAX_LEAST_WEIGHT);
  }

  of({ entry, size }: Piece): number {
    const headBytes = entry.lines.reduce((sum, text) => sum + text.length, entry.record.key.length);
    return Math.max(size, this.least, headBytes + ENTRY_OVERHEAD_BYTES);
  }

  /** The policies count a tiny piece at its weight; the prefetch totals are to count the bytes that really moved. */
  inRealBytes<T>(piece: Piece, action: () => T): T {
    const before = LEDGER.map((name) => this.totals[name]);
    const result = action();
    for (const [place, name] of LEDGER.entries()) {
      if (this.totals[name] !== before[place]) this.totals[name] = before[place] + piece.size;
    }
    return result;
  }
}
