import { definer } from '../common/registry.js';
import type { PrefetchContext, Prefetcher } from '../predictors/prefetcher.js';
import type { Admission, AdmissionContext } from './admission.js';
import type { Manager, ManagerContext } from './manager.js';
import type { Routing, RoutingContext } from './routing.js';

/** One choice on each independent axis. Eviction is one more, and is chosen beside the strategy. */
export interface Strategy {
  admission(context: AdmissionContext): Admission;
  /** The shortest path, asking every cache, by default. */
  routing?(context: RoutingContext): Routing;
  prefetch?(context: PrefetchContext): Prefetcher;
  management?(context: ManagerContext): Manager;
  /** The mobile part's share of each store; no split by default. */
  mobileShare?: number;
  /**
   * No room lies idle: the mobile part takes none until something needs it, `mobileShare` being then its least
   * size, and the regular part keeps whatever fits without an eviction.
   */
  isElastic?: boolean;
}

export const defineStrategy = definer<Strategy, void>();
