import { badOption } from '../../common/errors.js';
import { IdHeap } from '../../common/id-heap.js';
import { EPSILON, sum } from './demand.js';

/** `factor` times each weight over the smallest positive one, rounded up. */
export function multiplesOfLightest(weights: readonly number[], factor = 1): number[] {
  const lightest = weights.reduce((least, weight) => (weight > 0 ? Math.min(least, weight) : least), 1);
  return weights.map((weight) => Math.max(0, Math.ceil((factor * weight) / lightest - EPSILON)));
}

/**
 * The fewest stores of `slots` items each that hold `minDegree` copies of the lightest item, and of the others in
 * proportion, up to one in every store (Sourlas, 2013, §3.5.1).
 */
export function storesForMinDegree(
  weights: readonly number[],
  minDegree: number,
  slots: number,
  mostStores: number,
): { stores: number; degrees: number[] } {
  const wanted = multiplesOfLightest(weights, minDegree);
  for (let stores = minDegree; stores <= mostStores; stores++) {
    const degrees = wanted.map((degree) => Math.min(degree, stores));
    if (sum(degrees) <= slots * stores) return { stores, degrees };
  }
  throw badOption(`${mostStores} stores of ${slots} items cannot hold ${minDegree} copies of the least popular item`);
}

export interface DegreeBudget {
  /** Of all stores together. */
  room: number;
  minDegree: number;
  maxDegree(item: number): number;
  sizeOf(item: number): number;
}

/** Gives each item its least degree, then shares the room that is left in proportion to weight (D'Hondt's method). */
export function shareDegrees(weights: readonly number[], budget: DegreeBudget): number[] {
  const { minDegree, maxDegree, sizeOf } = budget;
  const degrees = weights.map((_, item) => Math.min(minDegree, maxDegree(item)));
  let room = budget.room - sum(degrees.map((degree, item) => degree * sizeOf(item)));
  if (room < 0) throw badOption(`the stores are too small for ${minDegree} of each of ${weights.length} items`);
  const claims = new IdHeap();
  for (const [item, weight] of weights.entries()) if (weight > 0) claims.set(item, -weight);
  while (claims.size > 0) {
    const item = claims.pop();
    if (degrees[item] >= maxDegree(item) || sizeOf(item) > room) continue;
    room -= sizeOf(item);
    claims.set(item, -weights[item] / (++degrees[item] - minDegree + 1));
  }
  return degrees;
}
