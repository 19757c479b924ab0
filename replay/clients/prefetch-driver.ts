import { NONE } from '../../common/ids.js';
import { type PrefetchKind, prefetchBytesOf } from '../../placement/prefetch-ledger.js';
import type { Need, PrefetchControl, PrefetchView } from '../../predictors/prefetcher.js';
import type { Watcher, World } from '../world.js';
import type { Stream } from './stream.js';

/** An edge refuses further orders past this, so that an overloaded link cannot queue without end. */
const MAX_PREFETCHES_UNDER_WAY = 256;

const CONGESTED_SECONDS = 0.05;

/** Orders for a live segment that the origin has yet to publish. */
interface HeldOrders {
  alarm: number;
  object: number;
  targets: number[];
}

/** Carries out a prefetcher's orders in the simulated network. */
export class PrefetchDriver implements PrefetchView, PrefetchControl {
  private readonly held: (HeldOrders | undefined)[] = [];
  private readonly totals = { prefetchBytes: 0, deliveredBytes: 0 };

  constructor(
    private readonly world: World,
    private readonly streams: readonly (Stream | undefined)[],
    readonly hasWarnings: boolean,
    private readonly watcher: Watcher | undefined,
  ) {}

  needOf(client: number): Need | undefined {
    const stream = this.streams[client];
    return stream?.object === NONE ? undefined : stream;
  }

  traffic(): { prefetchBytes: number; deliveredBytes: number } {
    this.totals.prefetchBytes = prefetchBytesOf(this.world.network.totals);
    this.totals.deliveredBytes = this.world.network.deliveredBytes;
    return this.totals;
  }

  isCongested(edge: number): boolean {
    const { network, lanes, clock } = this.world;
    const up = network.graph.toOrigin.lane[edge];
    return Math.max(lanes.backlog(up, clock.now), lanes.backlog(up ^ 1, clock.now)) > CONGESTED_SECONDS;
  }

  withdraw(object: number, edge: number): void {
    this.world.network.stores[edge].withdraw(object);
  }

  reserve(edge: number, objects: number, bytes: number): void {
    const { network } = this.world;
    network.stores[edge].reserve(network.unit === 'objects' ? objects : bytes);
  }

  push(client: number, target: number): void {
    const stream = this.streams[client];
    if (stream === undefined || stream.object === NONE || target === stream.edge) return;
    if (stream.availableAt > this.world.clock.now) this.hold(client, stream, target);
    else this.pushNow(stream, target);
  }

  fetchOnArrival(client: number): void {
    const stream = this.streams[client];
    if (stream === undefined) return;
    if (stream.oldestUnanswered !== NONE) this.fetch(stream, stream.oldestUnanswered, 'arrival');
    else if (stream.availableAt > this.world.clock.now) this.hold(client, stream, stream.edge);
    else if (stream.object !== NONE) this.fetch(stream, stream.object, 'arrival');
  }

  private pushNow(stream: Stream, target: number): void {
    const { network, carrier, clock } = this.world;
    const { object, size, realTime, edge } = stream;
    if (!this.lacks(target, object)) return;
    this.fetch(stream, object, 'read-ahead');
    carrier.branch(network.open(target, object, size, realTime, 'push', edge), edge, clock.now);
    this.watcher?.pushed?.(edge, target, clock.now);
  }

  private fetch(stream: Stream, object: number, kind: PrefetchKind): void {
    const { network, carrier, clock } = this.world;
    if (!this.lacks(stream.edge, object)) return;
    carrier.send(network.open(stream.edge, object, stream.size, stream.realTime, kind), clock.now);
  }

  private lacks(edge: number, object: number): boolean {
    const { network, carrier } = this.world;
    return (
      !carrier.awaits(edge, object) &&
      !network.stores[edge].holds(object) &&
      carrier.prefetchesTo(edge) < MAX_PREFETCHES_UNDER_WAY
    );
  }

  private hold(client: number, stream: Stream, target: number): void {
    const { clock } = this.world;
    this.held[client] ??= { alarm: clock.alarm(() => this.release(client, stream)), object: NONE, targets: [] };
    const orders = this.held[client];
    if (orders.object !== stream.object) orders.targets.length = 0;
    orders.object = stream.object;
    orders.targets.push(target);
    clock.set(orders.alarm, stream.availableAt);
  }

  private release(client: number, stream: Stream): void {
    const { object, targets } = this.held[client] as HeldOrders;
    if (object !== stream.object) return;
    if (targets.includes(stream.edge)) this.fetch(stream, object, 'arrival');
    for (const target of targets) if (target !== stream.edge) this.pushNow(stream, target);
  }
}
