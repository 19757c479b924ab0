import { evictions } from '../caching/evictions.js';
import { badOption } from '../common/errors.js';
import type { Capacity } from '../common/quantities.js';
import type { Random } from '../common/random.js';
import type { NetworkView } from './network-view.js';
import { NodeStore } from './node-store.js';
import type { PrefetchTotals } from './prefetch-ledger.js';
import { strategies } from './strategies.js';

export interface LoneStoreOptions {
  strategy: string;
  eviction: string;
  capacity: Capacity;
  random: Random;
  totals: PrefetchTotals;
  onEvict?: (object: number) => void;
}

/** The store of a live edge: the policies of a replay, on a network of one cache before the origin. */
export function createLoneStore(options: LoneStoreOptions): NodeStore {
  const { capacity, random } = options;
  const strategy = strategies.choose(options.strategy).create();
  const view: NetworkView = {
    cacheCount: 1,
    unit: capacity.unit,
    capacity: (node) => (node === 0 ? store.regular.capacity : 0),
    betweenness: () => 0,
  };
  if (strategy.routing?.(view).detour)
    throw badOption(`${options.strategy} reroutes requests, so it runs only in a replay`);
  const store = new NodeStore({
    ...options,
    node: 0,
    eviction: evictions.choose(options.eviction),
    admission: strategy.admission({ view, random }),
    mobileShare: strategy.mobileShare ?? 0,
    isElastic: strategy.isElastic,
  });
  return store;
}
