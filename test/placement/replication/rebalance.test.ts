import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../common/random.js';
import { sum, trafficOf } from '../../../placement/replication/demand.js';
import {
  distanceRegularShells,
  hopsToNearest,
  lowerBound,
  ringShells,
  torusShells,
} from '../../../placement/replication/lower-bound.js';
import { ALGORITHMS, greedyPlacement, rebalance } from '../../../placement/replication/rebalance.js';
import { Replicas } from '../../../placement/replication/replicas.js';
import { loadGraph } from '../../../replay/pubsub/load-graph.js';
import { distanceIn, wholeReachOf } from '../../../reproduce/replication/networks.js';
import { graphOf, randomDemand, randomGraph, upTo } from './support.js';

const NETWORK_WIDE = ['cooperative', 'holistic', 'holistic-all'];

function problemOn(graph, demand, slots, more = {}) {
  const nodes = graph.origin;
  const holders = demand.map((_, item) => (more.toOrigin ? [] : [item % nodes]));
  const problem = { demand, holders, capacities: upTo(nodes).map(() => slots), reachOf: wholeReachOf(graph), ...more };
  return { ...problem, traffic: (placement) => trafficOf(demand, placement, distanceIn(graph), more.toOrigin) };
}

function randomProblem(seed, hasOrigin, sizeOf) {
  const graph = randomGraph(seed, 7, 2);
  const more = hasOrigin ? { toOrigin: (node) => graph.toOrigin.hops[node] } : {};
  return problemOn(graph, randomDemand(seed, 7, 12, sizeOf), sizeOf ? 9 : 3, more);
}

const toggled = (holders, node, ...items) =>
  holders.map((nodes, item) => {
    if (!items.includes(item)) return nodes;
    return nodes.includes(node) ? nodes.filter((other) => other !== node) : [...nodes, node];
  });

const solve = (problem, algorithm, limits) => rebalance(problem, algorithm, seededRandom(1), limits);

/** Every single addition or swap, found without any of the code under test. */
function* singleChanges({ capacities }, holders) {
  for (const node of capacities.keys()) {
    const held = upTo(holders.length).filter((item) => holders[item].includes(node));
    for (const item of upTo(holders.length).filter((one) => !held.includes(one))) {
      if (held.length < capacities[node]) yield { node, holders: toggled(holders, node, item) };
      for (const out of held) yield { node, holders: toggled(holders, node, item, out) };
    }
  }
}

const losesNothing = (problem, holders) => problem.toOrigin !== undefined || holders.every((nodes) => nodes.length > 0);

