import { withRoomFor } from '../common/arrays.js';
import { NONE } from '../common/ids.js';
import { SlotQueues } from './slot-queues.js';

const CHAIN = 0;

/**
 * Slots ordered by a count that rises one at a time, in constant time a step (Shah, Mitra and Matani, 2010).
 * Among equal counts, the slot that reached the count first comes first.
 */
export class CountBuckets {
  private readonly members = new SlotQueues();
  private bucketOf = new Int32Array(8);
  /** Per bucket. Bucket 0 is the empty head of a ring ordered by count. */
  private counts = new Float64Array(8);
  private higher = new Int32Array(8);
  private lower = new Int32Array(8);
  private readonly freeBuckets: number[] = [];
  private bucketsMade = 1;

  countOf(slot: number): number {
    return this.counts[this.bucketOf[slot]];
  }

  /** The first slot of the lowest count, or NONE. */
  lowest(): number {
    const bucket = this.higher[CHAIN];
    return bucket === CHAIN ? NONE : this.members.oldest(bucket);
  }

  /** Adds a slot with a count of 1. */
  add(slot: number): void {
    this.bucketOf = withRoomFor(this.bucketOf, slot);
    this.join(this.bucketAbove(CHAIN), slot);
  }

  increment(slot: number): void {
    const target = this.bucketAbove(this.bucketOf[slot]);
    this.remove(slot);
    this.join(target, slot);
  }

  remove(slot: number): void {
    const bucket = this.bucketOf[slot];
    this.members.remove(bucket, slot);
    if (this.members.oldest(bucket) !== NONE) return;
    this.higher[this.lower[bucket]] = this.higher[bucket];
    this.lower[this.higher[bucket]] = this.lower[bucket];
    this.freeBuckets.push(bucket);
  }

  private join(bucket: number, slot: number): void {
    this.bucketOf[slot] = bucket;
    this.members.push(bucket, slot);
  }

  /** The bucket whose count is one more, made if need be. */
  private bucketAbove(bucket: number): number {
    const count = this.counts[bucket] + 1;
    const next = this.higher[bucket];
    if (this.counts[next] === count) return next;
    const made = this.freeBuckets.pop() ?? this.makeBucket();
    this.counts[made] = count;
    this.higher[made] = next;
    this.lower[made] = bucket;
    this.higher[bucket] = made;
    this.lower[next] = made;
    return made;
  }

  private makeBucket(): number {
    const bucket = this.bucketsMade++;
    this.counts = withRoomFor(this.counts, bucket);
    this.higher = withRoomFor(this.higher, bucket);
    this.lower = withRoomFor(this.lower, bucket);
    this.members.open(bucket);
    return bucket;
  }
}
