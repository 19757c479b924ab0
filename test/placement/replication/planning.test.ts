import { describe, expect, it } from 'vitest';
import { assignReplicas, roundsOf } from '../../../placement/replication/assignment.js';
import { multiplesOfLightest, shareDegrees, storesForMinDegree } from '../../../placement/replication/degrees.js';
import { sum, trafficOf, weightsOf } from '../../../placement/replication/demand.js';
import { bestSites, planStorage, reassign, scoresOf } from '../../../placement/replication/planning.js';
import { votesFor } from '../../../placement/replication/votes.js';
import { graphOf, randomDemand, randomGraph, upTo } from './support.js';

const withOrigin = (graph) => ({ nodeCount: graph.origin, toOrigin: () => graph.toOrigin });
const withoutOrigin = (graph) => ({ nodeCount: graph.origin, toward: (node) => graph.toward(node) });

describe("the thesis's worked example", () => {
  const weights = weightsOf([17, 27, 6].map((rate) => ({ nodes: [0], rates: [rate] })));
  const votes = [
    [0, 3, 5, 0, 2, 2],
    [0, 2, 5, 0, 5, 0],
    [0, 2, 5, 0, 5, 0],
  ].map((row) => new Map([...row.entries()].filter(([, vote]) => vote > 0)));
  const fromOne = (nodes) => nodes.map((node) => node + 1);

  it('gives the weights, scores, sites and assignment of §3.4.3', () => {
    expect(weights).toEqual([0.34, 0.54, 0.12]);
    const scores = scoresOf(6, weights, votes);
    expect(scores).toEqual([0, 2.34, 5, 0, 3.98, 0.68].map((score) => expect.closeTo(score, 12)));
    const sites = bestSites(scores, 3);
    expect(fromOne(sites)).toEqual([3, 5, 2]);
    const plan = assignReplicas({ sites, capacityOf: () => 2, weights, votes, degrees: [2, 2, 2] }, 'seq');
    expect(plan.holders.map((nodes) => fromOne(nodes).sort().join())).toEqual(['2,3', '3,5', '2,5']);
    expect(plan.shortfall).toBe(0);
  });

  it('gives the quotas and rounds of §3.4.5', () => {
    expect(multiplesOfLightest(weights)).toEqual([3, 5, 1]);
    const rounds = [...roundsOf('wrr', weights, [6, 6, 6])].map((round) =>
      upTo(3)
        .map((item) => new Map(round).get(item) ?? 0)
        .join(''),
    );
    expect(rounds).toEqual(['351', '311', '001', '001', '001', '001']);
  });
});

describe('votes', () => {
  it('picks, round by round, the node that a search of all nodes finds to save most', () => {
    for (const seed of upTo(20)) {
      const graph = randomGraph(seed, 14, 3);
      const [item] = randomDemand(seed, 14, 1);
      const { next } = graph.toOrigin;
      const hopsTo = (chosen, node) => (node === 14 || chosen.includes(node) ? 0 : 1 + hopsTo(chosen, next[node]));
      const cost = (chosen) => sum(item.nodes.map((node, at) => item.rates[at] * hopsTo(chosen, node)));
      const chosen = [];
      const [votes] = votesFor(withOrigin(graph), [item], [4]);
      expect(votes.size).toBe(Math.min(4, item.nodes.length));
      for (const [node, saving] of votes) {
        const least = Math.min(...upTo(14).map((other) => cost([...chosen, other])));
        expect(cost([...chosen, node])).toBeCloseTo(least, 9);
        expect(saving * sum(item.rates)).toBeCloseTo(cost(chosen) - least, 9);
        chosen.push(node);
      }
    }
  });

  it('counts one run for each assumed origin, by its chance of publishing', () => {
    const line = withoutOrigin(graphOf('0-1 1-2 2-3'));
    const demand = [{ nodes: upTo(4), rates: [1, 1, 1, 1] }];
    expect(Object.fromEntries(votesFor(line, demand, [1])[0])).toEqual({ 0: 1, 1: 1, 2: 2 });
    expect(Object.fromEntries(votesFor({ ...line, publishing: [0, 0, 0, 3] }, demand, [1])[0])).toEqual({ 1: 3 });
  });
});

describe('degrees', () => {
  it('finds the fewest stores for a least degree, ignoring items nobody wants', () => {
    expect(storesForMinDegree([0.6, 0.3, 0.1, 0], 2, 2, 20)).toEqual({ stores: 8, degrees: [8, 6, 2, 0] });
    expect(() => storesForMinDegree([0.6, 0.3, 0.1], 2, 2, 7)).toThrow(/7 stores of 2 items cannot hold/);
  });

  it('shares spare room by weight, up to the cap', () => {
    const budget = { room: 13, minDegree: 1, maxDegree: () => 9, sizeOf: () => 1 };
    expect(shareDegrees([0.6, 0.3, 0.1], budget)).toEqual([7, 4, 2]);
    expect(shareDegrees([0.6, 0.3, 0.1], { ...budget, maxDegree: () => 5 })).toEqual([5, 5, 3]);
    expect(() => shareDegrees([0.6, 0.3, 0.1], { ...budget, room: 2 })).toThrow(/too small/);
  });
});

describe('a plan', () => {
  it('lets a light item reach its favourite store under wrr, and reports a shortfall', () => {
    const votes = [new Map([[0, 2]]).set(1, 1), new Map([[1, 1]])];
    const problem = { sites: [0, 1, 2], capacityOf: () => 1, weights: [0.5, 0.5], degrees: [2, 2], votes };
    expect(assignReplicas(problem, 'seq')).toEqual({ holders: [[0, 1], [2]], shortfall: 1 });
    expect(assignReplicas(problem, 'wrr')).toEqual({ holders: [[0, 2], [1]], shortfall: 1 });
  });

  it.each([withOrigin, withoutOrigin])('keeps to its sites and capacities with unequal sizes: %#', (view) => {
    const graph = randomGraph(1, 30);
    const demand = randomDemand(2, 30, 40, (random) => 1 + Math.floor(3 * random()));
    const network = { ...view(graph), candidates: upTo(20) };
    const plan = planStorage(network, demand, { stores: 5, capacity: 50 });
    expect(plan.sites.filter((site) => site < 20)).toHaveLength(5);
    for (const node of upTo(30)) {
      const used = sum(demand.map(({ size }, item) => size * plan.holders[item].filter((one) => one === node).length));
      expect(used).toBeLessThanOrEqual(plan.sites.includes(node) ? 50 : 0);
    }
    expect(plan.holders.flat().length + plan.shortfall).toBe(sum(plan.degrees));
    expect(() => planStorage(network, demand, { stores: 21, capacity: 50 })).toThrow(/from 1 to 20/);
  });

  it('follows demand to the other site on reassignment', () => {
    const graph = graphOf('0-1 0-2');
    const demand = (a, b) => [a, b].map((node) => ({ nodes: [node], rates: [1] }));
    const plan = planStorage(withOrigin(graph), demand(1, 2), { stores: 2, capacity: 1 });
    expect(plan.holders).toEqual([[1], [2]]);
    const traffic = ({ holders }) => trafficOf(demand(2, 1), holders, (a, b) => graph.hops(a, b));
    expect(traffic(plan)).toBe(4);
    expect(traffic(reassign(withOrigin(graph), demand(2, 1), plan.sites, { capacity: 1 }))).toBe(0);
  });
});
