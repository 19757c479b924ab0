import { mix32 } from '../../common/random.js';
import type { NetworkLayout } from '../network-view.js';
import type { Reach } from './replicas.js';

/** Distances asked of the view in one review. Nodes whose turn has not come keep their old reach, or just themselves. */
const MOST_DISTANCES = 1_000_000;
/** Edges can be regrouped without any other sign of it. */
const REVIEWS_UNTIL_STALE = 100;

export interface ReachSettings {
  /** The most caches in a reach. */
  reach: number;
  /** The most hops by which going through a cache may lengthen the way to the origin. */
  detour: number;
}

/** Every node, the nearest first. */
export function wholeReach(node: number, nodeCount: number, distance: (from: number, to: number) => number): Reach {
  return nearestFirst(Array.from({ length: nodeCount }, (_, other) => ({ node: other, hops: distance(node, other) })));
}

function nearestFirst(caches: { node: number; hops: number }[]): Reach {
  caches.sort((a, b) => a.hops - b.hops || a.node - b.node);
  return { nodes: caches.map(({ node }) => node), distances: caches.map(({ hops }) => hops) };
}

/**
 * For each node, the few caches that a manager lets answer it: those on its way to the origin, then the nearest.
 * This keeps a review's work and memory in proportion to the demand, however large the network is.
 */
export class Reaches {
  private readonly known: { reach: Reach; layout: number; review: number }[] = [];
  private current: Reach[] = [];
  private usable: number[] = [];
  private toOrigin: number[] = [];
  private layout = 0;
  private review = 0;
  private distancesLeft = 0;

  constructor(
    private readonly view: NetworkLayout,
    private readonly settings: ReachSettings,
  ) {}

  /** Where objects have different origins, the way to that of object 0 stands for all. */
  beginReview(capacities: readonly number[]): void {
    this.usable = [...capacities.keys()].filter((node) => capacities[node] > 0);
    this.toOrigin = capacities.map((_, node) => this.view.hopsToOrigin(node, 0));
    this.layout = this.toOrigin.reduce((hash, hops, node) => mix32(hash + 2 * hops + Math.sign(capacities[node])), 0);
    this.review++;
    this.distancesLeft = MOST_DISTANCES;
    this.current = new Array(capacities.length);
  }

  /** The same throughout a review. */
  of(node: number): Reach {
    this.current[node] ??= this.latest(node);
    return this.current[node];
  }

  private latest(node: number): Reach {
    const known = this.known[node];
    const age = this.review - (known?.review ?? Number.NEGATIVE_INFINITY);
    // While edges keep coming and going, this wait leaves every node a turn.
    const wait = (this.toOrigin.length * this.usable.length) / MOST_DISTANCES;
    const isStale = age > wait && (age > REVIEWS_UNTIL_STALE || known.layout !== this.layout);
    if (!isStale || this.distancesLeft <= 0) return known?.reach ?? { nodes: [node], distances: [0] };
    this.distancesLeft -= this.usable.length;
    const reach = this.search(node);
    this.known[node] = { reach, layout: this.layout, review: this.review };
    return reach;
  }

  private search(from: number): Reach {
    const { toOrigin, settings } = this;
    const best: { node: number; hops: number; rank: number }[] = [];
    for (const node of this.usable) {
      const hops = this.view.hops(from, node);
      const detour = hops + toOrigin[node] - toOrigin[from];
      if (detour > settings.detour) continue;
      // Counting round from the node itself spreads the nodes of one switch over their equally near neighbours.
      const turn = ((node - from + toOrigin.length) % toOrigin.length) / toOrigin.length;
      const rank = (detour > 0 ? toOrigin.length : 0) + hops + turn;
      let place = best.length;
      while (place > 0 && best[place - 1].rank > rank) place--;
      if (place >= settings.reach) continue;
      best.splice(place, 0, { node, hops, rank });
      if (best.length > settings.reach) best.pop();
    }
    return nearestFirst(best);
  }
}
