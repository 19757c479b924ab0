import { CountBuckets } from '../../caching/count-buckets.js';
import { SlotTable } from '../../caching/slot-table.js';
import { NONE } from '../../common/ids.js';
import { type Admission, type AdmissionContext, type Answer, defineAdmission } from '../admission.js';
import { MAX_ROWS, ObjectCapacity } from './table-size.js';

const ROWS_PER_CACHED_OBJECT = 5;
const TABULATED_COUNTS = 256;

export function keepProbability(misses: number, b: number, xm: number): number {
  return 1 / (1 + (b * xm ** (2 * b)) / misses ** (b + 1));
}

/** One node's count of misses per object. */
class RequestTable {
  private readonly rows = new SlotTable();
  private readonly counts = new CountBuckets();

  missesOf(object: number): number {
    const row = this.rows.find(object);
    return row === NONE ? 0 : this.counts.countOf(row);
  }

  /** Past `limit` rows, drops all that share the lowest count. */
  countMiss(object: number, limit: number): void {
    const { counts } = this;
    const row = this.rows.find(object);
    if (row === NONE) counts.add(this.rows.add(object));
    else counts.increment(row);
    if (this.rows.size <= limit) return;
    const lowest = counts.countOf(counts.lowest());
    while (this.rows.size > 0 && counts.countOf(counts.lowest()) === lowest) this.dropLowest();
  }

  keepHighest(limit: number): void {
    while (this.rows.size > limit) this.dropLowest();
  }

  private dropLowest(): void {
    const row = this.counts.lowest();
    this.counts.remove(row);
    this.rows.remove(row);
  }
}

class CachePop implements Admission {
  private readonly tables: RequestTable[];
  private readonly probabilities: Float64Array;
  /** The thesis's c. */
  private readonly capacity: ObjectCapacity;

  constructor(
    private readonly context: AdmissionContext,
    private readonly b: number,
    private readonly xm: number,
  ) {
    this.tables = Array.from({ length: context.view.cacheCount }, () => new RequestTable());
    this.capacity = new ObjectCapacity(context.view);
    this.probabilities = Float64Array.from({ length: TABULATED_COUNTS }, (_, misses) => keepProbability(misses, b, xm));
  }

  lookedUp(node: number, object: number, hit: boolean): void {
    if (hit) return;
    const limit = Math.min(MAX_ROWS, ROWS_PER_CACHED_OBJECT * this.capacity.of(node));
    this.tables[node].countMiss(object, limit);
  }

  admits(answer: Answer, step: number): boolean {
    const node = answer.nodeAt(step);
    const table = this.tables[node];
    this.capacity.noteSize(node, answer.size);
    const misses = table.missesOf(answer.object);
    const chance = misses < TABULATED_COUNTS ? this.probabilities[misses] : keepProbability(misses, this.b, this.xm);
    if (this.context.random() >= chance) return false;
    table.keepHighest(this.capacity.of(node));
    return true;
  }
}

export const cachePop = defineAdmission({
  name: 'cachepop',
  summary: 'keeps a copy by chance, the likelier the more often this cache has missed the object',
  credit: 'Fang, 2013',
  parameters: {
    b: { summary: 'the steepness of the curve', default: 1.5, min: 0.01, max: 10 },
    xm: { summary: 'the miss count around which the chance rises', default: 10, min: 0.01, max: 1e4 },
  },
  create: (context, { b, xm }) => new CachePop(context, b, xm),
});
