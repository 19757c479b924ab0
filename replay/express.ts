import type { NodeStore } from '../placement/node-store.js';
import type { Transfer } from './network/transfer.js';
import type { RequestSource } from './workloads/workload.js';
import type { World } from './world.js';

/** One edge's way to the origin, with what has been answered at each step of it and not yet told to the metrics. */
interface Way {
  transfer: Transfer;
  stores: NodeStore[];
  /** Four numbers a step: the delay of an empty answer from there, that of each byte, requests and bytes. */
  steps: Float64Array;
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
      const { transfer, stores, steps } = ways[place] ?? this.makeWay(place);
      const isMeasured = metrics.beginRequest(0);
      let step = 0;
      while (step < stores.length && stores[step].lookup(object, false) === 'miss') step++;
      if (isMeasured) {
        metrics.delayed(steps[4 * step] + size * steps[4 * step + 1]);
        steps[4 * step + 2]++;
        steps[4 * step + 3] += size;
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

  private makeWay(place: number): Way {
    const { network, lanes } = this.world;
    // It is never closed, so the pool does not get it back.
    const transfer = network.open(network.graph.topology.edges[place], 0, 0, false, 'demand');
    const steps = new Float64Array(4 * (transfer.last + 1));
    steps[0] = lanes.accessRoundTrip(0);
    steps[1] = lanes.accessSecondsPerByte;
    for (let step = 0; step < transfer.last; step++) {
      steps[4 * step + 4] = steps[4 * step] + lanes.roundTrip(transfer.lanes[step], 0);
      steps[4 * step + 5] = steps[4 * step + 1] + lanes.secondsPerByte[transfer.lanes[step]];
    }
    const stores = Array.from(transfer.nodes.subarray(0, transfer.last), (node) => network.stores[node]);
    this.ways[place] = { transfer, stores, steps };
    return this.ways[place];
  }

  private report(): void {
    for (const way of this.ways) {
      if (!way) continue;
      const { transfer, steps } = way;
      for (let step = 0; step <= transfer.last; step++) {
        transfer.servedAt = step;
        this.world.metrics.deliveredMany(transfer, steps[4 * step + 2], steps[4 * step + 3]);
        steps.fill(0, 4 * step + 2, 4 * step + 4);
      }
    }
  }
}
