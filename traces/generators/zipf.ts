import { badOption } from '../../common/errors.js';
import { checkCounts, checkNotNegative } from '../checks.js';
import { LIMITS, limitExceeded } from '../input/limits.js';

/** A small catalogue gets several slices an object, so that a draw seldom has to search at all. */
const FINE_SLICES = 2 ** 16;

/** Popularity in which rank k has the weight (k + shift)^-alpha: Zipf's law, or with a shift Mandelbrot's. */
export class Zipf {
  /** The weights of ranks 1 to i + 1, added in that order. */
  private readonly sums: Float64Array;
  private readonly total: number;
  /** For each equal slice of [0, 1), the index where a draw at its lower end lands (Chen and Asau's guide table). */
  private readonly guide: Int32Array;

  constructor(count: number, alpha: number, shift = 0) {
    checkCounts({ 'the number of objects': count });
    checkNotNegative({ 'the Zipf exponent': alpha });
    if (!(shift > -1 && Number.isFinite(shift))) throw badOption(`the Zipf shift must be above -1, not ${shift}`);
    if (count > LIMITS.rows) throw limitExceeded(`a Zipf catalogue can have at most ${LIMITS.rows} objects`);
    const sums = new Float64Array(count);
    let total = 0;
    for (let i = 0; i < count; i++) {
      total += (i + 1 + shift) ** -alpha;
      sums[i] = total;
    }
    this.sums = sums;
    this.total = total;
    // With a power of two of slices, a draw's slice is found without rounding, so the guide never overshoots.
    this.guide = new Int32Array(2 ** Math.ceil(Math.log2(Math.max(count, Math.min(8 * count, FINE_SLICES)))));
    for (let slice = 0, index = 0; slice < this.guide.length; slice++) {
      index = this.search(index, slice / this.guide.length);
      this.guide[slice] = index;
    }
  }

  /** The smallest rank, from 1, whose running sum exceeds `u` times the total; `u` is in [0, 1). */
  rank(u: number): number {
    return this.search(this.guide[(u * this.guide.length) | 0], u) + 1;
  }

  private search(start: number, u: number): number {
    const { sums } = this;
    const target = u * this.total;
    let index = start;
    while (sums[index] <= target && index < sums.length - 1) index++;
    return index;
  }
}

const TERMS_ADDED = 20_000;

/** The share of requests that go to the `top` ranks. Past the first terms the sum is an integral, so any count is quick. */
export function zipfShare(top: number, count: number, alpha: number, shift = 0): number {
  const primitive = (rank: number) =>
    alpha === 1 ? Math.log(rank + shift) : (rank + shift) ** (1 - alpha) / (1 - alpha);
  const weightUpTo = (last: number) => {
    const added = Math.min(last, TERMS_ADDED);
    let weight = primitive(last + 0.5) - primitive(added + 0.5);
    for (let rank = 1; rank <= added; rank++) weight += (rank + shift) ** -alpha;
    return weight;
  };
  return weightUpTo(top) / weightUpTo(count);
}
