import { IdHeap } from '../common/id-heap.js';
import { sum } from '../placement/replication/demand.js';

/** A place that could have a cache. */
export interface Prospect {
  node: number;
  /** Bytes asked for there. */
  load: number;
  /** The traffic that a cache of each number of steps would have saved. */
  savings: Float64Array;
}

/** Shares out steps of storage among at most `most` prospects. Gives steps by node, all above zero. */
export type SizingRule = (prospects: readonly Prospect[], steps: number, most: number) => Map<number, number>;

/** In proportion to load, among the busiest. Whole steps, by the largest remainders. */
export function byLoad(prospects: readonly Omit<Prospect, 'savings'>[], steps: number, most: number) {
  const busiest = prospects
    .filter(({ load }) => load > 0)
    .sort((a, b) => b.load - a.load)
    .slice(0, most);
  const total = sum(busiest.map(({ load }) => load));
  const exact = busiest.map(({ load }) => (steps * load) / total);
  const whole = exact.map(Math.floor);
  const byRemainder = [...exact.keys()].sort((a, b) => (exact[b] % 1) - (exact[a] % 1));
  for (const index of byRemainder.slice(0, steps - sum(whole))) whole[index]++;
  return new Map(busiest.flatMap(({ node }, index) => (whole[index] > 0 ? [[node, whole[index]] as const] : [])));
}

/** Each time, the growth that saves most per step, looking past plateaus (Qureshi and Patt, 2006). */
function grow(prospects: readonly Prospect[], steps: number): number[] {
  const sizes = prospects.map(() => 0);
  const growths = prospects.map(() => 0);
  const queue = new IdHeap();
  let left = steps;
  const offer = (index: number) => {
    const { savings } = prospects[index];
    let best = 0;
    for (let growth = 1; growth <= left; growth++) {
      const perStep = (savings[sizes[index] + growth] - savings[sizes[index]]) / growth;
      if (perStep > best) [best, growths[index]] = [perStep, growth];
    }
    if (best > 0) queue.set(index, -best);
  };
  for (const index of prospects.keys()) offer(index);
  while (queue.size > 0) {
    const index = queue.pop();
    if (growths[index] <= left) {
      sizes[index] += growths[index];
      left -= growths[index];
    }
    offer(index);
  }
  return sizes;
}

/** By what each step would have saved. Steps that would have saved nothing go by load, for what is still to come. */
export const bySavings: SizingRule = (all, steps, most) => {
  const unlimited = grow(all, steps);
  const prospects = [...all.keys()]
    .filter((index) => unlimited[index] > 0)
    .sort((a, b) => all[b].savings[unlimited[b]] - all[a].savings[unlimited[a]])
    .slice(0, most)
    .map((index) => all[index]);
  const sizes = grow(prospects, steps);
  const result = byLoad(prospects.length > 0 ? prospects : all, steps - sum(sizes), most);
  for (const [index, { node }] of prospects.entries()) {
    if (sizes[index] > 0) result.set(node, sizes[index] + (result.get(node) ?? 0));
  }
  return result;
};
