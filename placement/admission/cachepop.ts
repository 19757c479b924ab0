import { CountBuckets } from '../../caching/count-buckets.js';
import { SlotTable } from '../../caching/slot-table.js';
import { NONE } from '../../common/ids.js';
import type { Random } from '../../common/random.js';
import { type Admission, type AdmissionContext, type Answer, defineAdmission } from '../admission.js';
import { MAX_ROWS, ObjectCapacity } from './table-size.js';

const ROWS_PER_CACHED_OBJECT = 5;
const TABULATED_COUNTS = 256;

export function keepProbability(misses: number, b: number, xm: number): number {
  return 1 / (1 + (b * xm ** (2 * b)) / misses ** (b + 1));
}

const DEFAULTS = { b: 1.5, xm: 10 };

/** The chance of keeping an object, by its misses. */
function curveOf({ b, xm }: typeof DEFAULTS): (misses: number) => number {
  const table = Float64Array.from({ length: TABULATED_COUNTS }, (_, misses) => keepProbability(misses, b, xm));
  return (misses) => (misses < TABULATED_COUNTS ? table[misses] : keepProbability(misses, b, xm));
}

const usualCurve = curveOf(DEFAULTS);

/** One node's count of misses per object, and its choice by them. `objects` is the thesis's c: how many the cache holds. */
export class PopularityFilter {
  private readonly rows = new SlotTable();
  private readonly counts = new CountBuckets();

  constructor(private readonly chanceAfter = usualCurve) {}

  /** When the table is full, drops all rows that share the lowest count. */
  countMiss(object: number, objects: number): void {
    const { counts } = this;
    const row = this.rows.find(object);
    if (row === NONE) counts.add(this.rows.add(object));
    else counts.increment(row);
    if (this.rows.size <= Math.min(MAX_ROWS, ROWS_PER_CACHED_OBJECT * objects)) return;
    const lowest = counts.countOf(counts.lowest());
    while (this.rows.size > 0 && counts.countOf(counts.lowest()) === lowest) this.dropLowest();
  }

  keeps(object: number, objects: number, random: Random): boolean {
    const row = this.rows.find(object);
    if (random() >= this.chanceAfter(row === NONE ? 0 : this.counts.countOf(row))) return false;
    while (this.rows.size > objects) this.dropLowest();
    return true;
  }

  private dropLowest(): void {
    const row = this.counts.lowest();
    this.counts.remove(row);
    this.rows.remove(row);
  }
}

class CachePop implements Admission {
  private readonly filters: PopularityFilter[];
  private readonly capacities: ObjectCapacity;
  private readonly random: Random;

  constructor({ view, random }: AdmissionContext, settings: typeof DEFAULTS) {
    const curve = curveOf(settings);
    this.filters = Array.from({ length: view.cacheCount }, () => new PopularityFilter(curve));
    this.capacities = new ObjectCapacity(view);
    this.random = random;
  }

  lookedUp(node: number, object: number, hit: boolean): void {
    if (!hit) this.filters[node].countMiss(object, this.capacities.of(node));
  }

  admits(answer: Answer, step: number): boolean {
    const node = answer.nodeAt(step);
    this.capacities.noteSize(node, answer.size);
    return this.filters[node].keeps(answer.object, this.capacities.of(node), this.random);
  }
}

export const cachePop = defineAdmission({
  name: 'cachepop',
  summary: 'keeps a copy by chance, the likelier the more often this cache has missed the object',
  credit: 'Fang, 2013',
  parameters: {
    b: { summary: 'the steepness of the curve', default: DEFAULTS.b, min: 0.01, max: 10 },
    xm: { summary: 'the miss count around which the chance rises', default: DEFAULTS.xm, min: 0.01, max: 1e4 },
  },
  create: (context, values) => new CachePop(context, values),
});
