import type { NodeStore } from '../placement/node-store.js';
import type { Transfer } from './network/transfer.js';
import type { RequestSource } from './workloads/workload.js';
import type { World } from './world.js';

/** The requests of one edge that were answered at one step of its route, and not yet told to the metrics. */
class Answered {
  requests = 0;
  bytes = 0;
  /** The latest requests that all had one size, and so one delay. They are not yet in the two sums above. */
  size = 0;
  alike = 0;

  /** The delays of an empty answer, and of each byte. */
  constructor(
    readonly seconds: number,
    readonly secondsPerByte: number,
  ) {}
}

interface Way {
  transfer: Transfer;
  stores: NodeStore[];
  /** By step. */
  answered: Answered[];
}

/**
 * Plays a run in which time changes nothing and every request takes its edge's one route: the same calls on the
 * same stores as the feed and the instant carrier would make, without the clock, and counted in bulk.
 */
export class Express {
  /** Requests made so far, not counting one that is being sent. */
  made = 0;
  private readonly ways: (Way | undefined)[];

  constructor(
    private readonly world: World,
    private readonly source: RequestSource,
  ) {
    this.ways = world.network.graph.topology.edges.map(() => undefined);
  }

  /** False once there are no more. */
  play(requests: number): boolean {
    const { source, ways } = this;
    const { metrics, network } = this.world;
    const { admission } = network;
    for (const end = Math.min(source.count, this.made + requests); this.made < end; this.made++) {
      source.draw();
      const { object, size } = source;
      const place = (source.place * ways.length) | 0;
      const { transfer, stores, answered } = ways[place] ?? this.makeWay(place);
      const isMeasured = metrics.beginRequest(0);
      let step = 0;
      while (step < stores.length && stores[step].lookup(object, false) === 'miss') step++;
      if (isMeasured) {
        const tally = answered[step];
        if (tally.size !== size) this.changeSize(tally, size);
        tally.alike++;
      }
      transfer.object = object;
      transfer.size = size;
      transfer.servedAt = step;
      admission.served?.(transfer);
      while (step-- > 0) stores[step].offer(transfer, step);
    }
    this.report();
    return this.made < source.count;
  }

  private changeSize(tally: Answered, size: number): void {
    this.world.metrics.delayed(tally.seconds + tally.size * tally.secondsPerByte, tally.alike);
    tally.requests += tally.alike;
    tally.bytes += tally.alike * tally.size;
    tally.alike = 0;
    tally.size = size;
  }

  private makeWay(place: number): Way {
    const { network, lanes } = this.world;
    // It is never closed, so the pool does not get it back.
    const transfer = network.open(network.graph.topology.edges[place], 0, 0, false, 'demand');
    const answered = [new Answered(lanes.accessRoundTrip(0), lanes.accessSecondsPerByte)];
    for (const [step, lane] of transfer.lanes.subarray(0, transfer.last).entries()) {
      const { seconds, secondsPerByte } = answered[step];
      answered.push(new Answered(seconds + lanes.roundTrip(lane, 0), secondsPerByte + lanes.secondsPerByte[lane]));
    }
    const stores = Array.from(transfer.nodes.subarray(0, transfer.last), (node) => network.stores[node]);
    this.ways[place] = { transfer, stores, answered };
    return this.ways[place];
  }

  private report(): void {
    for (const way of this.ways) {
      if (!way) continue;
      for (const [step, tally] of way.answered.entries()) {
        this.changeSize(tally, tally.size);
        way.transfer.servedAt = step;
        this.world.metrics.deliveredMany(way.transfer, tally.requests, tally.bytes);
        tally.requests = tally.bytes = 0;
      }
    }
  }
}
