import { ratio } from '../../common/quantities.js';
import { exponential, type Random } from '../../common/random.js';
import { type Attribute, fill, rowsBy } from './ranking.js';

/** The share of all popularity that some rows have: roughly the hit ratio of a cache that holds them. */
export function valueInCache(rows: readonly number[], popularity: readonly number[]): number {
  const total = popularity.reduce((sum, value) => sum + value, 0);
  return rows.reduce((sum, row) => sum + ratio(popularity[row], total), 0);
}

/** A method's choice against the optimum, by the dissertation's three measures. */
export function accuracy(chosen: readonly number[], optimal: readonly number[], popularity: readonly number[]) {
  const best = new Set(optimal);
  const common = chosen.filter((row) => best.has(row)).length;
  return {
    identified: ratio(common, optimal.length),
    moved: ratio(common, chosen.length),
    valueAchieved: ratio(valueInCache(chosen, popularity), valueInCache(optimal, popularity)),
  };
}

/** The largest difference in rank of each band: equal, within 1, within 5, within 10, and beyond. */
const BANDS = [0, 1, 5, 10, Number.POSITIVE_INFINITY];

/**
 * The shares of objects by how far a ranking puts them from their rank under one attribute alone. With several,
 * each object counts by the attribute that is nearest. Objects that an attribute ties share their range of ranks.
 */
export function rankBands(ranking: readonly number[], attributes: readonly Attribute[]): number[] {
  const distances = ranking.map(() => Number.POSITIVE_INFINITY);
  for (const { values, isCost } of attributes) {
    const sorted = Float64Array.from(values).sort();
    if (!isCost) sorted.reverse();
    const ranges = new Map<number, [first: number, last: number]>();
    for (const [place, value] of sorted.entries()) ranges.set(value, [ranges.get(value)?.[0] ?? place, place]);
    for (const [place, row] of ranking.entries()) {
      const [first, last] = ranges.get(values[row]) as [number, number];
      distances[place] = Math.min(distances[place], Math.max(0, first - place, place - last));
    }
  }
  const bands = distances.map((distance) => BANDS.findIndex((limit) => distance <= limit));
  return BANDS.map((_, band) => ratio(bands.filter((one) => one === band).length, bands.length));
}

/** The random baseline: a cache filled by draws from the popularity law, without replacement. */
export function randomFill(popularity: readonly number[], sizes: readonly number[], room: number, random: Random) {
  const firstRequests = popularity.map((rate) => (rate > 0 ? exponential(random, rate) : Number.MAX_VALUE));
  return fill(rowsBy(firstRequests), sizes, room);
}

/** The worst case: a cache full of the objects that nobody will ask for. */
export function worstFill(wanted: readonly number[], sizes: readonly number[], room: number): number[] {
  const unwanted = [...sizes.keys()].filter((row) => !wanted.includes(row));
  return fill(unwanted, sizes, room);
}
