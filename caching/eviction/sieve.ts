import { withRoomFor } from '../../common/arrays.js';
import { NONE } from '../../common/ids.js';
import { defineEviction, type EvictionPolicy } from '../eviction-policy.js';
import { SlotQueues } from '../slot-queues.js';

class Sieve implements EvictionPolicy {
  private readonly order = new SlotQueues();
  private visited = new Uint8Array(8);
  /** NONE stands for the oldest object. */
  private hand = NONE;

  inserted(slot: number): void {
    this.visited = withRoomFor(this.visited, slot);
    this.visited[slot] = 0;
    this.order.push(0, slot);
  }

  hit(slot: number): void {
    this.visited[slot] = 1;
  }

  evict(): number {
    for (;;) {
      const slot = this.hand === NONE ? this.order.oldest(0) : this.hand;
      this.hand = this.order.newer(slot);
      if (this.visited[slot] === 0) {
        this.order.remove(0, slot);
        return slot;
      }
      this.visited[slot] = 0;
    }
  }

  removed(slot: number): void {
    if (this.hand === slot) this.hand = this.order.newer(slot);
    this.order.remove(0, slot);
  }
}

export const sieve = defineEviction({
  name: 'sieve',
  summary: 'a hand sweeps from old to new and evicts the first object not used since its last pass',
  credit: 'Zhang, Yang, Yue, Vigfusson and Rashmi, 2024',
  create: () => new Sieve(),
});
