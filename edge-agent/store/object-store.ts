import { NONE } from '../../common/ids.js';
import { createLoneStore } from '../../placement/lone-store.js';
import type { Lookup, NodeStore } from '../../placement/node-store.js';
import type { PrefetchKind, PrefetchTotals } from '../../placement/prefetch-ledger.js';
import type { Fields } from '../http/fields.js';
import type { Settings } from '../options.js';
import { holdBlock } from './blocks.js';
import { Bodies } from './bodies.js';
import { Disk } from './disk.js';
import { type Entry, type Piece, SLICE_BYTES } from './entry.js';
import { restoreFrom } from './restore.js';
import { Split } from './split.js';
import { Weights } from './weights.js';

const MAX_VARIANTS = 16;
/** About what the index takes for each piece, with the heap's slack. */
const INDEX_BYTES = 2500;

/** The room in the regular part that one preload has left. */
export interface Allowance {
  bytesLeft: number;
}

/** Who wanted a piece that has just arrived. */
export interface Interest {
  /** Client requests that were waiting for it. */
  clients: number;
  /** Whether a client's request began the fetch. */
  demanded: boolean;
  prefetch?: PrefetchKind;
  preload?: Allowance;
}

/** The stored responses, by URL and variant. Which pieces come in and go out is decided by the shared `NodeStore`. */
export class ObjectStore {
  readonly bodies: Bodies;
  readonly split: Split;
  /** Rises whenever a piece comes or goes. */
  revision = 0;
  private readonly policy: NodeStore;
  private readonly disk: Disk | undefined;
  /** Newest first. */
  private readonly variants = new Map<string, Entry[]>();
  private readonly pieces = new Map<number, Piece>();
  private readonly weights: Weights;
  private indexedPieces = 0;

  constructor(settings: Settings, totals: PrefetchTotals) {
    const { strategy, admission, eviction, cacheBytes, memoryBytes, data, logger } = settings;
    this.policy = createLoneStore({
      strategy,
      admission,
      eviction,
      capacity: { amount: cacheBytes, unit: 'bytes' },
      random: Math.random,
      totals,
      onEvict: (object) => this.forget(this.pieces.get(object)),
    });
    this.split = new Split(this.policy, settings);
    this.weights = new Weights(cacheBytes, totals);
    this.disk = data === undefined ? undefined : new Disk(data, logger);
    this.bodies = new Bodies(this.disk, memoryBytes, (piece) => this.drop(piece));
    this.makeRoomForIndex(Math.floor(cacheBytes / SLICE_BYTES));
  }

  async restore(): Promise<void> {
    if (this.disk) await restoreFrom(this.disk, this);
  }

  /** Gives a piece from disk a place in the part that it had. False if there is none for it. */
  readmit(piece: Piece, wasMobile: boolean): boolean {
    const weight = this.weights.of(piece);
    const { mobile, regular } = this.policy;
    const part = wasMobile && mobile && mobile.used + weight <= mobile.capacity ? mobile : regular;
    const isHeld = !piece.entry.retired && !this.pieces.has(piece.object) && part.insert(piece.object, weight);
    if (isHeld) this.remember(piece);
    return isHeld;
  }

  match(key: string, request: Fields): Entry | undefined {
    return this.variants.get(key)?.find((entry) => entry.isSelectedBy(request));
  }

  /** Only a strategy that splits the store has a place for prefetched objects. */
  get takesPrefetch(): boolean {
    return this.policy.mobile !== undefined;
  }

  /** The bytes used and allowed in each part, by the policies' weights. */
  get sizes(): Record<'regular' | 'mobile', { used: number; capacity: number; count: number }> {
    const { regular, mobile = { used: 0, capacity: 0, count: 0 } } = this.policy;
    return { regular, mobile };
  }

  get diskState(): 'none' | 'working' | 'failed' {
    if (!this.disk) return 'none';
    return this.disk.isFailing ? 'failed' : 'working';
  }

  knows(key: string): boolean {
    return this.variants.has(key);
  }

  /** Lists a new response in place of those it supersedes. The caller holds it until it has pieces. */
  add(entry: Entry, request?: Fields): void {
    const { key, variant } = entry.record;
    for (const [rank, old] of (this.variants.get(key) ?? []).entries()) {
      const isSuperseded = old.record.variant === variant || (request !== undefined && old.isSelectedBy(request));
      const whole = isSuperseded && !old.record.sliced ? old.pieces.get(0) : undefined;
      if (whole && this.policy.regular.find(whole.object) !== NONE) entry.inheritsPlace = !entry.record.sliced;
      if (isSuperseded || rank >= MAX_VARIANTS - 1) this.retire(old);
    }
    this.variants.set(key, [entry, ...(this.variants.get(key) ?? [])]);
  }

  hold(entry: Entry): void {
    entry.users++;
  }

  release(entry: Entry): void {
    entry.users--;
    this.unlistIfEmpty(entry);
  }

