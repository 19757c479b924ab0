import type { Random } from '../common/random.js';
import { definer } from '../common/registry.js';

/**
 * Orders one cache's objects for eviction. It knows them by slot: a small number that stays the same while
 * the object is cached and is reused afterwards.
 */
export interface EvictionPolicy {
  /** An object is about to be inserted; comes before any eviction that makes room for it. */
  arriving?(object: number, weight: number): void;
  inserted(slot: number): void;
  hit(slot: number): void;
  /** Picks a victim from a cache that is not empty, and forgets it. */
  evict(): number;
  /** The object was removed for a reason other than eviction. */
  removed(slot: number): void;
}

/** What a policy may read of its cache. A weight is 1 or a byte count, as the capacity is. */
export interface CacheView {
  readonly capacity: number;
  readonly count: number;
  objectAt(slot: number): number;
  weightAt(slot: number): number;
}

/** The position in the request sequence at which an object is next asked for; Infinity for never. */
export type NextUse = (object: number) => number;

export interface EvictionContext {
  cache: CacheView;
  random: Random;
  /** Gives the future, where the driver has one; throws where it has none. */
  foresee(): NextUse;
}

export const defineEviction = definer<EvictionPolicy, EvictionContext>();
