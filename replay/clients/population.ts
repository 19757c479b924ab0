import { NONE } from '../../common/ids.js';
import type { Strategy } from '../../placement/strategy.js';
import type { Prefetcher } from '../../predictors/prefetcher.js';
import type { MobilityTrace } from '../../traces/mobility-trace.js';
import type { PresenceListener } from '../../traces/presence.js';
import { handoversOf, TraceCursor } from '../../traces/trace-cursor.js';
import type { Workload } from '../workloads/workload.js';
import type { Watcher, World } from '../world.js';
import { PrefetchDriver } from './prefetch-driver.js';
import type { Stream } from './stream.js';
import { TraceFuture } from './trace-future.js';

export interface Mobility {
  /** Its places are the topology's nodes. */
  trace: MobilityTrace;
  /** Seconds, as are the rest. */
  gap: number;
  outage: number;
  /** How long before a handover the device announces it; 0 for not at all. */
  warning: number;
}

/** Moves the clients of a trace between edges, and tells their streams, the metrics and the prefetcher. */
export class Population implements PresenceListener {
  /** The clients now present, in no order. */
  private readonly present: number[] = [];
  private readonly placesInPresent: Int32Array;
  private readonly edges: Int32Array;
  /** Per client, the handovers announced and still to come. */
  private readonly announced: Int32Array;
  private readonly streams: (Stream | undefined)[];
  private readonly cursor: TraceCursor;
  readonly prefetcher: Prefetcher;
  /** Told after the prefetcher. */
  follower: Partial<PresenceListener> | undefined = undefined;
  /** Outlasts a client's presence. */
  private readonly lastEdges: Int32Array;

  constructor(
    private readonly world: World,
    mobility: Mobility,
    workload: Workload,
    strategy: Strategy,
    private readonly watcher?: Watcher,
  ) {
    const { trace, gap, outage, warning } = mobility;
    const { clock, network, lanes, carrier, metrics } = world;
    this.edges = new Int32Array(trace.clientNames.length).fill(NONE);
    this.lastEdges = this.edges.slice();
    this.placesInPresent = new Int32Array(this.edges.length);
    this.announced = new Int32Array(this.edges.length);
    this.cursor = new TraceCursor(trace, gap, this);
    this.streams = trace.clientNames.map((_, client) => {
      const advanced = () => this.prefetcher.advanced?.(client, this.edges[client], clock.now);
      // Spelt out: a spread would give each client's host a shape of its own, and slow every read of one.
      return workload.streamFor?.(client, { clock, network, lanes, carrier, metrics, outage, advanced });
    });
    const driver = new PrefetchDriver(world, this.streams, warning > 0, watcher);
    this.prefetcher =
      strategy.prefetch?.({
        view: driver,
        control: driver,
        edgeCount: trace.accessPoints.length,
        placeOf: (edge) => trace.accessPoints[edge],
        motionOf: trace.positions && ((client) => this.cursor.motionOf(client)),
        foresee: () => new TraceFuture(handoversOf(trace, gap), gap, clock),
      }) ?? {};

    const alarm = clock.alarm(() => {
      this.cursor.step();
      clock.set(alarm, this.cursor.nextTime);
    });
    clock.set(alarm, this.cursor.nextTime);
    if (warning > 0) this.announceHandovers(mobility);
  }

  get count(): number {
    return this.present.length;
  }

  get finished(): boolean {
    return this.cursor.nextTime === Number.POSITIVE_INFINITY;
  }

  /** The edge of the present client that a uniform draw picks; NONE if nobody is present. */
  edgeOfAnyone(draw: number): number {
    return this.count === 0 ? NONE : this.edges[this.present[Math.floor(draw * this.count)]];
  }

  /** Where a client is, or else where it last was; NONE before its first event, or if the trace has no such client. */
  lastEdgeOf(client: number): number {
    return this.lastEdges[client] ?? NONE;
  }

  joined(client: number, edge: number, time: number): void {
    this.place(client, edge);
    this.streams[client]?.start(edge);
    this.prefetcher.joined?.(client, edge, time);
    this.follower?.joined?.(client, edge, time);
  }

  handedOver(client: number, from: number, to: number, time: number): void {
    const { network, metrics } = this.world;
    const stream = this.streams[client];
    this.place(client, to);
    stream?.handOver(to);
    const needed = stream && (stream.oldestUnanswered === NONE ? stream.upcoming : stream.oldestUnanswered);
    const seamless = needed === undefined ? undefined : network.stores[to].holds(needed);
    metrics.handedOver(time, seamless);
    this.watcher?.handedOver?.(client, from, to, time, seamless);
    this.prefetcher.handedOver?.(client, from, to, time);
    this.follower?.handedOver?.(client, from, to, time);
    // A stay shorter than the warning is announced as it begins.
    if (this.announced[client] > 0 && --this.announced[client] > 0) this.prefetcher.warned?.(client, to, time);
  }

  stayed(client: number, edge: number, time: number): void {
    this.prefetcher.stayed?.(client, edge, time);
    this.follower?.stayed?.(client, edge, time);
  }

  left(client: number, edge: number, time: number): void {
    const last = this.present.pop() as number;
    if (last !== client) {
      this.placesInPresent[last] = this.placesInPresent[client];
      this.present[this.placesInPresent[last]] = last;
    }
    this.edges[client] = NONE;
    this.streams[client]?.stop();
    this.prefetcher.left?.(client, edge, time);
    this.follower?.left?.(client, edge, time);
  }

  private place(client: number, edge: number): void {
    if (this.edges[client] === NONE) this.placesInPresent[client] = this.present.push(client) - 1;
    this.edges[client] = this.lastEdges[client] = edge;
  }

  private announceHandovers({ trace, gap, warning }: Mobility): void {
    const { clock } = this.world;
    const coming = handoversOf(trace, gap).reverse();
    const setAlarm = () => clock.set(alarm, (coming.at(-1)?.time ?? Number.POSITIVE_INFINITY) - warning);
    const alarm = clock.alarm(() => {
      const client = coming.pop()?.client as number;
      this.announced[client]++;
      if (this.edges[client] !== NONE) this.prefetcher.warned?.(client, this.edges[client], clock.now);
      setAlarm();
    });
    setAlarm();
  }
}
