import { withRoomFor } from '../common/arrays.js';
import { NONE } from '../common/ids.js';

const GOLDEN_RATIO_32 = 0x9e3779b1 | 0;

/** While a table is small, eight buckets a slot cost little and spare most chains, whose branches mispredict. */
const SPARSE_BUCKETS = 8192;

/**
 * Maps keys (whole numbers from 0 to 2^53) to small, reused slot numbers, so that per-key state can live in
 * typed arrays. A chained hash table that allocates only when it doubles.
 */
export class SlotTable {
  size = 0;
  private keys = new Float64Array(8);
  /** The next slot in the same bucket, or in the free list. */
  private chain = new Int32Array(8);
  private buckets = new Int32Array(64).fill(NONE);
  private shift = 26;
  private slotsMade = 0;
  private firstFree = NONE;
  /** A stream's newest segment is above every key so far, and is then missed without touching the arrays. */
  private highestKey = NONE;
  /** A miss is looked up again when its answer comes. */
  private lastMissed = NONE;

  find(key: number): number {
    if (key > this.highestKey || key === this.lastMissed) return NONE;
    let slot = this.buckets[this.bucketOf(key)];
    while (slot !== NONE && this.keys[slot] !== key) slot = this.chain[slot];
    if (slot === NONE) this.lastMissed = key;
    return slot;
  }

  keyAt(slot: number): number {
    return this.keys[slot];
  }

  /** Adds a key that is not in the table. */
  add(key: number): number {
    let slot = this.firstFree;
    if (slot === NONE) {
      if (this.slotsMade === this.keys.length) this.grow();
      slot = this.slotsMade++;
    } else {
      this.firstFree = this.chain[slot];
    }
    this.keys[slot] = key;
    this.lastMissed = NONE;
    if (key > this.highestKey) this.highestKey = key;
    this.link(slot);
    this.size++;
    return slot;
  }

  remove(slot: number): void {
    const { chain, buckets } = this;
    const bucket = this.bucketOf(this.keys[slot]);
    let before = buckets[bucket];
    if (before === slot) {
      buckets[bucket] = chain[slot];
    } else {
      while (chain[before] !== slot) before = chain[before];
      chain[before] = chain[slot];
    }
    this.keys[slot] = NONE;
    chain[slot] = this.firstFree;
    this.firstFree = slot;
    this.size--;
  }

  keysBySlot(): Float64Array {
    return this.keys.subarray(0, this.slotsMade);
  }

  *slots(): Generator<number> {
    for (let slot = 0; slot < this.slotsMade; slot++) if (this.keys[slot] !== NONE) yield slot;
  }

  private bucketOf(key: number): number {
    return Math.imul(key, GOLDEN_RATIO_32) >>> this.shift;
  }

  private link(slot: number): void {
    const bucket = this.bucketOf(this.keys[slot]);
    this.chain[slot] = this.buckets[bucket];
    this.buckets[bucket] = slot;
  }

  /** Called only when every slot is taken, so there is no free list to keep. */
  private grow(): void {
    this.keys = withRoomFor(this.keys, this.slotsMade);
    this.chain = new Int32Array(this.keys.length);
    const buckets = Math.max(2 * this.keys.length, Math.min(SPARSE_BUCKETS, 8 * this.keys.length));
    this.buckets = new Int32Array(buckets).fill(NONE);
    this.shift = 32 - Math.log2(buckets);
    for (let slot = 0; slot < this.slotsMade; slot++) this.link(slot);
  }
}
