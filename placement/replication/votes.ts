import { NONE } from '../../common/ids.js';
import { EPSILON, type ItemDemand, sum } from './demand.js';

/** Every node's way to one target. A replay's `Signposts` fit. */
export interface RouteTree {
  /** The next node on the way. NONE, or a node numbered `nodeCount` or more, where the way leaves the caches. */
  next: ArrayLike<number>;
  /** The cost of the whole way: hops, or any other cost that adds up along it. */
  hops: ArrayLike<number>;
}

interface Nodes {
  nodeCount: number;
  /** The nodes that may get a store. All, by default. */
  candidates?: readonly number[];
}

/** An origin holds every item: `{ nodeCount: graph.origin, toOrigin: () => graph.toOrigin }`. */
export interface NetworkWithOrigin extends Nodes {
  /** The tree is not looked at again after the next call. */
  toOrigin(item: number): RouteTree;
}

/** Items may be published anywhere: `{ nodeCount: graph.origin, toward: (node) => graph.toward(node) }`. */
export interface NetworkWithoutOrigin extends Nodes {
  toward(node: number): RouteTree;
  /** How much each node's run counts, in proportion to its chance of publishing. 1 each by default; 0 skips it. */
  publishing?: readonly number[];
}

export type PlanningNetwork = NetworkWithOrigin | NetworkWithoutOrigin;

/** One item's positive votes, by node. */
export type Votes = ReadonlyMap<number, number>;

const CROSSED = 1;
const CHOSEN = 2;

/** The greedy choice of nodes for one item and one origin. It visits only the nodes that the item's requests cross. */
class Greedy {
  private readonly isCandidate: Uint8Array;
  /** The demand that crosses a node and has met no chosen node before. */
  private readonly flow: Float64Array;
  /** The cost that is left from the first chosen node on a node's way. */
  private readonly rest: Float64Array;
  private readonly state: Uint8Array;

  constructor(private readonly nodes: Nodes) {
    const { nodeCount, candidates } = nodes;
    this.isCandidate = new Uint8Array(nodeCount).fill(candidates ? 0 : 1);
    for (const node of candidates ?? []) this.isCandidate[node] = 1;
    this.flow = new Float64Array(nodeCount);
    this.rest = new Float64Array(nodeCount);
    this.state = new Uint8Array(nodeCount);
  }

  /** Tells of up to `count` nodes in turn, each with the cost that it saves the mean request. */
  choose(item: ItemDemand, tree: RouteTree, count: number, chosen: (node: number, saving: number) => void): void {
    const { flow, rest, state, isCandidate } = this;
    const crossed = this.spread(item, tree);
    for (let round = 0; round < count; round++) {
      let best = NONE;
      let bestGain = 0;
      for (const node of crossed) {
        const above = this.above(tree, node);
        if (state[node] === CHOSEN) rest[node] = tree.hops[node];
        else rest[node] = above === NONE ? 0 : rest[above];
        const gain = isCandidate[node] * flow[node] * (tree.hops[node] - rest[node]);
        if (gain > bestGain + EPSILON || (gain > bestGain - EPSILON && node < best)) {
          best = node;
          bestGain = gain;
        }
      }
      if (best === NONE) break;
      for (let node = best; node !== NONE && state[node] !== CHOSEN; ) {
        node = this.above(tree, node);
        if (node !== NONE) flow[node] -= flow[best];
      }
      state[best] = CHOSEN;
      chosen(best, bestGain);
    }
    for (const node of crossed) state[node] = flow[node] = 0;
  }

  /** Sets the flows, as shares of the item's demand. Lists the crossed nodes, each after the next on its way. */
  private spread({ nodes, rates }: ItemDemand, tree: RouteTree): number[] {
    const { flow, state } = this;
    const total = sum(rates);
    const crossed: number[] = [];
    for (let index = 0; total > 0 && index < nodes.length; index++) {
      const fresh = [];
      for (let node = nodes[index]; node !== NONE && state[node] !== CROSSED; node = this.above(tree, node)) {
        state[node] = CROSSED;
        fresh.push(node);
      }
      while (fresh.length > 0) crossed.push(fresh.pop() as number);
      flow[nodes[index]] += rates[index] / total;
    }
    for (let index = crossed.length - 1; index >= 0; index--) {
      const above = this.above(tree, crossed[index]);
      if (above !== NONE) flow[above] += flow[crossed[index]];
    }
    return crossed;
  }

  private above(tree: RouteTree, node: number): number {
    return tree.next[node] < this.nodes.nodeCount ? tree.next[node] : NONE;
  }
}

/**
 * Where each item would like its `degrees[item]` copies (Sourlas, 2013, §3.4.1 and §3.4.2).
 *
 * Without an origin the greedy runs once for each node as the origin, and a vote counts the runs that chose a node.
 * With one there is a single run, whose votes would all be 1; a vote is then the cost saved per request.
 * A run costs the degree times the nodes crossed, so on a large network without an origin give few nodes `publishing`.
 */
export function votesFor(network: PlanningNetwork, demand: readonly ItemDemand[], degrees: readonly number[]): Votes[] {
  const greedy = new Greedy(network);
  if ('toOrigin' in network) {
    return demand.map((wanted, item) => {
      const votes = new Map<number, number>();
      greedy.choose(wanted, network.toOrigin(item), degrees[item], (node, saving) => votes.set(node, saving));
      return votes;
    });
  }
  // Items that differ only in popularity vote alike.
  const known = new Map<string, Votes>();
  return demand.map((wanted, item) => {
    const total = sum(wanted.rates);
    const shape = `${degrees[item]} ${wanted.nodes} ${wanted.rates.map((rate) => Math.round((1e9 * rate) / total))}`;
    const found = known.get(shape);
    if (found) return found;
    const votes = new Map<number, number>();
    for (let origin = 0; origin < network.nodeCount; origin++) {
      const weight = network.publishing?.[origin] ?? 1;
      if (weight <= 0) continue;
      greedy.choose(wanted, network.toward(origin), degrees[item], (node) => {
        votes.set(node, (votes.get(node) ?? 0) + weight);
      });
    }
    known.set(shape, votes);
    return votes;
  });
}

/** The nodes with a vote, the best first. */
export function byVote(votes: Votes): number[] {
  return [...votes].sort(([a, forA], [b, forB]) => forB - forA || a - b).map(([node]) => node);
}
