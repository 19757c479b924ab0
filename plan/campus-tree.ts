import { Cache } from '../caching/cache.js';
import { evictions } from '../caching/evictions.js';
import { NONE } from '../common/ids.js';
import { seededRandom } from '../common/random.js';
import type { Graph } from '../replay/topology/graph.js';
import type { Requests } from './requests.js';

/** Bytes of cache, by node. */
export type Sizes = ReadonlyMap<number, number>;

/** The ways from the edges to the origin, and what a byte costs on them: 1 a link, and more or less for the uplink. */
export class CampusTree {
  readonly next: Int32Array;
  /** By node: the cost of its whole way to the origin. */
  readonly costs: Float64Array;
  readonly gateway: number;
  readonly origin: number;
  readonly edges: readonly number[];

  constructor({ toOrigin, topology, origin }: Graph, uplinkCost: number) {
    this.next = toOrigin.next;
    this.costs = Float64Array.from(toOrigin.hops, (hops) => (hops === 0 ? 0 : hops - 1 + uplinkCost));
    this.gateway = topology.gateway;
    this.origin = origin;
    this.edges = topology.edges;
  }

  /** The first node of a way that passes a test, or else the origin. */
  firstOnWay(start: number, passes: (node: number) => boolean): number {
    let node = start;
    while (node !== this.origin && !passes(node)) node = this.next[node];
    return node;
  }

  /** For each site, the objects of the requests that meet it before any other. */
  streamsAt(sites: Iterable<number>, { edges, objects }: Requests): Map<number, number[]> {
    const streams = new Map([...sites].map((site): [number, number[]] => [site, []]));
    const firsts = this.edges.map((edge) => streams.get(this.firstOnWay(edge, (node) => streams.has(node))));
    for (let row = 0; row < edges.length; row++) firsts[edges[row]]?.push(objects[row]);
    return streams;
  }

  /** What requests from row `start` on would cost through LRU caches. Far quicker than a replay, for trying layouts. */
  traffic(sizes: Sizes, { edges, objects, sizes: bytes }: Requests, start = 0): number {
    const shared = { eviction: evictions.choose('lru'), random: seededRandom(1) };
    const caches = Array.from({ length: this.origin }, (_, node) => {
      const amount = sizes.get(node);
      return amount ? new Cache({ ...shared, capacity: { amount, unit: 'bytes' } }) : undefined;
    });
    let traffic = 0;
    for (let row = 0; row < edges.length; row++) {
      const object = objects[row];
      let node = edges[row];
      for (; node !== this.origin; node = this.next[node]) {
        const cache = caches[node];
        if (cache === undefined) continue;
        const slot = cache.find(object);
        if (slot !== NONE) {
          cache.touch(slot);
          break;
        }
        cache.insert(object, bytes[object]);
      }
      if (row >= start) traffic += bytes[object] * (this.costs[edges[row]] - this.costs[node]);
    }
    return traffic;
  }
}
