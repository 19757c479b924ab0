import { multiplesOfLightest } from './degrees.js';
import { byFallingValue } from './demand.js';
import { byVote, type Votes } from './votes.js';

/** `seq` places all copies of an item before the next item's; `wrr` takes turns, in proportion to weight. */
export const ASSIGNMENT_ORDERS = ['seq', 'wrr'] as const;
export type AssignmentOrder = (typeof ASSIGNMENT_ORDERS)[number];

export interface AssignmentProblem {
  /** The nodes with a store, the best score first. */
  sites: readonly number[];
  capacityOf(site: number): number;
  /** These three are by item. */
  weights: readonly number[];
  degrees: readonly number[];
  votes: readonly Votes[];
  sizeOf?(item: number): number;
  /** Leaves out a copy rather than put it in a store that the item gave no vote. */
  votedOnly?: boolean;
}

export interface Assignment {
  /** By item: the sites that hold it, in the order they got it. */
  holders: number[][];
  /** The copies for which no store was left. */
  shortfall: number;
}

/** The rounds of an assignment: in each, the items by falling weight, with how many copies each places. */
export function* roundsOf(
  order: AssignmentOrder,
  weights: readonly number[],
  degrees: readonly number[],
): Generator<[item: number, copies: number][]> {
  const quotas = order === 'seq' ? degrees : multiplesOfLightest(weights).map((quota) => Math.max(1, quota));
  let owing = byFallingValue(weights);
  for (let round = 0; ; round++) {
    const owed = (item: number) => degrees[item] - round * quotas[item];
    owing = owing.filter((item) => owed(item) > 0);
    if (owing.length === 0) return;
    yield owing.map((item) => [item, Math.min(quotas[item], owed(item))]);
  }
}

/** Puts each copy in the best-voted store that has room for it and lacks the item (Sourlas, 2013, §3.4.3, §3.4.5). */
export function assignReplicas(problem: AssignmentProblem, order: AssignmentOrder): Assignment {
  const { sites, weights, degrees, votes, sizeOf = () => 1 } = problem;
  const room = new Map(sites.map((site) => [site, problem.capacityOf(site)]));
  // Stores only fill up, so a store that an item has passed over never needs a second look.
  function* storesFor(item: number): Generator<number, undefined> {
    const fits = (site: number) => (room.get(site) ?? -1) >= sizeOf(item);
    for (const site of byVote(votes[item])) if (fits(site)) yield site;
    if (problem.votedOnly) return;
    for (const site of sites) if (!votes[item].has(site) && fits(site)) yield site;
  }
  const choices = weights.map((_, item) => storesFor(item));
  const holders = weights.map((): number[] => []);
  let shortfall = 0;
  for (const round of roundsOf(order, weights, degrees)) {
    for (const [item, copies] of round) {
      for (let copy = 0; copy < copies; copy++) {
        const site = choices[item].next().value;
        if (site === undefined) {
          shortfall++;
          continue;
        }
        room.set(site, (room.get(site) as number) - sizeOf(item));
        holders[item].push(site);
      }
    }
  }
  return { holders, shortfall };
}
