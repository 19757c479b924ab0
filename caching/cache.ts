import { withRoomFor } from '../common/arrays.js';
import { badOption } from '../common/errors.js';
import { NONE } from '../common/ids.js';
import type { Capacity } from '../common/quantities.js';
import type { Random } from '../common/random.js';
import type { Choice } from '../common/registry.js';
import type { CacheView, EvictionContext, EvictionPolicy, NextUse } from './eviction-policy.js';
import { SlotTable } from './slot-table.js';

export type EvictionChoice = Choice<EvictionPolicy, EvictionContext>;

export interface CacheOptions {
  capacity: Capacity;
  eviction: EvictionChoice;
  random: Random;
  foresee?: () => NextUse;
  /** Told of each object pushed out to make room, not of those deleted. */
  onEvict?: (object: number) => void;
}

/** Hears of every change to what a cache holds, whatever its cause. */
export interface CacheWatcher {
  stored(object: number, size: number): void;
  dropped(object: number): void;
}

/** Which objects one bounded cache holds. The bytes themselves are the driver's business. */
export class Cache implements CacheView {
  capacity: number;
  used = 0;
  insertions = 0;
  evictions = 0;
  private watchers: CacheWatcher[] | undefined = undefined;
  private readonly table = new SlotTable();
  private readonly countsBytes: boolean;
  private readonly policy: EvictionPolicy;
  private readonly onEvict: CacheOptions['onEvict'];
  private sizes = new Float64Array(8);
  private marks = new Uint8Array(8);

  constructor({ capacity, eviction, random, foresee, onEvict }: CacheOptions) {
    this.capacity = capacity.amount;
    this.countsBytes = capacity.unit === 'bytes';
    this.onEvict = onEvict;
    const noFuture = () => {
      throw badOption(`${eviction.name} has to see the future, so it runs only in a replay`);
    };
    this.policy = eviction.create({ cache: this, random, foresee: foresee ?? noFuture });
  }

  get count(): number {
    return this.table.size;
  }

  watch(watcher: CacheWatcher): void {
    this.watchers = [...(this.watchers ?? []), watcher];
  }

  /** The object's slot, or NONE. Does not count as a use. */
  find(object: number): number {
    return this.table.find(object);
  }

  /** Counts a use of a cached object. */
  touch(slot: number): void {
    this.policy.hit(slot);
  }

  objectAt(slot: number): number {
    return this.table.keyAt(slot);
  }

  sizeAt(slot: number): number {
    return this.sizes[slot];
  }

  weightAt(slot: number): number {
    return this.weightOf(this.sizes[slot]);
  }

  /** One byte that the owner keeps with each object. */
  markAt(slot: number): number {
    return this.marks[slot];
  }

  setMark(slot: number, mark: number): void {
    this.marks[slot] = mark;
  }

  hasRoomFor(size: number): boolean {
    return this.used + this.weightOf(size) <= this.capacity;
  }

  /** Inserts an object that is not cached, evicting as needed. False if it is larger than the whole cache. */
  insert(object: number, size: number, mark = 0): boolean {
    const weight = this.weightOf(size);
    if (weight > this.capacity) return false;
    this.policy.arriving?.(object, weight);
    this.evictDownTo(this.capacity - weight);
    const slot = this.table.add(object);
    if (slot >= this.sizes.length) {
      this.sizes = withRoomFor(this.sizes, slot);
      this.marks = withRoomFor(this.marks, slot);
    }
    this.sizes[slot] = size;
    this.marks[slot] = mark;
    this.used += weight;
    this.insertions++;
    this.policy.inserted(slot);
    if (this.watchers !== undefined) for (const watcher of this.watchers) watcher.stored(object, size);
    return true;
  }

  delete(object: number): boolean {
    const slot = this.table.find(object);
    if (slot === NONE) return false;
    this.policy.removed(slot);
    this.release(slot);
    return true;
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.evictDownTo(capacity);
  }

  /** The object in each slot, or NONE; valid until the cache changes. */
  slotObjects(): Float64Array {
    return this.table.keysBySlot();
  }

  *objects(): Generator<number> {
    for (const slot of this.table.slots()) yield this.table.keyAt(slot);
  }

  /** An empty object still weighs something, or a cache could hold any number of them. */
  private weightOf(size: number): number {
    return this.countsBytes && size > 1 ? size : 1;
  }

  private evictDownTo(limit: number): void {
    while (this.used > limit) {
      const slot = this.policy.evict();
      const object = this.table.keyAt(slot);
      this.release(slot);
      this.evictions++;
      this.onEvict?.(object);
    }
  }

  private release(slot: number): void {
    this.used -= this.weightAt(slot);
    if (this.watchers !== undefined) for (const watcher of this.watchers) watcher.dropped(this.table.keyAt(slot));
    this.table.remove(slot);
  }
}
