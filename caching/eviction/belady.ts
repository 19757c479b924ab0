import { IdHeap } from '../../common/id-heap.js';
import { type CacheView, defineEviction, type EvictionPolicy, type NextUse } from '../eviction-policy.js';

class Belady implements EvictionPolicy {
  private readonly furthestFirst = new IdHeap();

  constructor(
    private readonly cache: CacheView,
    private readonly nextUse: NextUse,
  ) {}

  inserted(slot: number): void {
    this.hit(slot);
  }

  hit(slot: number): void {
    this.furthestFirst.set(slot, -this.nextUse(this.cache.objectAt(slot)));
  }

  evict(): number {
    return this.furthestFirst.pop();
  }

  removed(slot: number): void {
    this.furthestFirst.delete(slot);
  }
}

export const belady = defineEviction({
  name: 'belady',
  summary: 'evicts the object needed furthest in the future: the bound for one cache of equal objects (replay only)',
  credit: 'Belady, 1966',
  create: ({ cache, foresee }) => new Belady(cache, foresee()),
});