  /** Offers the policies a piece that has arrived, and counts the requests that waited for it. */
  land(entry: Entry, index: number, blocks: Buffer[], interest: Interest): void {
    if (entry.retired || entry.pieces.has(index)) return;
    const size = blocks.reduce((sum, block) => sum + block.length, 0);
    const piece: Piece = { entry, index, object: entry.objectOf(index), size, blocks: [...blocks] };
    const { object } = piece;
    const { policy } = this;
    const { realTime } = entry.record;
    const weight = this.weights.of(piece);
    const { clients, demanded, prefetch, preload } = interest;
    // Two names with one number: the policies can know only one of them.
    this.drop(this.pieces.get(object));
    let held = false;
    if (realTime || prefetch) this.split.makeMobileRoomFor(weight);
    if (demanded) {
      for (let client = 0; client < clients; client++) policy.lookup(object, realTime);
      if (preload && !realTime) held = weight <= preload.bytesLeft && policy.regular.insert(object, weight);
      else if (entry.inheritsPlace && !realTime) held = policy.regular.insert(object, weight);
      else held = policy.offerDirect(object, weight, realTime);
    }
    if (!held && prefetch)
      held = this.weights.inRealBytes(piece, () => policy.storePrefetched(object, weight, prefetch));
    if (!held) return;
    blocks.forEach(holdBlock);
    this.remember(piece);
    piece.saved = this.bodies.save(piece, blocks, policy.regular.find(object) === NONE);
    if (!demanded) for (let client = 0; client < clients; client++) this.use(piece);
  }

  /** A client's request reads a piece. */
  use(piece: Piece): Lookup {
    const { realTime } = piece.entry.record;
    if (this.policy.mobile === undefined || this.policy.mobile.find(piece.object) === NONE) {
      return this.policy.lookup(piece.object, false);
    }
    return this.weights.inRealBytes(piece, () => this.policy.lookup(piece.object, realTime));
  }

  /** Another edge reads a piece, which counts for eviction and not for admission. */
  refresh(piece: Piece): void {
    this.policy.refresh(piece.object);
  }

  /** Gives a piece a fresh place in the regular part, out of a preload's allowance. False if there is no room. */
  keep(piece: Piece, allowance: Allowance): boolean {
    const { mobile, regular } = this.policy;
    const weight = this.weights.of(piece);
    if (this.pieces.get(piece.object) !== piece || weight > Math.min(allowance.bytesLeft, regular.capacity))
      return false;
    allowance.bytesLeft -= weight;
    if (mobile?.delete(piece.object)) regular.insert(piece.object, weight);
    else regular.touch(regular.find(piece.object));
    return true;
  }

  /** Whether a piece is still held, and on disk if there is one. */
  keeps(piece: Piece): boolean {
    return this.pieces.get(piece.object) === piece && (this.disk === undefined || piece.file !== undefined);
  }

  /** Drops the pieces that the disk would not take, so that they can be fetched and written afresh. */
  async dropUnsaved(entry: Entry): Promise<void> {
    for (const piece of [...entry.pieces.values()]) {
      await piece.saved;
      if (!this.keeps(piece)) this.drop(piece);
    }
  }

  /** Drops a prefetched piece that no client has used. */
  withdraw(piece: Piece): void {
    if (this.policy.withdraw(piece.object)) this.forget(piece);
  }

  drop(piece: Piece | undefined): void {
    if (piece === undefined || this.pieces.get(piece.object) !== piece) return;
    this.policy.delete(piece.object);
    this.forget(piece);
  }

  dropFromRegular(key: string): void {
    for (const { pieces } of this.variants.get(key) ?? []) {
      for (const piece of pieces.values()) if (this.policy.regular.find(piece.object) !== NONE) this.drop(piece);
    }
  }

  retire(entry: Entry): void {
    entry.retired = true;
    for (const piece of entry.pieces.values()) this.drop(piece);
    this.unlist(entry);
  }

  /** Retires every variant of a URL, and says how many there were. */
  invalidate(key: string): number {
    const entries = this.variants.get(key) ?? [];
    for (const entry of entries) this.retire(entry);
    return entries.length;
  }

  keys(): Iterable<string> {
    return this.variants.keys();
  }

  *entries(): Generator<Entry> {
    for (const entries of this.variants.values()) yield* entries;
  }

  /** Waits until the disk has caught up. */
  async settled(): Promise<void> {
    await this.disk?.settled();
  }

  /** Finishes the writes, and leaves the folder to the next agent. */
  async close(): Promise<void> {
    await this.disk?.close();
  }

  /** Early, and for good: the allocator seldom gives back memory that blocks have once had. */
  private makeRoomForIndex(pieces: number): void {
    if (pieces <= this.indexedPieces) return;
    this.bodies.setAside((pieces - this.indexedPieces) * INDEX_BYTES);
    this.indexedPieces = pieces;
  }

  private remember(piece: Piece): void {
    this.revision++;
    this.pieces.set(piece.object, piece);
    this.makeRoomForIndex(this.pieces.size);
    piece.entry.pieces.set(piece.index, piece);
  }

  private forget(piece: Piece | undefined): void {
    if (piece === undefined) return;
    this.revision++;
    this.pieces.delete(piece.object);
    piece.entry.pieces.delete(piece.index);
    this.bodies.remove(piece);
    this.unlistIfEmpty(piece.entry);
  }

  private unlistIfEmpty(entry: Entry): void {
    if (entry.users === 0 && entry.pieces.size === 0) this.unlist(entry);
  }

  private unlist(entry: Entry): void {
    const { key } = entry.record;
    const others = this.variants.get(key)?.filter((other) => other !== entry) ?? [];
    if (others.length > 0) this.variants.set(key, others);
    else this.variants.delete(key);
    entry.retired = true;
    this.bodies.removeHead(entry);
  }
}
