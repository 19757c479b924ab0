import { Cache, type CacheOptions } from '../caching/cache.js';
import { evictions } from '../caching/evictions.js';
import { NONE } from '../common/ids.js';
import type { Admission, Answer } from './admission.js';
import type { PrefetchKind, PrefetchTotals } from './prefetch-ledger.js';

export type Lookup = 'miss' | 'hit' | 'prefetched';

const DEMANDED = 0;
const PUSHED = 1;
const READ_AHEAD = 2;
const PREFETCHED_AND_USED = 3;

/** However many people pass by, the regular part keeps half of the store. */
const MAX_RESERVED_SHARE = 0.5;

export interface NodeStoreOptions extends CacheOptions {
  node: number;
  admission: Admission;
  /** The mobile part's share of the capacity; 0 for a store that is not split. */
  mobileShare: number;
  /** See `Strategy.isElastic`. */
  isElastic?: boolean;
  totals: PrefetchTotals;
}

/** An answer that has come straight from the origin to one node. */
class DirectAnswer implements Answer {
  object = NONE;
  size = 0;
  realTime = false;
  readonly servedAt = 1;
  readonly fromOrigin = true;
  readonly merged = false;

  constructor(private readonly node: number) {}

  nodeAt(step: number): number {
    return step === 0 ? this.node : NONE;
  }
}

/**
 * One node's cache, split so that neither traffic class evicts the other (Fang, 2013): a regular part under
 * the admission and eviction policies, and a mobile LRU part for all real-time and prefetched objects.
 */
export class NodeStore {
  readonly regular: Cache;
  readonly mobile: Cache | undefined;
  private readonly node: number;
  private readonly admission: Admission;
  private readonly totals: PrefetchTotals;
  private readonly capacity: number;
  private readonly isElastic: boolean;
  private readonly leastMobile: number;
  private readonly direct: DirectAnswer;

  constructor(options: NodeStoreOptions) {
    const { amount, unit } = options.capacity;
    this.node = options.node;
    this.admission = options.admission;
    this.totals = options.totals;
    this.capacity = amount;
    this.isElastic = options.isElastic ?? false;
    this.direct = new DirectAnswer(options.node);
    this.leastMobile = options.mobileShare > 0 ? Math.max(1, Math.round(amount * options.mobileShare)) : 0;
    const mobileAmount = options.isElastic ? 0 : this.leastMobile;
    this.regular = new Cache({ ...options, capacity: { amount: amount - mobileAmount, unit } });
    const { admission, node } = options;
    if (admission.stored || admission.dropped) {
      this.regular.watch({
        stored: (object, size) => admission.stored?.(node, object, size),
        dropped: (object) => admission.dropped?.(node, object),
      });
    }
    if (options.mobileShare > 0) {
      this.mobile = new Cache({
        ...options,
        capacity: { amount: mobileAmount, unit },
        eviction: evictions.choose('lru'),
      });
    }
  }

  get parts(): Cache[] {
    return this.mobile === undefined ? [this.regular] : [this.regular, this.mobile];
  }

  /** Looks without counting a use. */
  holds(object: number): boolean {
    return (this.mobile !== undefined && this.mobile.find(object) !== NONE) || this.regular.find(object) !== NONE;
  }

  /** A client's request reaches this node. */
  lookup(object: number, realTime: boolean): Lookup {
    const { mobile, regular } = this;
    if (mobile !== undefined) {
      const slot = mobile.find(object);
      if (slot !== NONE) return this.useMobile(mobile, slot, realTime);
      if (realTime) return 'miss';
    }
    const slot = regular.find(object);
    if (slot !== NONE) regular.touch(slot);
    this.admission.lookedUp?.(this.node, object, slot !== NONE);
    return slot === NONE ? 'miss' : 'hit';
  }

