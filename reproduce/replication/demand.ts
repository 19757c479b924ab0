import { NONE } from '../../common/ids.js';
import { type Random, randomIndex, shuffled } from '../../common/random.js';
import { type ItemDemand, sum } from '../../placement/replication/demand.js';
import type { Graph } from '../../replay/topology/graph.js';
import { wholeReachOf } from './networks.js';

export const indexes = (count: number) => Array.from({ length: count }, (_, index) => index);

/** A negative exponent reverses the ranking. */
export function zipfShares(count: number, exponent: number): number[] {
  const weights = indexes(count).map((index) => (exponent < 0 ? count - index : index + 1) ** -Math.abs(exponent));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** Each node makes `rate` requests a second, with a Zipf exponent of its own. */
export function demandByExponents(exponents: readonly number[], items: number, rate: number): ItemDemand[] {
  const shares = new Map([...new Set(exponents)].map((exponent) => [exponent, zipfShares(items, exponent)]));
  const byNode = exponents.map((exponent) => shares.get(exponent) as number[]);
  const nodes = indexes(exponents.length);
  return indexes(items).map((item) => ({ nodes, rates: byNode.map((ofNode) => rate * ofNode[item]) }));
}

/** Confines each item to the nodes nearest its centre. Their numbers follow Zipf's law, the largest being all. */
export function confined(graph: Graph, demand: readonly ItemDemand[], exponent: number, random: Random): ItemDemand[] {
  const shares = zipfShares(demand.length, exponent);
  const largest = Math.max(...shares);
  const reachOf = wholeReachOf(graph);
  return demand.map(({ rates }, item) => {
    const nearest = reachOf(randomIndex(random, graph.origin)).nodes;
    const nodes = nearest.slice(0, Math.ceil((graph.origin * shares[item]) / largest));
    return { nodes, rates: nodes.map((node) => rates[node]) };
  });
}

/**
 * Each node's region. The regions' sizes follow Zipf's law; each grows from a random centre over the nearest
 * nodes that are still free, and the nodes left over join the nearest region.
 */
export function regionsOf(graph: Graph, count: number, sizeExponent: number, random: Random): number[] {
  const reachOf = wholeReachOf(graph);
  const regions = new Array<number>(graph.origin).fill(NONE);
  const isFree = (node: number) => regions[node] === NONE;
  for (const [region, share] of zipfShares(count, sizeExponent).entries()) {
    const [centre] = shuffled(indexes(graph.origin).filter(isFree), random);
    const members = reachOf(centre).nodes.filter(isFree);
    for (const node of members.slice(0, Math.floor(share * graph.origin + 1e-9))) regions[node] = region;
  }
  return regions.map((_, node) => regions[reachOf(node).nodes.find((other) => !isFree(other)) as number]);
}

/** At 1 demand is uniform, and at 2 it is inverted. */
export const shifted = (exponents: readonly number[], shift: number) => exponents.map((z) => (1 - shift) * z);

/** Eq. 6.8, for each node. */
export function drifted(exponents: readonly number[], amount: number, random: Random): number[] {
  return exponents.map((z) => {
    const change = (2 * random() - 1) * amount;
    return z === 0 ? change : z * (1 + change);
  });
}
