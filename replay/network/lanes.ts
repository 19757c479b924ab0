import type { Graph } from '../topology/graph.js';

export interface LinkQuality {
  /** Seconds, one way. */
  delay: number;
  /** Bits a second. */
  bandwidth: number;
}

export interface LinkSettings {
  /** Between a client and its edge; each client has the bandwidth to itself. */
  access: LinkQuality;
  /** Between caches, by distance from the nearest edge. The last entry serves for all beyond it. */
  internal: LinkQuality[];
  origin: LinkQuality;
}

/** Each direction of each link. Answers queue in order of arrival; requests are too small to. */
export class Lanes {
  private readonly delays: Float64Array;
  readonly secondsPerByte: Float64Array;
  private readonly busyUntil: Float64Array;
  private readonly access: LinkQuality;

  constructor(
    private readonly graph: Graph,
    { access, internal, origin }: LinkSettings,
  ) {
    const levels = graph.search(graph.topology.edges).hops;
    this.access = access;
    this.delays = new Float64Array(2 * graph.links.length);
    this.secondsPerByte = new Float64Array(this.delays.length);
    this.busyUntil = new Float64Array(this.delays.length).fill(Number.NEGATIVE_INFINITY);
    for (const [index, { a, b, delay }] of graph.links.entries()) {
      const quality = b === graph.origin ? origin : internal[Math.min(levels[a], levels[b], internal.length - 1)];
      this.delays.fill(delay ?? quality.delay, 2 * index, 2 * index + 2);
      this.secondsPerByte.fill(8 / quality.bandwidth, 2 * index, 2 * index + 2);
    }
  }

  delay(lane: number): number {
    return this.delays[lane];
  }

  /** One way, along the route between two nodes. */
  delayBetween(from: number, to: number): number {
    const { graph } = this;
    // In a tree both ends climb until they meet, so that a large campus needs no table per target.
    const { next, lane, hops } = graph.isTree ? graph.toOrigin : graph.toward(to);
    let delay = 0;
    for (let a = from, b = to; a !== b; ) {
      const farther = hops[a] < hops[b] ? b : a;
      delay += this.delays[lane[farther]];
      if (farther === a) a = next[a];
      else b = next[b];
    }
    return delay;
  }

  /** A request out and its answer back, with nothing else on the link. */
  roundTrip(lane: number, size: number): number {
    return 2 * this.delays[lane] + size * this.secondsPerByte[lane];
  }

  get accessSecondsPerByte(): number {
    return 8 / this.access.bandwidth;
  }

  accessRoundTrip(size: number): number {
    return 2 * this.access.delay + (8 * size) / this.access.bandwidth;
  }

  /** Queues an answer, and gives the time at which all of it has arrived. */
  send(lane: number, size: number, now: number): number {
    this.busyUntil[lane] = Math.max(now, this.busyUntil[lane]) + size * this.secondsPerByte[lane];
    return this.busyUntil[lane] + this.delays[lane];
  }

  /** Seconds of queued answers. */
  backlog(lane: number, now: number): number {
    return Math.max(0, this.busyUntil[lane] - now);
  }
}
