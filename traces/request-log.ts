import { withRoomFor } from '../common/arrays.js';
import type { Findings } from './input/findings.js';
import { checkRowCount } from './input/limits.js';
import { Spellings } from './input/spellings.js';
import { WideIds } from './input/wide-ids.js';
import { RequestRows } from './request-rows.js';
import type { RequestTrace } from './request-trace.js';

export type RequestColumns = Omit<RequestTrace, 'skipped' | 'format'>;

/** In 32-bit words; the id takes two. */
export interface RecordLayout {
  stride: number;
  time: number;
  id: number;
  size: number;
}

function timesFrom(changes: Uint32Array, length: number): Float64Array {
  const times = new Float64Array(length);
  for (let at = 0; at < changes.length; at += 2) times.fill(changes[at + 1], changes[at], changes[at + 2]);
  return times;
}

/** Gathers the requests of one or more files: all as bare keys, all as binary records, or all as rows of a log. */
export class RequestLog {
  readonly rows = new RequestRows();
  private length = 0;
  private objects = new Int32Array(0);
  /** Pairs of a record's number and its time, for each record whose time is not that of the one before. */
  private timeChanges = new Uint32Array(0);
  private timeChangeEnd = 0;
  private sizes = new Float64Array(0);
  private readonly keys = new Spellings((key) => key.normalize());
  private readonly numericIds = new WideIds();

  get count(): number {
    return this.length + this.rows.length;
  }

  addKey(key: string): void {
    checkRowCount(this.length + 1);
    this.objects = withRoomFor(this.objects, this.length);
    this.objects[this.length++] = this.keys.idOf(key);
  }

  /** Makes room for `count` more records. */
  reserveRecords(count: number): void {
    checkRowCount(this.length + count);
    this.objects = withRoomFor(this.objects, this.length + count);
  }

  /** Adds records of 32-bit words, in which `layout` gives the place of each field. */
  addRecords(words: Int32Array, count: number, { stride, time, id, size }: RecordLayout): void {
    this.reserveRecords(count);
    const objects = this.objects.subarray(this.length);
    let unseen = this.numericIds.size;
    this.numericIds.number(words, id, stride, count, objects);
    this.sizes = withRoomFor(this.sizes, this.numericIds.size);
    this.timeChanges = withRoomFor(this.timeChanges, this.timeChangeEnd + 2 * count);
    const { sizes, timeChanges } = this;
    for (let i = 0, word = 0; i < count; i++, word += stride) {
      if (i === 0 || words[word + time] !== words[word + time - stride]) {
        timeChanges[this.timeChangeEnd++] = this.length + i;
        timeChanges[this.timeChangeEnd++] = words[word + time];
      }
      if (objects[i] === unseen) sizes[unseen++] = words[word + size] >>> 0;
    }
    this.length += count;
  }

  columns(findings: Findings): RequestColumns {
    if (this.rows.length > 0) return this.rows.columns(findings);
    const objects = this.objects.subarray(0, this.length);
    const objectCount = this.numericIds.size;
    if (objectCount === 0) return { objects, objectCount: this.keys.names.length, objectNames: this.keys.names };
    const changes = this.timeChanges.subarray(0, this.timeChangeEnd);
    let times: Float64Array | undefined;
    return {
      objects,
      objectCount,
      sizes: this.sizes.subarray(0, objectCount),
      // They would be two thirds of the trace's memory, and most replays of such a trace never look at them.
      get times() {
        times ??= timesFrom(changes, objects.length);
        return times;
      },
    };
  }
}
