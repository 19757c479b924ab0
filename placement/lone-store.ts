import { evictions } from '../caching/evictions.js';
import { badOption } from '../common/errors.js';
import type { Capacity } from '../common/quantities.js';
import type { Random } from '../common/random.js';
import { chooseStrategy } from './axes.js';
import type { NetworkView, PlacementControl } from './network-view.js';
import { NodeStore } from './node-store.js';
import type { PrefetchTotals } from './prefetch-ledger.js';

export interface LoneStoreOptions {
  strategy: string;
  /** In place of the strategy's own. */
  admission?: string;
  eviction: string;
  capacity: Capacity;
  random: Random;
  totals: PrefetchTotals;
  onEvict?: (object: number) => void;
}

/** The store of a live edge: the policies of a replay, on a network of one cache before the origin. */
export function createLoneStore(options: LoneStoreOptions): NodeStore {
  const { capacity, random } = options;
  const { strategy } = chooseStrategy(options.strategy, { admission: options.admission });
  const view: NetworkView = {
    cacheCount: 1,
    unit: capacity.unit,
    capacity: (node) => (node === 0 ? store.regular.capacity : 0),
    hops: () => 0,
    hopsToOrigin: () => 1,
    betweenness: () => 0,
    cacheBetweenness: () => 0,
    room: () => store.regular.capacity - store.regular.used,
    delay: () => 0,
    delayToOrigin: () => 0,
    nextHop: () => 0,
    holders: (object) => (store.holds(object) ? [0] : []),
    neighbours: () => [],
    homeOf: () => 0,
    holds: (_node, object) => store.holds(object),
  };
  const control: PlacementControl = {
    // With no neighbour to send a copy to, all that could be placed is the answer in hand, and that is admitted.
    place() {},
    remove(_node, object) {
      if (store.delete(object)) options.onEvict?.(object);
    },
  };
  if (strategy.routing?.({ view, random, now: () => 0 }).detour)
    throw badOption(`${options.strategy} reroutes requests, so it runs only in a replay`);
  const store: NodeStore = new NodeStore({
    ...options,
    node: 0,
    eviction: evictions.choose(options.eviction),
    admission: strategy.admission({ view, control, random }),
    mobileShare: strategy.mobileShare ?? 0,
    isElastic: strategy.isElastic,
  });
  return store;
}
