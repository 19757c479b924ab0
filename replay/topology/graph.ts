import { NONE } from '../../common/ids.js';
import type { Link, Topology } from './topology.js';

/** A way between two neighbours. Link i is lane 2i from a to b, and lane 2i + 1 back. */
interface Step {
  to: number;
  lane: number;
}

/** Every node's first step on a shortest way to one target. */
export interface Signposts {
  next: Int32Array;
  lane: Int32Array;
  hops: Int32Array;
}

/** A topology with its origin joined on, and shortest paths by hop count. Ties go to the link listed first. */
export class Graph {
  readonly origin: number;
  /** The topology's, then the origin's. */
  readonly links: Link[];
  readonly toOrigin: Signposts;
  readonly depth: number;
  readonly isTree: boolean;
  private readonly steps: Step[][];
  private readonly signposts = new Map<number, Signposts>();
  private readonly adjacent: number[][] = [];
  private centralities: Float64Array | undefined;
  private cacheCentralities: Float64Array | undefined;

  constructor(readonly topology: Topology) {
    this.origin = topology.names.length;
    this.links = [...topology.links, { a: topology.gateway, b: this.origin }];
    this.steps = Array.from({ length: this.origin + 1 }, () => []);
    for (const [index, { a, b }] of this.links.entries()) {
      this.steps[a].push({ to: b, lane: 2 * index });
      this.steps[b].push({ to: a, lane: 2 * index + 1 });
    }
    this.toOrigin = this.search([this.origin]);
    this.depth = this.toOrigin.hops.reduce((deepest, hops) => Math.max(deepest, hops), 0);
    this.isTree = this.links.length === this.origin;
  }

  toward(target: number): Signposts {
    let found = this.signposts.get(target);
    if (!found) {
      found = this.search([target]);
      this.signposts.set(target, found);
    }
    return found;
  }

  hops(from: number, to: number): number {
    if (!this.isTree) return this.toward(to).hops[from];
    // Up to the common ancestor, so that a large campus needs no table per target.
    const { next, hops } = this.toOrigin;
    let count = 0;
    for (let a = from, b = to; a !== b; count++) {
      if (hops[a] < hops[b]) b = next[b];
      else a = next[a];
    }
    return count;
  }

  /** Without the origin. */
  neighbours(node: number): readonly number[] {
    this.adjacent[node] ??= this.steps[node].map((step) => step.to).filter((other) => other !== this.origin);
    return this.adjacent[node];
  }

  /** Breadth first from all the targets at once. Nodes out of reach keep NONE. */
  search(targets: readonly number[]): Signposts {
    const column = () => new Int32Array(this.steps.length).fill(NONE);
    const found = { next: column(), lane: column(), hops: column() };
    const queue = [...targets];
    for (const target of targets) found.hops[target] = 0;
    for (const node of queue) {
      for (const { to, lane } of this.steps[node]) {
        if (found.hops[to] !== NONE) continue;
        found.hops[to] = found.hops[node] + 1;
        found.next[to] = node;
        found.lane[to] = lane ^ 1;
        queue.push(to);
      }
    }
    return found;
  }

  /** In the whole graph: the origin and one client at each edge count as nodes. */
  betweenness(node: number): number {
    if (!this.centralities) {
      const neighbours = this.steps.map((steps) => steps.map((step) => step.to));
      for (const edge of this.topology.edges) neighbours[edge].push(neighbours.push([edge]) - 1);
      this.centralities = brandes(neighbours);
    }
    return this.centralities[node];
  }

  /** Among the topology's own nodes; 0 for any other. */
  cacheBetweenness(node: number): number {
    this.cacheCentralities ??= brandes(this.topology.names.map((_, cache) => this.neighbours(cache)));
    return this.cacheCentralities[node] ?? 0;
  }
}

/** Betweenness centrality of an undirected graph (Brandes, 2001). */
function brandes(neighbours: readonly (readonly number[])[]): Float64Array {
  const centralities = new Float64Array(neighbours.length);
  const hops = new Int32Array(neighbours.length);
  const paths = new Float64Array(neighbours.length);
  const dependency = new Float64Array(neighbours.length);
  for (let source = 0; source < neighbours.length; source++) {
    hops.fill(NONE)[source] = 0;
    paths.fill(0)[source] = 1;
    dependency.fill(0);
    const order = [source];
    for (const node of order) {
      for (const other of neighbours[node]) {
        if (hops[other] === NONE) {
          hops[other] = hops[node] + 1;
          order.push(other);
        }
        if (hops[other] === hops[node] + 1) paths[other] += paths[node];
      }
    }
    for (const node of order.slice(1).reverse()) {
      for (const other of neighbours[node]) {
        if (hops[other] === hops[node] - 1) dependency[other] += (paths[other] / paths[node]) * (1 + dependency[node]);
      }
      centralities[node] += dependency[node] / 2;
    }
  }
  return centralities;
}
