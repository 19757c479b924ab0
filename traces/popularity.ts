import { ratio } from '../common/quantities.js';

/** How unevenly events fall on the things they are about: requests on objects, or events on access points. */
export interface Skew {
  /** The share of all events that the busiest 1% and 10% of the things get, and at least the busiest one. */
  top1Percent: number;
  top10Percent: number;
  /** The share of things that occur once. */
  singles: number;
  /** The slope of count against rank, both in logarithms; null where fewer than 8 things occur twice. */
  zipfAlpha: number | null;
}

/** How often each id occurs; NONE is not counted. */
export function countsOf(column: Int32Array, size: number): Uint32Array {
  const counts = new Uint32Array(size);
  for (let row = 0; row < column.length; row++) if (column[row] >= 0) counts[column[row]]++;
  return counts;
}

/** The ids with the highest counts, highest first, and among equals the earliest. */
export function busiest(counts: Uint32Array, most = 5): number[] {
  const top: number[] = [];
  for (let id = 0; id < counts.length; id++) {
    if (counts[id] <= (counts[top[most - 1]] ?? 0)) continue;
    top.push(id);
    top.sort((a, b) => counts[b] - counts[a] || a - b).splice(most);
  }
  return top;
}

export function skewOf(counts: Uint32Array): Skew {
  const ranked = counts
    .filter((count) => count > 0)
    .sort()
    .reverse();
  const sumOfFirst = (length: number) => ranked.subarray(0, length).reduce((sum, count) => sum + count, 0);
  const total = sumOfFirst(ranked.length);
  const repeated = ranked.filter((count) => count > 1);
  return {
    top1Percent: ratio(sumOfFirst(Math.ceil(ranked.length / 100)), total),
    top10Percent: ratio(sumOfFirst(Math.ceil(ranked.length / 10)), total),
    singles: ratio(ranked.length - repeated.length, ranked.length),
    zipfAlpha: repeated.length < 8 ? null : fitAlpha(repeated),
  };
}

/** Least squares at the ranks 1, 2, 4 and so on; at every rank, the long tail alone would decide. */
function fitAlpha(ranked: Uint32Array): number {
  const logCounts = [];
  for (let rank = 1; rank <= ranked.length; rank *= 2) logCounts.push(Math.log2(ranked[rank - 1]));
  const offsets = logCounts.map((_, step) => step - (logCounts.length - 1) / 2);
  const fall = logCounts.reduce((sum, value, step) => sum - offsets[step] * value, 0);
  return Math.max(0, fall / offsets.reduce((sum, offset) => sum + offset ** 2, 0));
}
