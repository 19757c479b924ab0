import { sum } from '../placement/replication/demand.js';
import { votesFor } from '../placement/replication/votes.js';
import type { CampusTree, Sizes } from './campus-tree.js';
import { hitCurve } from './hit-curve.js';
import { between, type Requests } from './requests.js';
import { type PlanSettings, STEPS } from './settings.js';
import { byLoad, bySavings, type Prospect, type SizingRule } from './sizing.js';

const GATEWAY_SHARES = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1];

type Limits = Pick<PlanSettings, 'budget' | 'caches' | 'edgesOnly'>;

/** Names the nodes below the gateway that may get a cache. */
type Layout = (requests: Requests) => readonly number[];

/** Bytes asked for, by edge. */
export function loadsOf(tree: CampusTree, { edges, objects, sizes }: Requests): number[] {
  const loads = tree.edges.map(() => 0);
  for (let row = 0; row < edges.length; row++) loads[edges[row]] += sizes[objects[row]];
  return loads;
}

function layoutsFor(tree: CampusTree, { caches, edgesOnly }: Limits): Layout[] {
  const { edges, next, gateway } = tree;
  const switches = [...new Set(edges.map((edge) => (next[edge] === gateway ? edge : next[edge])))];
  if (edgesOnly || edges.every((edge) => next[edge] === gateway)) return [() => edges];
  // Sourlas's greedy choice of stores mixes the levels: a very busy edge, and the switches of quieter buildings.
  const greedy: Layout = (requests) => {
    const candidates = [...edges, ...switches];
    const network = { nodeCount: tree.origin, candidates, toOrigin: () => ({ next, hops: tree.costs }) };
    const [votes] = votesFor(network, [{ nodes: edges, rates: loadsOf(tree, requests) }], [caches ?? switches.length]);
    return [...votes.keys()];
  };
  return [() => edges, () => switches, greedy];
}

/**
 * Where caches should go, and how large. Every mix of a layout, a sizing rule and a share for the gateway is fitted
 * to the first half of the requests and tried on the second, so that none wins by fitting noise. The best is then
 * fitted to them all.
 */
export async function design(
  tree: CampusTree,
  requests: Requests,
  limits: Limits,
  onProgress: (share: number) => Promise<void> | void = () => {},
): Promise<Sizes> {
  const { budget, caches = STEPS, edgesOnly } = limits;
  const step = Math.floor(budget / STEPS);
  const prospectsIn = (layout: Layout, known: Requests): Prospect[] =>
    [...tree.streamsAt(layout(known), known)]
      .filter(([, stream]) => stream.length > 0)
      .map(([node, stream]) => ({
        node,
        load: sum(stream.map((object) => known.sizes[object])),
        savings: hitCurve(stream, known.sizes, step, STEPS).map((bytes) => bytes * tree.costs[node]),
      }));
  const sizesOf = (prospects: Prospect[], rule: SizingRule, share: number): Sizes => {
    const atGateway = Math.round(share * STEPS);
    const steps = rule(prospects, STEPS - atGateway, caches - Number(atGateway > 0));
    if (atGateway > 0) steps.set(tree.gateway, atGateway);
    return new Map([...steps].map(([node, count]) => [node, count * step]));
  };

  const half = Math.ceil(requests.edges.length / 2);
  const shares = edgesOnly ? [0] : caches === 1 ? [0, 1] : GATEWAY_SHARES;
  const recipes = layoutsFor(tree, limits).flatMap((layout) => {
    const prospects = prospectsIn(layout, between(requests, 0, half));
    return shares.flatMap((share) => [bySavings, byLoad].map((rule) => ({ layout, prospects, share, rule })));
  });
  let best = { ...recipes[0], traffic: Number.POSITIVE_INFINITY, count: 0 };
  for (const [index, recipe] of recipes.entries()) {
    const sizes = sizesOf(recipe.prospects, recipe.rule, recipe.share);
    const traffic = tree.traffic(sizes, requests, half);
    const isBetter = traffic < best.traffic || (traffic === best.traffic && sizes.size < best.count);
    if (isBetter) best = { ...recipe, traffic, count: sizes.size };
    await onProgress((index + 1) / recipes.length);
  }
  return sizesOf(prospectsIn(best.layout, requests), best.rule, best.share);
}
