import { NONE } from '../../common/ids.js';
import type { Answer } from '../../placement/admission.js';
import type { PrefetchKind } from '../../placement/prefetch-ledger.js';
import type { RouteBuilder } from '../../placement/routing.js';
import type { Graph } from '../topology/graph.js';

/** A moving client, which may have gone by the time its answer comes. */
export interface Recipient {
  /** False if the answer was lost to a handover. */
  receive(transfer: Transfer, time: number): boolean;
}

/** One request and its answer. Transfers are pooled, so a run allocates only as many as are ever under way at once. */
export class Transfer implements Answer, RouteBuilder {
  object = NONE;
  size = 0;
  realTime = false;
  kind: PrefetchKind | 'demand' | 'placement' = 'demand';
  servedAt = NONE;
  /** It was answered by waiting for another transfer, not from a store. */
  merged = false;

  /** The route, from the edge at step 0 to the origin at `last`. */
  readonly nodes: Int32Array;
  /** The lane on which the answer comes down to each step. */
  readonly lanes: Int32Array;
  last = 0;

  /** For a demand: when the client first wanted it, and whether that was after the warm-up. */
  wantedAt = 0;
  measured = false;
  recipient: Recipient | undefined = undefined;
  /** The recipient's count of handovers when it sent this. */
  attachment = 0;
  retransmitted = false;
  firstAfterHandover = false;

  /** For timed delivery: the step it is at or heading for; NONE on the way from the edge to the client. */
  step = 0;
  /** It is pending at the steps below this. */
  reach = 0;
  /** The transfer it waits for, and at which step of that one's route. */
  host: Transfer | undefined = undefined;
  hostStep = 0;
  firstWaiter: Transfer | undefined = undefined;
  nextWaiter: Transfer | undefined = undefined;
  nextOfObject: Transfer | undefined = undefined;

  constructor(
    readonly id: number,
    private readonly graph: Graph,
  ) {
    // A detour is at most twice the depth, and the way on to an object's home as much again.
    this.nodes = new Int32Array(4 * graph.depth + 4);
    this.lanes = new Int32Array(this.nodes.length);
  }

  get fromOrigin(): boolean {
    return this.servedAt === this.last;
  }

  get isHit(): boolean {
    return this.servedAt < this.last && !this.merged;
  }

  nodeAt(step: number): number {
    return this.nodes[step];
  }

  /** The first step below `limit` at which the route is at this node, or NONE. */
  stepOf(node: number, limit: number): number {
    for (let step = 0; step < limit; step++) if (this.nodes[step] === node) return step;
    return NONE;
  }

  goTo(target: number): void {
    const { graph, nodes, lanes } = this;
    if (graph.isTree && target !== graph.origin) {
      this.crossTree(target);
      return;
    }
    const { next, lane } = target === graph.origin ? graph.toOrigin : graph.toward(target);
    let { last } = this;
    for (let node = nodes[last]; node !== target; node = nodes[last]) {
      lanes[last] = lane[node] ^ 1;
      nodes[++last] = next[node];
    }
    this.last = last;
  }

  /** Ends the route at the origin that stands behind a node. All origins share one link's delay and bandwidth. */
  leaveAt(home: number): void {
    const { graph } = this;
    if (home === graph.topology.gateway) {
      this.goTo(graph.origin);
      return;
    }
    this.goTo(home);
    this.lanes[this.last] = graph.toOrigin.lane[graph.topology.gateway] ^ 1;
    this.nodes[++this.last] = graph.origin;
  }

  /** Up to the common ancestor and down again, so that a large campus needs no table per target. */
  private crossTree(target: number): void {
    const { nodes, lanes } = this;
    const { next, lane, hops } = this.graph.toOrigin;
    let node = nodes[this.last];
    let ancestor = target;
    while (node !== ancestor) {
      if (hops[node] < hops[ancestor]) {
        ancestor = next[ancestor];
      } else {
        lanes[this.last] = lane[node] ^ 1;
        node = next[node];
        nodes[++this.last] = node;
      }
    }
    this.last += hops[target] - hops[ancestor];
    for (let step = this.last, below = target; below !== ancestor; below = next[below]) {
      nodes[step--] = below;
      lanes[step] = lane[below];
    }
  }
}