describe.each([false, true])('with an origin: %s', (hasOrigin) => {
  it('values each copy at the change in traffic that it makes', () => {
    const problem = randomProblem(3, hasOrigin, (random) => 1 + Math.floor(3 * random()));
    const replicas = new Replicas(problem, 'network');
    const random = seededRandom(1);
    for (const _ of upTo(40)) {
      const offer = Math.floor(random() * replicas.items.length);
      if (replicas.values[offer] < Infinity) replicas.toggle(offer);
    }
    const holders = replicas.holders();
    for (const [node, offers] of replicas.offersAt.entries()) {
      for (const offer of offers.filter((one) => replicas.values[one] < Infinity)) {
        const change = problem.traffic(toggled(holders, node, replicas.items[offer])) - problem.traffic(holders);
        expect(replicas.values[offer] * replicas.sizeOf(offer)).toBeCloseTo(Math.abs(change), 9);
      }
    }
    expect(replicas.items.length).toBeGreaterThan(50);
  });

  it.each(NETWORK_WIDE)('%s ends where no single swap helps', (algorithm) => {
    for (const seed of upTo(8)) {
      const problem = randomProblem(seed, hasOrigin);
      const { replicas, isSettled } = solve(problem, algorithm);
      const holders = replicas.holders();
      const others = [...singleChanges(problem, holders)].filter((one) => losesNothing(problem, one.holders));
      expect(isSettled).toBe(true);
      expect(problem.traffic(holders)).toBeLessThan(
        Math.min(...others.map((one) => problem.traffic(one.holders))) + 1e-8,
      );
    }
  });

  it('cooperative makes the best swap of the whole network in each round', () => {
    const problem = randomProblem(5, hasOrigin);
    let { holders } = problem;
    const { rounds, messages } = solve(problem, 'cooperative');
    expect(rounds).toBeGreaterThan(8);
    expect(messages).toBe(rounds * 7 * 6);
    for (let round = 1; round < rounds; round++) {
      const others = [...singleChanges(problem, holders)].filter((one) => losesNothing(problem, one.holders));
      holders = solve(problem, 'cooperative', { rounds: round }).replicas.holders();
      expect(problem.traffic(holders)).toBeCloseTo(Math.min(...others.map((one) => problem.traffic(one.holders))), 9);
    }
  });

  it('myopic ends where no node can lower its own traffic', () => {
    const problem = randomProblem(2, hasOrigin);
    const graph = randomGraph(2, 7, 2);
    const ownTraffic = (node, holders) => {
      const own = problem.demand.map(({ nodes, rates }) => ({
        nodes: [node],
        rates: [rates[nodes.indexOf(node)] ?? 0],
      }));
      return trafficOf(own, holders, distanceIn(graph), problem.toOrigin);
    };
    const holders = solve(problem, 'myopic', { rounds: 100 }).replicas.holders();
    for (const other of [...singleChanges(problem, holders)].filter((one) => losesNothing(problem, one.holders))) {
      expect(ownTraffic(other.node, holders)).toBeLessThan(ownTraffic(other.node, other.holders) + 1e-8);
    }
  });

  it.each(Object.keys(ALGORITHMS))('%s overfills no cache and loses no item, with unequal sizes', (algorithm) => {
    for (const seed of upTo(15)) {
      const problem = randomProblem(seed, hasOrigin, (random) => 1 + Math.floor(4 * random()));
      let before = problem.traffic(problem.holders);
      for (const rounds of [1, 2, 3, 50]) {
        const holders = solve(problem, algorithm, { rounds }).replicas.holders();
        const used = (node) => sum(problem.demand.map(({ size }, item) => (holders[item].includes(node) ? size : 0)));
        expect(Math.max(...upTo(7).map(used))).toBeLessThanOrEqual(9);
        expect(losesNothing(problem, holders)).toBe(true);
        if (NETWORK_WIDE.includes(algorithm)) expect(problem.traffic(holders)).toBeLessThan(before + 1e-9);
        before = problem.traffic(holders);
      }
    }
  });
});

describe('one cache before an origin', () => {
  const graph = graphOf('0-1');
  const end = (algorithm, items, held, more = {}) => {
    const demand = items.map(([rate, size]) => ({ nodes: [0], rates: [rate], size }));
    const holders = items.map((_, item) => (held.includes(item) ? [0] : []));
    const problem = problemOn(graph, demand, 0, { toOrigin: () => 1, capacities: [4, 0], holders, ...more });
    const after = solve(problem, algorithm).replicas.holders();
    return upTo(items.length).filter((item) => after[item].length > 0);
  };
  const pairs = (text) => text.split(' ').map((pair) => pair.split('x').map(Number));

  it.each(NETWORK_WIDE)('%s evicts several for one only if the gain exceeds their losses together', (algorithm) => {
    expect(end(algorithm, pairs('1x2 2x2 3x4'), [0, 1])).toEqual([2]);
    expect(end(algorithm, pairs('1x2 4x2 2x4'), [0, 1])).toEqual([0, 1]);
  });

  it.each(Object.keys(ALGORITHMS))(
    '%s charges a new copy for its fetch, and trims a cache that shrank',
    (algorithm) => {
      expect(end(algorithm, pairs('2x4 2.5x4'), [0])).toEqual([1]);
      expect(end(algorithm, pairs('2x4 2.5x4'), [0], { fetchCharge: 1 })).toEqual([0]);
      expect(end(algorithm, pairs('2x4 3.5x4'), [0], { fetchCharge: 1 })).toEqual([1]);
      expect(end(algorithm, pairs('2x3 3x3 9x5'), [0, 1])).toEqual([1]);
    },
  );
});

