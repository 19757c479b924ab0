import { objectKey } from '../../protocol/object-key.js';
import { type Fields, fieldLines } from '../http/fields.js';
import { type Freshness, withheldFields } from '../http/freshness.js';
import { type RangeSpec, resolveRanges, type Span } from '../http/ranges.js';
import { variantOf } from '../http/vary.js';
import { keyHash } from '../nearby/summary.js';

/** A large body is fetched and stored in slices of this size; every body is read and cached in blocks of it. */
export const SLICE_BYTES = 2 ** 20;

/** All that is known of a stored response besides its body. It is written to disk as it stands. */
export interface EntryRecord {
  /** Unique to this version of the response. */
  id: string;
  key: string;
  varyNames: string[];
  variant: string;
  status: number;
  fields: Fields;
  freshness: Freshness;
  /** Unknown only while a body without Content-Length is arriving. */
  length?: number;
  /** Whether the body is kept as slices, any of which may be missing, or as one piece. */
  sliced: boolean;
  realTime: boolean;
  manifest: boolean;
}

/** What the policies admit and evict: a whole body, or one slice of a large one. */
export interface Piece {
  readonly entry: Entry;
  readonly index: number;
  readonly object: number;
  readonly size: number;
  /** Those of its blocks that are in memory. It is a holder of each. */
  readonly blocks: (Buffer | undefined)[];
  /** Resolves once writing it has ended, well or badly. */
  saved?: Promise<void>;
  /** Set once it is on disk. */
  file?: { bodyOffset: number; checksums: number[] };
}

/** Written afresh for each answer. */
const COMPUTED_FIELDS = ['age', 'cache-status', 'content-length'];

/** One stored response: one variant of one URL. */
export class Entry {
  readonly pieces = new Map<number, Piece>();
  /** Fetches and readers at work on it. It stays in the index while it has these or pieces. */
  users = 0;
  /** Replaced, purged or invalidated: nothing more is stored for it. */
  retired = false;
  /** The version it replaced had earned a place in the regular part. */
  inheritsPlace = false;
  hasHeadFile = false;
  /** Clients' requests that found it held. */
  hits = 0;
  private cachedLines: string[] | undefined;

  readonly keyHash: number;

  constructor(readonly record: EntryRecord) {
    this.keyHash = keyHash(record.key);
  }

  /** The stored fields, ready for `writeHead`. */
  get lines(): readonly string[] {
    const { fields } = this.record;
    this.cachedLines ??= fieldLines(fields, [...COMPUTED_FIELDS, ...withheldFields(fields)]);
    return this.cachedLines;
  }

  update(fields: Fields, freshness: Freshness): void {
    this.record.fields = fields;
    this.record.freshness = { ...freshness, maxResidence: this.record.freshness.maxResidence };
    this.cachedLines = undefined;
  }

  isSelectedBy(request: Fields): boolean {
    return variantOf(this.record.varyNames, request) === this.record.variant;
  }

  objectOf(index: number): number {
    return objectKey(`${this.record.key}\n${this.record.variant}\n${index}`);
  }

  indexAt(position: number): number {
    return this.record.sliced ? Math.floor(position / SLICE_BYTES) : 0;
  }

  spanOf(index: number): Span {
    const { sliced, length = Number.POSITIVE_INFINITY } = this.record;
    return sliced ? [index * SLICE_BYTES, Math.min((index + 1) * SLICE_BYTES, length) - 1] : [0, length - 1];
  }

  /** The pieces that an answer to `ranges` is made of. */
  *indexesFor(ranges: readonly RangeSpec[] | undefined): Generator<number> {
    const { sliced, length = 0 } = this.record;
    if (!sliced) {
      yield 0;
      return;
    }
    for (const [first, last] of ranges ? resolveRanges(ranges, length) : [[0, length - 1]]) {
      for (let index = this.indexAt(first); index <= this.indexAt(last); index++) yield index;
    }
  }

  holds(ranges: readonly RangeSpec[] | undefined): boolean {
    if (!this.record.sliced) return this.pieces.size > 0;
    for (const index of this.indexesFor(ranges)) if (!this.pieces.has(index)) return false;
    return true;
  }
}
