import { type Random, shuffled } from '../../common/random.js';
import { EPSILON } from './demand.js';
import { type ReplicaProblem, Replicas, type Valuation } from './replicas.js';
import { BestSwaps, NO_SWAP, refill, type Swap, weakestCopies } from './swaps.js';

interface Rules {
  valuation: Valuation;
  /** One swap a turn, or the whole cache. */
  change: 'swap' | 'refill';
  /** In each round only the best change in the network is made, or every node has a turn. */
  turns: 'best' | 'each';
}

/** Sourlas, 2013, §4.3 to §4.5; `local` is its baseline. */
export const ALGORITHMS = {
  cooperative: { valuation: 'network', change: 'swap', turns: 'best' },
  holistic: { valuation: 'network', change: 'swap', turns: 'each' },
  'holistic-all': { valuation: 'network', change: 'refill', turns: 'each' },
  myopic: { valuation: 'own-traffic', change: 'swap', turns: 'each' },
  local: { valuation: 'own-requests', change: 'refill', turns: 'each' },
} as const satisfies Record<string, Rules>;

export type Algorithm = keyof typeof ALGORITHMS;

export interface Limits {
  /** Myopic managers are not known to settle, so give them at least one of these. */
  rounds?: number;
  work?: number;
}

export interface Rebalanced {
  replicas: Replicas;
  /** Iterations per node, the last of which found nothing to change. */
  rounds: number;
  /** What managers on the nodes would have sent: a broadcast is one message to each of the others. */
  messages: number;
  /** False if a limit ended the run. The placement is valid all the same. */
  isSettled: boolean;
}

/** Improves a placement until no node has a change that pays. */
export function rebalance(
  problem: ReplicaProblem,
  algorithm: Algorithm,
  random: Random,
  { rounds: mostRounds = Number.POSITIVE_INFINITY, work = Number.POSITIVE_INFINITY }: Limits = {},
): Rebalanced {
  const rules: Rules = ALGORITHMS[algorithm];
  const replicas = new Replicas(problem, rules.valuation);
  const nodes = [...problem.capacities.keys()];
  for (const node of nodes.filter((one) => replicas.room[one] < 0)) {
    const surplus = weakestCopies(replicas, node, -replicas.room[node], Number.POSITIVE_INFINITY);
    for (const offer of surplus) replicas.toggle(offer);
  }
  const mostWork = replicas.work + work;
  const swaps = new BestSwaps(replicas);
  const changeAt = (node: number) => (rules.change === 'swap' ? swaps.at(node) : refill(replicas, node));
  let [rounds, broadcasts, isSettled] = [0, 0, false];
  while (!isSettled && rounds < mostRounds && replicas.work < mostWork) {
    rounds++;
    replicas.work += nodes.length;
    isSettled = true;
    if (rules.turns === 'best') broadcasts += nodes.length;
    for (const node of rules.turns === 'best' ? [bestNode(nodes, changeAt)] : shuffled(nodes, random)) {
      if (replicas.work >= mostWork) isSettled = false;
      if (replicas.work >= mostWork && rules.turns === 'each') break;
      const { offers } = changeAt(node);
      if (offers.length === 0) continue;
      for (const offer of offers) replicas.toggle(offer);
      swaps.forget(node);
      isSettled = false;
      if (rules.turns === 'each') broadcasts++;
    }
  }
  return { replicas, rounds, messages: broadcasts * (nodes.length - 1), isSettled };
}

function bestNode(nodes: readonly number[], changeAt: (node: number) => Swap): number {
  let [best, benefit] = [0, NO_SWAP.benefit];
  for (const node of nodes) {
    const swap = changeAt(node);
    if (swap.benefit <= benefit + EPSILON) continue;
    best = node;
    benefit = swap.benefit;
  }
  return best;
}

/** Farther than any path, so that every item has one copy before any has two. */
const NOWHERE = 1e7;

/** The off-line greedy of Qiu, Padmanabhan and Voelker (2001): keeps adding the copy of largest gain. By item. */
export function greedyPlacement(problem: Pick<ReplicaProblem, 'capacities' | 'demand' | 'reachOf'>): number[][] {
  const empty = { ...problem, holders: problem.demand.map(() => []), toOrigin: () => NOWHERE };
  const replicas = new Replicas(empty, 'network');
  const swaps = new BestSwaps(replicas);
  const nodes = [...problem.capacities.keys()];
  const additionAt = (node: number) =>
    replicas.room[node] > 0 && swaps.at(node).offers.length === 1 ? swaps.at(node) : NO_SWAP;
  for (;;) {
    const node = bestNode(nodes, additionAt);
    const [offer] = additionAt(node).offers;
    if (offer === undefined) return replicas.holders();
    replicas.toggle(offer);
    swaps.forget(node);
  }
}
