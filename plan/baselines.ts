import type { CampusTree, Sizes } from './campus-tree.js';
import { loadsOf } from './design.js';
import type { Requests } from './requests.js';
import { byLoad } from './sizing.js';

export const BASELINES = ['none', 'equal', 'busiest', 'central'] as const;

/**
 * What one might do with the budget without a plan, knowing the same requests. `equal` leaves out the edges where
 * nobody asked for anything, and `busiest` sizes `count` edges by their load.
 */
export function baselinesFor(tree: CampusTree, requests: Requests, budget: number, count: number) {
  const loads = loadsOf(tree, requests);
  const used = tree.edges.filter((edge) => loads[edge] > 0).map((node) => ({ node, load: loads[node] }));
  return {
    none: new Map(),
    equal: new Map(used.map(({ node }) => [node, Math.floor(budget / used.length)])),
    busiest: byLoad(used, budget, count),
    central: new Map([[tree.gateway, budget]]),
  } satisfies Record<(typeof BASELINES)[number], Sizes>;
}