  /** An answer passes this node, which is at `step` of its route. True if the object is held afterwards. */
  offer(answer: Answer, step: number): boolean {
    const { object, size } = answer;
    if (this.holds(object)) return true;
    if (answer.realTime && this.mobile !== undefined) return this.insertMobile(object, size, DEMANDED);
    return this.admit(answer, step);
  }

  /** `offer`, for a node that fetches from the origin itself. */
  offerDirect(object: number, size: number, realTime: boolean): boolean {
    return this.offer(this.directAnswer(object, size, realTime), 0);
  }

  /** A prefetch has arrived. Its bytes count whether or not there is room. True if the object is held afterwards. */
  storePrefetched(object: number, size: number, kind: PrefetchKind): boolean {
    const isReadAhead = kind === 'read-ahead';
    if (isReadAhead) this.totals.readAheadBytes += size;
    else this.totals.pushedBytes += size;
    return this.holds(object) || this.insertMobile(object, size, isReadAhead ? READ_AHEAD : PUSHED);
  }

  /** Counts a use of an object in the regular part, which admission does not hear of. False if it is not there. */
  refresh(object: number): boolean {
    const slot = this.regular.find(object);
    if (slot !== NONE) this.regular.touch(slot);
    return slot !== NONE;
  }

  /** An object ordered for the regular part has arrived. If it came with another answer, it cost no bytes. */
  storePlaced(object: number, size: number, hasTravelled = true): void {
    if (hasTravelled) this.totals.pushedBytes += size;
    this.mobile?.delete(object);
    if (!this.refresh(object)) this.regular.insert(object, size);
  }

  /** Drops a prefetched copy, unless a client has used it. True if it was dropped. */
  withdraw(object: number): boolean {
    const slot = this.mobile?.find(object) ?? NONE;
    if (this.mobile === undefined || slot === NONE) return false;
    const mark = this.mobile.markAt(slot);
    return (mark === PUSHED || mark === READ_AHEAD) && this.mobile.delete(object);
  }

  delete(object: number): boolean {
    return this.mobile?.delete(object) || this.regular.delete(object);
  }

  /** Moves the split so that the mobile part holds `amount`, within its least size and half of the store. */
  reserve(amount: number): void {
    if (this.mobile === undefined) return;
    const size = Math.max(this.leastMobile, Math.floor(Math.min(amount, this.capacity * MAX_RESERVED_SHARE)));
    this.mobile.resize(size);
    this.regular.resize(this.capacity - size);
  }

  private admit(answer: Answer, step: number): boolean {
    const isWanted = this.admission.admits(answer, step) || (this.isElastic && this.regular.hasRoomFor(answer.size));
    return isWanted && this.regular.insert(answer.object, answer.size);
  }

  private insertMobile(object: number, size: number, mark: number): boolean {
    if (this.mobile === undefined) return false;
    if (this.mobile.capacity < this.leastMobile) this.reserve(0);
    return this.mobile.insert(object, size, mark);
  }

  private useMobile(mobile: Cache, slot: number, realTime: boolean): Lookup {
    const mark = mobile.markAt(slot);
    mobile.touch(slot);
    if (mark === DEMANDED) return 'hit';
    const size = mobile.sizeAt(slot);
    if (mark === PUSHED) this.totals.pushedUsedBytes += size;
    else if (mark === READ_AHEAD) this.totals.readAheadUsedBytes += size;
    mobile.setMark(slot, PREFETCHED_AND_USED);
    if (!realTime) this.offerToRegular(mobile, mobile.objectAt(slot), size);
    return 'prefetched';
  }

  /** Prefetch hides misses from admission; without this, a popular video would never earn a lasting place. */
  private offerToRegular(mobile: Cache, object: number, size: number): void {
    this.admission.lookedUp?.(this.node, object, false);
    if (this.admit(this.directAnswer(object, size, false), 0)) mobile.delete(object);
  }

  private directAnswer(object: number, size: number, realTime: boolean): Answer {
    this.direct.object = object;
    this.direct.size = size;
    this.direct.realTime = realTime;
    return this.direct;
  }
}
