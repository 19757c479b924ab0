import type { NetworkLayout } from '../network-view.js';

/** How many objects each cache holds. One measured in bytes holds as many as its mean object allows. */
export class ObjectCapacity {
  private readonly sizeTotals: Float64Array;
  private readonly sizesSeen: Float64Array;

  constructor(private readonly view: NetworkLayout) {
    this.sizeTotals = new Float64Array(view.cacheCount);
    this.sizesSeen = new Float64Array(view.cacheCount);
  }

  noteSize(node: number, size: number): void {
    this.sizeTotals[node] += size;
    this.sizesSeen[node]++;
  }

  /** In bytes, 1 until an object has passed. */
  of(node: number): number {
    const capacity = this.view.capacity(node);
    if (this.view.unit === 'objects') return capacity;
    return this.sizesSeen[node] === 0 ? 1 : Math.max(1, capacity / (this.sizeTotals[node] / this.sizesSeen[node]));
  }
}

/** Keeps a table under about 50 MB when a large cache meets small objects. */
export const MAX_ROWS = 1_000_000;

/** Bernardini's table, of 2.5 million rows beside a cache of a million chunks. */
const ROWS_PER_OBJECT = 2.5;
const MAX_COUNT_ROWS = 2_500_000;

export const tableParameter = {
  summary: 'names that each cache counts requests for; 0 to follow the size of the cache',
  default: 0,
  min: 0,
  max: 10_000_000,
  integer: true,
};

/** The rows of each cache's table of request counts. Small caches need more than their proportion to tell anything. */
export class CountTableSize extends ObjectCapacity {
  private readonly least: number;

  constructor(
    view: NetworkLayout,
    private readonly given: number,
  ) {
    super(view);
    this.least = MAX_ROWS / view.cacheCount;
  }

  rows(node: number): number {
    return this.given || Math.min(MAX_COUNT_ROWS, Math.max(this.least, ROWS_PER_OBJECT * this.of(node)));
  }
}
