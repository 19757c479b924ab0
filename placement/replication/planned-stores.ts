import { NONE } from '../../common/ids.js';
import type { AssignmentOrder } from './assignment.js';
import { sizeOf, sum } from './demand.js';
import { planStorage, reassign } from './planning.js';
import type { Decide } from './replica-manager.js';
import type { ReplicaProblem } from './replicas.js';
import type { RouteTree } from './votes.js';

export interface PlannedSettings {
  order: AssignmentOrder;
  /** 0 for every cache. */
  stores: number;
  /** Reviews between choices of the sites. */
  replan: number;
  copies: number;
}

/** Chooses sites now and then, and assigns the objects to them anew at every review. */
export function plannedStores({ order, stores, replan, copies }: PlannedSettings): Decide {
  let sites: number[] = [];
  let age = 0;
  return (problem) => {
    const { capacities, demand, fetchCharge, toOrigin } = problem;
    const candidates = [...capacities.keys()].filter((node) => capacities[node] > 0);
    const network = { nodeCount: capacities.length, candidates, toOrigin: routeTrees(problem) };
    const settings = { capacity: (site: number) => capacities[site], order, maxDegree: copies };
    const count = Math.min(stores || candidates.length, candidates.length);
    sites = count === candidates.length ? candidates : sites.filter((site) => capacities[site] > 0);
    const isDue = sites.length < count || (count < candidates.length && ++age >= replan);
    if (demand.length === 0) return { holders: [], worthwhile: [] };
    const plan = isDue
      ? planStorage(network, demand, { ...settings, stores: count })
      : reassign(network, demand, sites, settings);
    if (isDue) [sites, age] = [plan.sites, 0];

    const worthwhile = plan.holders.map((nodes, item) => {
      const requests = sum(demand[item].rates);
      return nodes.filter((node) => requests * (plan.votes[item].get(node) ?? 0) > fetchCharge * toOrigin(node, item));
    });
    const room = capacities.map(() => 0);
    for (const site of sites) room[site] = capacities[site];
    for (const [item, nodes] of worthwhile.entries()) for (const node of nodes) room[node] -= sizeOf(demand[item]);
    // A copy that is there already costs nothing, so it stays while the plan leaves room for it.
    const holders = worthwhile.map((nodes, item) => {
      const all = new Set(nodes);
      for (const node of problem.holders[item]) {
        if (all.has(node) || room[node] < sizeOf(demand[item])) continue;
        room[node] -= sizeOf(demand[item]);
        all.add(node);
      }
      return [...all];
    });
    return { holders, worthwhile };
  };
}

/** A manager knows distances and no links: the next node is the nearest cache that lies on the way. */
function routeTrees({ capacities, demand, reachOf, toOrigin }: Required<ReplicaProblem>): (item: number) => RouteTree {
  const tree = { next: new Int32Array(capacities.length), hops: new Float64Array(capacities.length) };
  return (item) => {
    const done = new Set<number>();
    for (const asker of demand[item].nodes) {
      for (let node = asker; node !== NONE && !done.has(node); node = tree.next[node]) {
        done.add(node);
        const { nodes, distances } = reachOf(node);
        const hops = toOrigin(node, item);
        tree.hops[node] = hops;
        tree.next[node] =
          nodes.find((other, at) => distances[at] > 0 && distances[at] + toOrigin(other, item) === hops) ?? NONE;
      }
    }
    return tree;
  };
}
