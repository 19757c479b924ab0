import { withRoomFor } from './arrays.js';
import { NONE } from './ids.js';

/** A priority queue of dense ids, lowest priority first; equal priorities leave in the order they were set. */
export class IdHeap {
  size = 0;
  /** By place in the heap. */
  private ids = new Int32Array(16);
  private priorities = new Float64Array(16);
  private turns = new Float64Array(16);
  /** By id. */
  private places = new Int32Array(16).fill(NONE);
  private nextTurn = 0;

  /** Infinity when empty. */
  get lowestPriority(): number {
    return this.size === 0 ? Number.POSITIVE_INFINITY : this.priorities[0];
  }

  /** The id that `pop` would give. */
  peek(): number {
    return this.ids[0];
  }

  /** Adds an id, or moves it if it is already queued. */
  set(id: number, priority: number): void {
    if (id >= this.places.length) this.places = withRoomFor(this.places, id, NONE);
    let place = this.places[id];
    if (place === NONE) {
      place = this.size++;
      if (place === this.ids.length) {
        this.ids = withRoomFor(this.ids, place);
        this.priorities = withRoomFor(this.priorities, place);
        this.turns = withRoomFor(this.turns, place);
      }
    }
    this.settle(place, id, priority, this.nextTurn++);
  }

  /** Removes and returns the first id of a heap that is not empty. */
  pop(): number {
    const id = this.ids[0];
    this.delete(id);
    return id;
  }

  delete(id: number): void {
    const place = id < this.places.length ? this.places[id] : NONE;
    if (place === NONE) return;
    this.places[id] = NONE;
    const last = --this.size;
    if (place !== last) this.settle(place, this.ids[last], this.priorities[last], this.turns[last]);
  }

  /** Moves the hole at `start` up or down to where the entry belongs, and puts the entry there. */
  private settle(start: number, id: number, priority: number, turn: number): void {
    const { ids, priorities, turns, places, size } = this;
    let hole = start;
    for (;;) {
      let from = (hole - 1) >> 1;
      const rises =
        hole <= start &&
        hole > 0 &&
        (priority < priorities[from] || (priority === priorities[from] && turn < turns[from]));
      if (!rises) {
        from = 2 * hole + 1;
        if (hole < start || from >= size) break;
        const right = from + 1;
        if (right < size) {
          const gap = priorities[right] - priorities[from];
          if (gap < 0 || (!(gap > 0) && turns[right] < turns[from])) from = right;
        }
        if (priority < priorities[from] || (priority === priorities[from] && turn < turns[from])) break;
      }
      ids[hole] = ids[from];
      priorities[hole] = priorities[from];
      turns[hole] = turns[from];
      places[ids[hole]] = hole;
      hole = from;
    }
    ids[hole] = id;
    priorities[hole] = priority;
    turns[hole] = turn;
    places[id] = hole;
  }
}
