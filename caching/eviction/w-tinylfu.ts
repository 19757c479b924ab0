import { NONE } from '../../common/ids.js';
import { type CacheView, defineEviction, type EvictionPolicy } from '../eviction-policy.js';
import { FrequencySketch } from '../frequency-sketch.js';
import { WeightedQueues } from '../weighted-queues.js';

const WINDOW = 0;
const PROBATION = 1;
const PROTECTED = 2;
const PROTECTED_SHARE = 0.8;

class WTinyLfu implements EvictionPolicy {
  private readonly queues: WeightedQueues;
  private readonly sketch: FrequencySketch;
  private newcomerWeight = 0;

  constructor(
    private readonly cache: CacheView,
    private readonly windowShare: number,
    sample: number,
  ) {
    this.sketch = new FrequencySketch(sample);
    this.queues = new WeightedQueues(3, cache);
  }

  arriving(object: number, weight: number): void {
    this.newcomerWeight = weight;
    this.sketch.record(object);
  }

  inserted(slot: number): void {
    this.sketch.fit(this.cache.count);
    this.queues.push(WINDOW, slot);
    this.newcomerWeight = 0;
    this.drainWindow();
  }

  hit(slot: number): void {
    const { queues } = this;
    this.sketch.record(this.cache.objectAt(slot));
    queues.move(slot, queues.queueOf(slot) === WINDOW ? WINDOW : PROTECTED);
    const protectedLimit = PROTECTED_SHARE * (this.cache.capacity - this.windowLimit());
    while (queues.weight(PROTECTED) > protectedLimit) queues.move(queues.oldest(PROTECTED), PROBATION);
  }

  evict(): number {
    const { queues } = this;
    const candidate = this.drainWindow();
    const resident = queues.oldest(queues.oldest(PROBATION) === NONE ? PROTECTED : PROBATION);
    let victim = resident;
    if (resident === NONE) victim = queues.oldest(WINDOW);
    else if (candidate !== NONE && this.frequency(candidate) <= this.frequency(resident)) victim = candidate;
    queues.remove(victim);
    return victim;
  }

  removed(slot: number): void {
    this.queues.remove(slot);
  }

  private frequency(slot: number): number {
    return this.sketch.estimate(this.cache.objectAt(slot));
  }

  private windowLimit(): number {
    return Math.max(1, Math.floor(this.cache.capacity * this.windowShare));
  }

  /** Moves the window's overflow to the main part while that has room; gives the first object left waiting. */
  private drainWindow(): number {
    const { queues, cache } = this;
    const limit = this.windowLimit();
    while (queues.weight(WINDOW) + this.newcomerWeight > limit) {
      const slot = queues.oldest(WINDOW);
      if (slot === NONE) break;
      if (queues.weight(PROBATION) + queues.weight(PROTECTED) + cache.weightAt(slot) > cache.capacity - limit)
        return slot;
      queues.move(slot, PROBATION);
    }
    return NONE;
  }
}

export const wTinyLfu = defineEviction({
  name: 'w-tinylfu',
  summary: 'an object leaving a small LRU window stays only if it is used more often than the one it would replace',
  credit: 'Einziger, Friedman and Manes, 2017',
  parameters: {
    window: { summary: "the window's share of the cache", default: 0.01, min: 0, max: 1 },
    sample: { summary: 'uses per cached object between halvings of the counts', default: 10, min: 1, max: 1000 },
  },
  create: ({ cache }, { window, sample }) => new WTinyLfu(cache, window, sample),
});
