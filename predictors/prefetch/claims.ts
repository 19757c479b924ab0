import { SlotTable } from '../../caching/slot-table.js';
import { withRoomFor } from '../../common/arrays.js';
import { NONE } from '../../common/ids.js';
import { conditional } from '../learned/tally.js';

/** Leaves room in a key for the edge. Live objects are digests, so two that agree this far are very rare. */
const OBJECT_SPAN = 2 ** 36;

/** The clients that may want each object at each edge, so that a copy is made once and kept while any does. */
export class Claims {
  private readonly table = new SlotTable();
  private claimants = new Int32Array(8);
  private chances = new Float64Array(8);
  private copied = new Uint8Array(8);

  /** Gives the claim's slot, which lasts until it is released as often as it was added. */
  add(object: number, edge: number, chance: number): number {
    const key = conditional(object % OBJECT_SPAN, edge);
    let slot = this.table.find(key);
    if (slot === NONE) {
      slot = this.table.add(key);
      this.claimants = withRoomFor(this.claimants, slot);
      this.chances = withRoomFor(this.chances, slot);
      this.copied = withRoomFor(this.copied, slot);
      this.chances[slot] = this.copied[slot] = 0;
    }
    this.claimants[slot]++;
    this.chances[slot] += chance;
    return slot;
  }

  /** The handovers that the copy is expected to save, over all its claimants. */
  chance(slot: number): number {
    return this.chances[slot];
  }

  isCopied(slot: number): boolean {
    return this.copied[slot] === 1;
  }

  markCopied(slot: number): void {
    this.copied[slot] = 1;
  }

  /** True if that was the last claim on a copy that had been made. */
  release(slot: number, chance: number): boolean {
    this.chances[slot] -= chance;
    if (--this.claimants[slot] > 0) return false;
    this.table.remove(slot);
    return this.copied[slot] === 1;
  }
}
