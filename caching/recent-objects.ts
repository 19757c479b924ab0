import { withRoomFor } from '../common/arrays.js';
import { NONE } from '../common/ids.js';
import { SlotQueues } from './slot-queues.js';
import { SlotTable } from './slot-table.js';

const RECENCY = 0;

/** The names of the objects met most recently, each with a count. A name can be pinned, and then is never dropped. */
export class RecentObjects {
  private readonly rows = new SlotTable();
  private readonly order = new SlotQueues();
  private counts = new Float64Array(8);
  private pins = new Uint8Array(8);
  private unpinned = 0;

  get size(): number {
    return this.rows.size;
  }

  /** The object's row, or NONE. */
  find(object: number): number {
    return this.rows.find(object);
  }

  objectAt(row: number): number {
    return this.rows.keyAt(row);
  }

  countAt(row: number): number {
    return row === NONE ? 0 : this.counts[row];
  }

  setCount(row: number, count: number): void {
    this.counts[row] = count;
  }

  scaleCounts(factor: number): void {
    for (let row = 0; row < this.counts.length; row++) this.counts[row] *= factor;
  }

  /** Makes a name the most recent, and gives its row. A new one has the count 0, and keeps the unpinned to `limit`. */
  touch(object: number, limit: number): number {
    let row = this.rows.find(object);
    if (row !== NONE) {
      if (!this.isPinned(row)) this.order.moveToNewest(RECENCY, row);
      return row;
    }
    for (; this.unpinned > 0 && this.unpinned >= limit; this.unpinned--) this.rows.remove(this.order.shift(RECENCY));
    row = this.rows.add(object);
    if (row >= this.counts.length) {
      this.counts = withRoomFor(this.counts, row);
      this.pins = withRoomFor(this.pins, row);
    }
    this.counts[row] = 0;
    this.unpin(row);
    return row;
  }

  isPinned(row: number): boolean {
    return this.pins[row] === 1;
  }

  pin(row: number): void {
    this.pins[row] = 1;
    this.order.remove(RECENCY, row);
    this.unpinned--;
  }

  unpin(row: number): void {
    this.pins[row] = 0;
    this.order.push(RECENCY, row);
    this.unpinned++;
  }
}
