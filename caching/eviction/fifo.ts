import { defineEviction, type EvictionPolicy } from '../eviction-policy.js';
import { SlotQueues } from '../slot-queues.js';

export class Fifo implements EvictionPolicy {
  protected readonly order = new SlotQueues();

  inserted(slot: number): void {
    this.order.push(0, slot);
  }

  hit(_slot: number): void {}

  evict(): number {
    return this.order.shift(0);
  }

  removed(slot: number): void {
    this.order.remove(0, slot);
  }
}

export const fifo = defineEviction({
  name: 'fifo',
  summary: 'evicts the object inserted longest ago',
  create: () => new Fifo(),
});
