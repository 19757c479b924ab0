import { SlotTable } from '../../caching/slot-table.js';
import { withRoomFor } from '../../common/arrays.js';
import { NONE } from '../../common/ids.js';
import { rowsBy } from './ranking.js';

/** Over all edges. An entry takes 44 bytes, and tables grow by doubling. */
const MAX_ENTRIES = 1_000_000;
/** A new request weighs more instead of old ones less, until its weight has doubled this often. */
const MAX_DOUBLINGS = 64;

/** What was asked for at one edge, and how long ago its cache last used each object. It knows nothing of clients. */
export class EdgeLog {
  /** All that has passed through the cache, in its unit: no object has sunk further in an LRU order than this grew. */
  turnover = 0;
  private table = new SlotTable();
  private weights = new Float64Array(8);
  private sizes = new Float64Array(8);
  private usedAt = new Float64Array(8);
  private totalWeight = 0;
  private since: number | undefined;

  constructor(private readonly halfLife: number) {}

  get entries(): number {
    return this.table.size;
  }

  /** With a count of 0, notes a use that is not demand. `bulk` is the room that the object takes. */
  add(object: number, size: number, bulk: number, count: number, time: number): void {
    const weight = count * this.weightOfOne(time);
    const slot = this.slotOf(object);
    this.weights[slot] += weight;
    this.totalWeight += weight;
    this.sizes[slot] = size;
    this.usedAt[slot] = this.turnover;
    this.turnover += bulk;
  }

  /** The most room that an object and all used since can take. Infinity for one that is not known. */
  depthOf(object: number): number {
    const slot = this.table.find(object);
    return slot === NONE ? Number.POSITIVE_INFINITY : this.turnover - this.usedAt[slot];
  }

  forgetUses(): void {
    this.usedAt.fill(Number.NEGATIVE_INFINITY);
  }

  /** Faded, and with those for objects that have been dropped. */
  requests(time: number): number {
    const one = this.weightOfOne(time);
    return this.totalWeight / one;
  }

  forEach(time: number, visit: (object: number, size: number, requests: number) => void): void {
    const one = this.weightOfOne(time);
    for (let slot = 0; slot < this.table.size; slot++) {
      if (this.weights[slot] > 0) visit(this.table.keyAt(slot), this.sizes[slot], this.weights[slot] / one);
    }
  }

  /** Keeps the most requested, and gives the rest of the memory back. */
  trim(entries: number): void {
    const { table, weights, sizes, usedAt } = this;
    const kept = rowsBy(weights.subarray(0, table.size)).slice(table.size - entries);
    this.table = new SlotTable();
    for (const slot of kept) this.table.add(table.keyAt(slot));
    [this.weights, this.sizes, this.usedAt] = [weights, sizes, usedAt].map((column) =>
      Float64Array.from(kept, (slot) => column[slot]),
    );
  }

  private slotOf(object: number): number {
    const known = this.table.find(object);
    if (known !== NONE) return known;
    const slot = this.table.add(object);
    this.weights = withRoomFor(this.weights, slot);
    this.sizes = withRoomFor(this.sizes, slot);
    this.usedAt = withRoomFor(this.usedAt, slot);
    return slot;
  }

  private weightOfOne(time: number): number {
    this.since ??= time;
    const doublings = Math.max(0, time - this.since) / this.halfLife;
    if (doublings < MAX_DOUBLINGS) return 2 ** doublings;
    const fade = 2 ** -doublings;
    this.weights = this.weights.map((weight) => weight * fade);
    this.totalWeight *= fade;
    this.since = time;
    return 1;
  }
}

/** SCORE's monitoring: every edge's log, within a bound for each and one for all. */
export class DemandLog {
  entries = 0;
  readonly edges = new Map<number, EdgeLog>();

  constructor(
    /** Seconds; Infinity for plain counts. */
    private readonly halfLife: number,
    private readonly entriesPerEdge: number,
    private readonly maxEntries = MAX_ENTRIES,
  ) {}

  add(edge: number, object: number, size: number, bulk: number, count: number, time: number): void {
    let log = this.edges.get(edge);
    if (!log) {
      log = new EdgeLog(this.halfLife);
      this.edges.set(edge, log);
    }
    this.entries -= log.entries;
    log.add(object, size, bulk, count, time);
    this.entries += log.entries;
    if (log.entries > this.entriesPerEdge) this.halve(log);
    else if (this.entries > this.maxEntries) this.halve(this.longest(log));
  }

  private longest(first: EdgeLog): EdgeLog {
    let longest = first;
    for (const log of this.edges.values()) if (log.entries > longest.entries) longest = log;
    return longest;
  }

  /** By half, so that a new object has time to be asked for again before it is judged. */
  private halve(log: EdgeLog): void {
    const kept = Math.floor(log.entries / 2);
    this.entries -= log.entries - kept;
    log.trim(kept);
  }
}