it('stops at its limit of work, with what it has gained so far', () => {
  const problem = randomProblem(1, true);
  const [some, all] = [solve(problem, 'holistic', { work: 200 }), solve(problem, 'holistic')];
  expect([some.isSettled, all.isSettled]).toEqual([false, true]);
  expect(problem.traffic(some.replicas.holders())).toBeLessThan(problem.traffic(problem.holders));
  expect(problem.traffic(some.replicas.holders())).toBeGreaterThan(problem.traffic(all.replicas.holders()));
});

it('gives every item one copy in the off-line greedy, then the copies of largest gain', () => {
  const demand = [9, 2, 1].map((rate) => ({ nodes: [0, 1, 2], rates: [rate, rate, 2 * rate] }));
  const problem = { ...problemOn(graphOf('0-1 1-2'), demand, 0), capacities: [1, 2, 1] };
  expect(greedyPlacement(problem).map((nodes) => nodes.sort())).toEqual([[0, 1], [1], [2]]);
});

describe('the lower bound', () => {
  const shellsOf = (graph) => {
    const hops = upTo(graph.origin).map((node) => graph.hops(node, 0));
    return upTo(Math.max(...hops) + 1).map((distance) => hops.filter((one) => one === distance).length);
  };

  it('counts the shells of the 18-node torus of §4.6.2', async () => {
    expect(torusShells(18, 2)).toEqual([1, 5, 8, 4]);
    expect(shellsOf(await loadGraph('torus:rows=3:columns=3:grids=2'))).toEqual([1, 5, 8, 4]);
    expect(hopsToNearest(torusShells(18, 2), 18)).toBe(51);
  });

  it('counts the shells of rings, and of the Petersen graph from its intersection array', async () => {
    for (const nodes of [7, 8]) expect(ringShells(nodes)).toEqual(shellsOf(await loadGraph(`ring:caches=${nodes}`)));
    expect(distanceRegularShells([3, 2], [1, 1])).toEqual([1, 3, 6]);
  });

  it('is 700 a node on a ring that caches a tenth of equally popular items', () => {
    expect(hopsToNearest(ringShells(50), 10)).toBe(35);
    expect(hopsToNearest(ringShells(50), 2.5)).toBe(4);
    expect(lowerBound(ringShells(50), new Array(1000).fill(0.2), 100)).toBeCloseTo(700 * 50, 6);
    expect(() => lowerBound(ringShells(5), new Array(11).fill(1), 2)).toThrow(/cannot hold 11 items/);
  });

  it('is the minimum over real numbers of copies, and below what the managers reach', async () => {
    const [shells, rates] = [ringShells(8), [5, 2, 1]];
    const cost = (copies) => sum(copies.map((count, item) => rates[item] * count * hopsToNearest(shells, 8 / count)));
    const grid = upTo(151).map((step) => 1 + step / 30);
    const tried = grid.flatMap((a) => grid.filter((b) => 8 - a - b > 1 - 1e-9).map((b) => cost([a, b, 8 - a - b])));
    const bound = lowerBound(shells, rates, 1);
    expect(bound).toBeCloseTo(Math.min(...tried), 6);
    const demand = rates.map((rate) => ({ nodes: upTo(8), rates: new Array(8).fill(rate) }));
    const problem = problemOn(await loadGraph('ring:caches=8'), demand, 1);
    expect(problem.traffic(solve(problem, 'cooperative').replicas.holders()) + 8 * sum(rates)).toBeGreaterThan(bound);
  });
});
