import { NONE } from '../../common/ids.js';
import { EPSILON } from './demand.js';

/** One item in a network. All lists are by node. */
export interface PathProblem {
  neighbours(node: number): readonly number[];
  server: number;
  hopsToServer: ArrayLike<number>;
  /** At the server, 1; or less, where the origin stands one more hop behind it. */
  hitChances: ArrayLike<number>;
}

/** From a requester to the server, both included. */
export type PathFinder = (from: number) => number[];

/** The expected hops to the first copy (Sourlas, 2013, Eq. 6.1 to 6.4), and the chance that only the server has one. */
export function costOf(path: readonly number[], hitChances: ArrayLike<number>): { hops: number; serverChance: number } {
  let [hops, missed, serverChance] = [0, 1, 1];
  for (const node of path) {
    serverChance = missed;
    missed *= 1 - hitChances[node];
    hops += missed;
  }
  return { hops, serverChance };
}

/** The thesis's step rule: of the neighbours nearer to the server, the one likeliest to hold the item. */
export function literalPaths({ neighbours, server, hopsToServer, hitChances }: PathProblem): PathFinder {
  return (from) => {
    const path = [from];
    for (let node = from; node !== server; path.push(node)) {
      node = neighbours(node)
        .filter((other) => hopsToServer[other] < hopsToServer[node])
        .reduce((best, other) => ((hitChances[other] - hitChances[best] || best - other) > 0 ? other : best));
    }
    return path;
  };
}

/** The paths of fewest expected hops among those at most `allowance` hops longer than the shortest. */
export function exactPaths(problem: PathProblem, allowance: number): PathFinder {
  const walks = new BestWalks(problem, allowance);
  return (from) => {
    const walk = walks.from(from, allowance);
    return new Set(walk).size === walk.length ? walk : bestSimplePath(problem, walks, from, allowance);
  };
}

/** The best walk from each node with each number of hops to spare. With two or more, it may pass a cache twice. */
class BestWalks {
  private readonly costs: Float64Array;
  private readonly lengths: Int32Array;
  private readonly nexts: Int32Array;
  private readonly nodeCount: number;

  constructor(
    private readonly problem: PathProblem,
    allowance: number,
  ) {
    this.nodeCount = problem.hopsToServer.length;
    const states = this.nodeCount * (allowance + 1);
    this.costs = new Float64Array(states);
    this.lengths = new Int32Array(states);
    this.nexts = new Int32Array(states).fill(NONE);
    const outwards = Array.from({ length: this.nodeCount }, (_, node) => node);
    outwards.sort((a, b) => problem.hopsToServer[a] - problem.hopsToServer[b]);
    for (let spare = 0; spare <= allowance; spare++) for (const node of outwards) this.solve(node, spare);
  }

  /** What is left to spare after a step. */
  spareAfter(from: number, to: number, spare: number): number {
    return spare - 1 + this.problem.hopsToServer[from] - this.problem.hopsToServer[to];
  }

  cost(node: number, spare: number): number {
    return this.costs[spare * this.nodeCount + node];
  }

  from(node: number, spare: number): number[] {
    const walk = [];
    for (let state = spare * this.nodeCount + node; state !== NONE; state = this.nexts[state]) {
      walk.push(state % this.nodeCount);
    }
    return walk;
  }

  private solve(node: number, spare: number): void {
    const { costs, lengths, nodeCount } = this;
    const { neighbours, server, hitChances } = this.problem;
    let best = NONE;
    for (const other of node === server ? [] : neighbours(node)) {
      const left = this.spareAfter(node, other, spare);
      if (left < 0) continue;
      const state = left * nodeCount + other;
      const gap = best === NONE ? -1 : costs[state] - costs[best];
      const order = Math.abs(gap) > EPSILON ? gap : lengths[state] - lengths[best] || other - (best % nodeCount);
      if (order < 0) best = state;
    }
    const state = spare * nodeCount + node;
    costs[state] = (1 - hitChances[node]) * (1 + (best === NONE ? 0 : costs[best]));
    lengths[state] = best === NONE ? 0 : lengths[best] + 1;
    this.nexts[state] = best;
  }
}

/** A lattice has more equally good paths than can be tried. Past this many steps, the best found so far is taken. */
const MOST_STEPS = 20_000;

/** Branch and bound from the best shortest path; no path can beat the best walk. */
function bestSimplePath(problem: PathProblem, walks: BestWalks, from: number, allowance: number): number[] {
  const { neighbours, server, hitChances, hopsToServer } = problem;
  let best = walks.from(from, 0);
  let bestCost = walks.cost(from, 0);
  let steps = 0;
  const path: number[] = [];
  const visit = (node: number, spare: number, cost: number, missed: number) => {
    const bound = cost + missed * walks.cost(node, spare);
    const isShorter = path.length + hopsToServer[node] + 1 < best.length;
    if (bound > bestCost + (isShorter ? EPSILON : -EPSILON) || steps++ > MOST_STEPS) return;
    path.push(node);
    if (node === server) [best, bestCost] = [[...path], bound];
    const stillMissed = missed * (1 - hitChances[node]);
    for (const other of node === server ? [] : neighbours(node)) {
      const left = walks.spareAfter(node, other, spare);
      if (left >= 0 && !path.includes(other)) visit(other, left, cost + stillMissed, stillMissed);
    }
    path.pop();
  };
  visit(from, allowance, 0, 1);
  return best;
}
