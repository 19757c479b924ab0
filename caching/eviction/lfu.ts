import { CountBuckets } from '../count-buckets.js';
import { defineEviction, type EvictionPolicy } from '../eviction-policy.js';

class Lfu implements EvictionPolicy {
  private readonly uses = new CountBuckets();

  inserted(slot: number): void {
    this.uses.add(slot);
  }

  hit(slot: number): void {
    this.uses.increment(slot);
  }

  evict(): number {
    const slot = this.uses.lowest();
    this.uses.remove(slot);
    return slot;
  }

  removed(slot: number): void {
    this.uses.remove(slot);
  }
}

export const lfu = defineEviction({
  name: 'lfu',
  summary: 'evicts the object used least often since it was inserted',
  create: () => new Lfu(),
});
