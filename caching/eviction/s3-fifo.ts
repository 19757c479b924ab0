import { withRoomFor } from '../../common/arrays.js';
import { NONE } from '../../common/ids.js';
import { type CacheView, defineEviction, type EvictionPolicy } from '../eviction-policy.js';
import { SlotQueues } from '../slot-queues.js';
import { SlotTable } from '../slot-table.js';
import { WeightedQueues } from '../weighted-queues.js';

const SMALL = 0;
const MAIN = 1;
const MAX_USES = 3;

/** The names of objects lately dropped from the small queue. */
class Ghosts {
  private readonly table = new SlotTable();
  private readonly order = new SlotQueues();
  private weights = new Float64Array(8);
  private total = 0;

  add(object: number, weight: number, limit: number): void {
    if (weight > limit) return;
    while (this.total + weight > limit) this.drop(this.order.oldest(0));
    const slot = this.table.add(object);
    this.weights = withRoomFor(this.weights, slot);
    this.weights[slot] = weight;
    this.total += weight;
    this.order.push(0, slot);
  }

  take(object: number): boolean {
    const slot = this.table.find(object);
    if (slot !== NONE) this.drop(slot);
    return slot !== NONE;
  }

  private drop(slot: number): void {
    this.total -= this.weights[slot];
    this.order.remove(0, slot);
    this.table.remove(slot);
  }
}

class S3Fifo implements EvictionPolicy {
  private readonly queues: WeightedQueues;
  private readonly ghosts = new Ghosts();
  private uses = new Uint8Array(8);
  private newcomerWasGhost = false;

  constructor(
    private readonly cache: CacheView,
    private readonly smallShare: number,
    private readonly threshold: number,
  ) {
    this.queues = new WeightedQueues(2, cache);
  }

  arriving(object: number): void {
    this.newcomerWasGhost = this.ghosts.take(object);
  }

  inserted(slot: number): void {
    this.uses = withRoomFor(this.uses, slot);
    this.uses[slot] = 0;
    this.queues.push(this.newcomerWasGhost ? MAIN : SMALL, slot);
  }

  hit(slot: number): void {
    if (this.uses[slot] < MAX_USES) this.uses[slot]++;
  }

  evict(): number {
    const mainTarget = this.cache.capacity - Math.floor(this.cache.capacity * this.smallShare);
    const slot = this.queues.weight(MAIN) > mainTarget ? NONE : this.victimInSmall(mainTarget);
    const victim = slot === NONE ? this.victimInMain() : slot;
    this.queues.remove(victim);
    return victim;
  }

  removed(slot: number): void {
    this.queues.remove(slot);
  }

  /** NONE if every object in the small queue earned a place in the main one. */
  private victimInSmall(ghostLimit: number): number {
    for (let slot = this.queues.oldest(SMALL); slot !== NONE; slot = this.queues.oldest(SMALL)) {
      if (this.uses[slot] < this.threshold) {
        this.ghosts.add(this.cache.objectAt(slot), this.cache.weightAt(slot), ghostLimit);
        return slot;
      }
      this.uses[slot] = 0;
      this.queues.move(slot, MAIN);
    }
    return NONE;
  }

  private victimInMain(): number {
    for (;;) {
      const slot = this.queues.oldest(MAIN);
      if (this.uses[slot] === 0) return slot;
      this.uses[slot]--;
      this.queues.move(slot, MAIN);
    }
  }
}

export const s3Fifo = defineEviction({
  name: 's3-fifo',
  summary: 'a small queue filters out objects used once before they reach the main queue',
  credit: 'Yang, Zhang, Qiu, Yue and Rashmi, 2023',
  parameters: {
    small: { summary: "the small queue's share of the cache", default: 0.1, min: 0, max: 0.9 },
    threshold: {
      summary: 'hits that earn a place in the main queue',
      default: 2,
      min: 1,
      max: MAX_USES,
      integer: true,
    },
  },
  create: ({ cache }, { small, threshold }) => new S3Fifo(cache, small, threshold),
});
