import { defineEviction } from '../eviction-policy.js';
import { Fifo } from './fifo.js';

class Lru extends Fifo {
  override hit(slot: number): void {
    this.order.moveToNewest(0, slot);
  }
}

export const lru = defineEviction({
  name: 'lru',
  summary: 'evicts the object used longest ago',
  create: () => new Lru(),
});
