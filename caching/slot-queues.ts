import { withRoomFor } from '../common/arrays.js';
import { NONE } from '../common/ids.js';

/** Numbered queues of slots, oldest to newest, with removal from anywhere. A slot is in at most one queue. */
export class SlotQueues {
  /** Pairs of (older, newer) per slot. */
  private links = new Int32Array(16);
  /** Pairs of (oldest, newest) per queue. */
  private ends: Int32Array;

  constructor(queueCount = 1) {
    this.ends = new Int32Array(2 * queueCount).fill(NONE);
  }

  /** Makes room for a queue beyond those asked for at the start. */
  open(queue: number): void {
    this.ends = withRoomFor(this.ends, 2 * queue + 1, NONE);
  }

  oldest(queue: number): number {
    return this.ends[2 * queue];
  }

  newer(slot: number): number {
    return this.links[2 * slot + 1];
  }

  push(queue: number, slot: number): void {
    if (2 * slot >= this.links.length) this.links = withRoomFor(this.links, 2 * slot + 1);
    const { links, ends } = this;
    const newest = ends[2 * queue + 1];
    links[2 * slot] = newest;
    links[2 * slot + 1] = NONE;
    if (newest === NONE) ends[2 * queue] = slot;
    else links[2 * newest + 1] = slot;
    ends[2 * queue + 1] = slot;
  }

  remove(queue: number, slot: number): void {
    const { links, ends } = this;
    const older = links[2 * slot];
    const newer = links[2 * slot + 1];
    if (older === NONE) ends[2 * queue] = newer;
    else links[2 * older + 1] = newer;
    if (newer === NONE) ends[2 * queue + 1] = older;
    else links[2 * newer] = older;
  }

  /** Removes and returns the oldest slot of a queue that is not empty. */
  shift(queue: number): number {
    const slot = this.ends[2 * queue];
    this.remove(queue, slot);
    return slot;
  }

  moveToNewest(queue: number, slot: number): void {
    this.remove(queue, slot);
    this.push(queue, slot);
  }
}
