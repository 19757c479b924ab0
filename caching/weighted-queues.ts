import { withRoomFor } from '../common/arrays.js';
import type { CacheView } from './eviction-policy.js';
import { SlotQueues } from './slot-queues.js';

/** The segments of a segmented policy: queues that know which slots they hold and how much those weigh. */
export class WeightedQueues {
  private readonly queues: SlotQueues;
  private readonly weights: Float64Array;
  private homes = new Uint8Array(8);

  constructor(
    queueCount: number,
    private readonly cache: CacheView,
  ) {
    this.queues = new SlotQueues(queueCount);
    this.weights = new Float64Array(queueCount);
  }

  weight(queue: number): number {
    return this.weights[queue];
  }

  oldest(queue: number): number {
    return this.queues.oldest(queue);
  }

  queueOf(slot: number): number {
    return this.homes[slot];
  }

  push(queue: number, slot: number): void {
    this.homes = withRoomFor(this.homes, slot);
    this.homes[slot] = queue;
    this.weights[queue] += this.cache.weightAt(slot);
    this.queues.push(queue, slot);
  }

  remove(slot: number): void {
    this.weights[this.homes[slot]] -= this.cache.weightAt(slot);
    this.queues.remove(this.homes[slot], slot);
  }

  /** Makes a slot the newest of a queue, which may be the one it is in. */
  move(slot: number, queue: number): void {
    this.remove(slot);
    this.push(queue, slot);
  }
}
