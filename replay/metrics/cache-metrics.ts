import { ratio } from '../../common/quantities.js';
import type { NodeStore } from '../../placement/node-store.js';
import { TIERS, type Tier, type Topology, tiersOf } from '../topology/topology.js';

const DIVERSITY_BANDS = 3;

export interface CacheFigures {
  name: string;
  tier: Tier;
  /** Client requests that reached this cache, and how many it answered. */
  requests: number;
  hits: number;
}

/** Means over the caches of a tier that any request reached. */
export interface TierFigures {
  hitRatio: number;
  /** Leaving out real-time requests. */
  onDemandHitRatio: number;
  /** The share of a cache of c objects that holds ranks 1..c, c+1..2c and 2c+1..3c; only where ranks are known. */
  diversity?: number[];
}

export class CacheMetrics {
  /** Per node: on-demand misses and hits, then real-time misses and hits. */
  private readonly lookups: Float64Array;
  private readonly bandShares: Float64Array;
  private samples = 0;

  constructor(private readonly topology: Topology) {
    this.lookups = new Float64Array(4 * topology.names.length);
    this.bandShares = new Float64Array(DIVERSITY_BANDS * topology.names.length);
  }

  lookedUp(node: number, realTime: boolean, hit: boolean, times: number): void {
    this.lookups[4 * node + (realTime ? 2 : 0) + (hit ? 1 : 0)] += times;
  }

  sampleDiversity(stores: readonly NodeStore[], capacity: number, rankedObjects: number): void {
    const lastRank = Math.min(rankedObjects, DIVERSITY_BANDS * capacity);
    this.samples++;
    for (const [node, store] of stores.entries()) {
      const ranks = store.regular.slotObjects();
      let [first, second, third] = [0, 0, 0];
      for (let slot = 0; slot < ranks.length; slot++) {
        // Sums of comparisons, since a branch here is a toss of a coin.
        const isRanked = +(ranks[slot] > 0) & +(ranks[slot] <= lastRank);
        first += isRanked & +(ranks[slot] <= capacity);
        second += isRanked & +(ranks[slot] <= 2 * capacity);
        third += isRanked;
      }
      this.bandShares[DIVERSITY_BANDS * node] += first / capacity;
      this.bandShares[DIVERSITY_BANDS * node + 1] += (second - first) / capacity;
      this.bandShares[DIVERSITY_BANDS * node + 2] += (third - second) / capacity;
    }
  }

  figures(): { tiers: Partial<Record<Tier, TierFigures>>; caches: CacheFigures[] } {
    const { lookups } = this;
    const caches = tiersOf(this.topology).map((tier, node) => {
      const hits = lookups[4 * node + 1] + lookups[4 * node + 3];
      return {
        name: this.topology.names[node],
        tier,
        requests: hits + lookups[4 * node] + lookups[4 * node + 2],
        hits,
      };
    });
    const tiers: Partial<Record<Tier, TierFigures>> = {};
    for (const tier of TIERS) {
      const nodes = [...caches.keys()].filter((node) => caches[node].tier === tier && caches[node].requests > 0);
      if (nodes.length === 0) continue;
      const mean = (of: (node: number) => number) => nodes.reduce((sum, node) => sum + of(node), 0) / nodes.length;
      const bandMean = (_: unknown, band: number) =>
        mean((node) => this.bandShares[DIVERSITY_BANDS * node + band] / this.samples);
      tiers[tier] = {
        hitRatio: mean((node) => caches[node].hits / caches[node].requests),
        onDemandHitRatio: mean((node) => ratio(lookups[4 * node + 1], lookups[4 * node] + lookups[4 * node + 1])),
        ...(this.samples > 0 && { diversity: Array.from({ length: DIVERSITY_BANDS }, bandMean) }),
      };
    }
    return { tiers, caches };
  }
}
