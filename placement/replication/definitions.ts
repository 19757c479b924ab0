import { countParameter, type Definition, type ParameterValues, Registry } from '../../common/registry.js';
import { none } from '../admission/none.js';
import { defineManager, type Manager, type ManagerContext } from '../manager.js';
import { nearestReplica } from '../routing/nearest.js';
import { defineRouting, type Routing, type RoutingContext } from '../routing.js';
import type { Strategy } from '../strategy.js';
import { AdvertisedRouting } from './advertisements.js';
import { ASSIGNMENT_ORDERS, type AssignmentOrder } from './assignment.js';
import { CacheAwareRouting, type CacheAwareSettings } from './cache-aware-routing.js';
import { sum } from './demand.js';
import { plannedStores } from './planned-stores.js';
import { type Algorithm, rebalance } from './rebalance.js';
import { ReplicaManager } from './replica-manager.js';

const credit = 'Sourlas, 2013';

const managerParameters = {
  period: { summary: 'seconds between reviews', default: 300, min: 0.1, max: 1e7 },
  smoothing: { summary: "the latest period's weight in the estimate of demand", default: 0.05, min: 0.001, max: 1 },
  share: { summary: 'the share of each cache that is managed', default: 0.5, min: 0.001, max: 1 },
  charge: { summary: "the requests' worth of traffic that a new copy must save", default: 1, min: 0, max: 1e6 },
  pairs: countParameter('the most pairs of edge and object weighed in a review', 20_000, 1_000_000),
  reach: countParameter('the most caches counted on to answer one edge', 16, 256),
  detour: { summary: 'the longest detour to such a cache; 0 for shortest routing', default: 100, min: 0, max: 100 },
};

const rebalancingParameters = {
  ...managerParameters,
  work: { summary: 'millions of steps, after which a review leaves the rest', default: 20, min: 0.001, max: 1e5 },
};

function rebalancing(name: Algorithm, summary: string) {
  return defineManager({
    name,
    summary,
    credit,
    parameters: rebalancingParameters,
    create: (context, values: ParameterValues<typeof rebalancingParameters>) =>
      new ReplicaManager(context, values, (problem) => {
        const { replicas } = rebalance(problem, name, context.random, { work: values.work * 1e6 });
        return { holders: replicas.holders(), worthwhile: replicas.worthwhileHolders() };
      }),
  });
}

export const replicationManagers: Definition<Manager, ManagerContext>[] = [
  rebalancing('cooperative', 'makes, one at a time, the swap that saves the whole network most traffic'),
  rebalancing('holistic', 'caches take turns to make their swap that saves the whole network most traffic'),
  rebalancing('holistic-all', 'caches take turns to refill with what saves the whole network most traffic'),
  rebalancing('myopic', 'caches take turns to make the swap that saves their own clients most traffic'),
  rebalancing('local', 'each cache holds what its own clients ask for most'),
  defineManager({
    name: 'planned',
    summary: 'objects vote for the sites of stores, and get copies in proportion to their demand',
    credit,
    parameters: {
      order: { summary: 'sequential or weighted round-robin assignment', default: 'wrr', choices: ASSIGNMENT_ORDERS },
      stores: { summary: 'how many caches are used; 0 for all', default: 0, min: 0, max: 100_000, integer: true },
      replan: countParameter('reviews between choices of the sites', 12, 1e6),
      copies: countParameter('the most copies of an object', 64, 1000),
      ...managerParameters,
    },
    create: (context, values) =>
      new ReplicaManager(context, values, plannedStores({ ...values, order: values.order as AssignmentOrder })),
  }),
];

function isTree({ view }: RoutingContext): boolean {
  const degrees = Array.from({ length: view.cacheCount }, (_, node) => view.neighbours(node).length);
  return sum(degrees) === 2 * (view.cacheCount - 1);
}

export const replicationRoutings: Definition<Routing, RoutingContext>[] = [
  defineRouting({
    name: 'cache-aware',
    summary: "the path with the fewest expected hops to a copy, by the caches' measured hit chances",
    credit,
    parameters: {
      search: { summary: "the best path, or the thesis's step rule", default: 'exact', choices: ['exact', 'literal'] },
      allowance: { summary: 'the most hops beyond the shortest path', default: 1, min: 0, max: 4, integer: true },
      period: { summary: 'seconds of observation between iterations', default: 300, min: 0.1, max: 1e7 },
      stable: { summary: "paths stay while this share of each node's would not change", default: 1, min: 0.01, max: 1 },
      iterations: {
        summary: 'paths are frozen after so many; 0 for never',
        default: 0,
        min: 0,
        max: 1e6,
        integer: true,
      },
    },
    // A tree has no paths to choose from.
    create: (context, values) => (isTree(context) ? {} : new CacheAwareRouting(context, values as CacheAwareSettings)),
  }),
  defineRouting({
    name: 'advertised',
    summary: 'hop by hop to the nearest copy that has been advertised, taking equal ways in turn',
    credit,
    parameters: { refresh: { summary: 'seconds between advertisements', default: 10, min: 0, max: 1e7 } },
    create: (context, { refresh }) => new AdvertisedRouting(context, refresh),
  }),
];

// The registry of all routings imports this file, so it cannot be asked.
const nearest = new Registry('routing', [nearestReplica]).choose('nearest');

/** The manager alone fills the caches, so it has the whole of each. */
export const replicationStrategies = replicationManagers.map(
  (manager): Definition<Strategy, void> => ({
    ...manager,
    parameters: { ...manager.parameters, share: { ...managerParameters.share, default: 1 } },
    create: (_, values) => ({
      admission: (context) => none.create(context, {}),
      routing: nearest.create,
      management: (context) => manager.create(context, values),
    }),
  }),
);
