import type { NodeStore } from '../../placement/node-store.js';

export interface SteadyOptions {
  /** The share of the caches that must be full, and then stable. */
  share: number;
  /** Seconds after which the warm-up ends regardless. */
  limit: number;
}

const SAMPLE_SECONDS = 0.1;
const SAMPLES_PER_WINDOW = 600;
const MAX_VARIANCE = 0.05;

/** Williams's warm-up: it lasts until the caches are full, and then until their hit ratios vary little over a minute. */
export class SteadyState {
  private readonly lookups: Float64Array;
  private readonly hits: Float64Array;
  /** Of this window's samples of each node's hit ratio so far. */
  private readonly sums: Float64Array;
  private readonly squares: Float64Array;
  private samples = 0;
  private nextSample = SAMPLE_SECONDS;
  private hasFilled = false;

  constructor(
    nodes: number,
    private readonly options: SteadyOptions,
  ) {
    [this.lookups, this.hits, this.sums, this.squares] = Array.from({ length: 4 }, () => new Float64Array(nodes));
  }

  lookedUp(node: number, hit: boolean): void {
    this.lookups[node]++;
    if (hit) this.hits[node]++;
  }

  isReached(elapsed: number, stores: readonly NodeStore[]): boolean {
    if (elapsed >= this.options.limit) return true;
    if (elapsed < this.nextSample) return false;
    // A cache counted in bytes is seldom full to the last one, but then it has had to let something go.
    this.hasFilled ||= this.enough(stores, ({ regular }) => regular.used >= regular.capacity || regular.evictions > 0);
    if (!this.hasFilled) this.nextSample = elapsed + SAMPLE_SECONDS;
    for (; this.nextSample <= elapsed; this.nextSample += SAMPLE_SECONDS) if (this.sample(stores)) return true;
    return false;
  }

  /** True if it ends a stable window. */
  private sample(stores: readonly NodeStore[]): boolean {
    const { sums, squares } = this;
    for (let node = 0; node < sums.length; node++) {
      const hitRatio = this.hits[node] / Math.max(1, this.lookups[node]);
      sums[node] += hitRatio;
      squares[node] += hitRatio * hitRatio;
    }
    if (++this.samples % SAMPLES_PER_WINDOW !== 0) return false;
    const varianceOf = (node: number) => squares[node] / SAMPLES_PER_WINDOW - (sums[node] / SAMPLES_PER_WINDOW) ** 2;
    const isStable = this.enough(stores, (_, node) => varianceOf(node) < MAX_VARIANCE);
    sums.fill(0);
    squares.fill(0);
    return isStable;
  }

  private enough(stores: readonly NodeStore[], holds: (store: NodeStore, node: number) => boolean): boolean {
    let caches = 0;
    let passing = 0;
    for (let node = 0; node < stores.length; node++) {
      if (stores[node].regular.capacity === 0) continue;
      caches++;
      if (holds(stores[node], node)) passing++;
    }
    return passing >= this.options.share * caches;
  }
}
