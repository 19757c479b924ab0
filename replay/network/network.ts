import type { EvictionChoice } from '../../caching/cache.js';
import type { NextUse } from '../../caching/eviction-policy.js';
import { NONE } from '../../common/ids.js';
import type { Capacity } from '../../common/quantities.js';
import { randomFor } from '../../common/random.js';
import type { Admission, Society } from '../../placement/admission.js';
import type { NetworkView, PlacementControl } from '../../placement/network-view.js';
import { NodeStore } from '../../placement/node-store.js';
import { emptyPrefetchTotals } from '../../placement/prefetch-ledger.js';
import type { Routing } from '../../placement/routing.js';
import type { Strategy } from '../../placement/strategy.js';
import type { Graph } from '../topology/graph.js';
import { Directory } from './directory.js';
import type { Lanes } from './lanes.js';
import { Transfer } from './transfer.js';

/** Watches the network and changes nothing. */
export interface NetworkObserver {
  lookedUp(node: number, transfer: Transfer, hit: boolean): void;
  /** A store, another transfer or the origin has begun to answer. */
  served(transfer: Transfer): void;
  delivered(transfer: Transfer, time: number): void;
}

export interface NetworkOptions {
  graph: Graph;
  lanes: Lanes;
  strategy: Strategy;
  eviction: EvictionChoice;
  capacity: Capacity;
  sizes?: ReadonlyMap<number, number>;
  seed: number;
  control: PlacementControl;
  now(): number;
  /** The gateway for every object, by default. */
  homeOf?(object: number): number;
  /** Whether an origin is part of its home, rather than one link behind it. */
  originsAreInside?: boolean;
  society?: Society;
  foresee(routing: Routing): NextUse;
}

/** The caches, and what happens at each when a request or an answer passes. Carriers decide when that is. */
export class Network implements NetworkView {
  readonly graph: Graph;
  readonly stores: NodeStore[];
  readonly totals = emptyPrefetchTotals();
  /** Warm-up included, as in `totals`. */
  deliveredBytes = 0;
  readonly cacheCount: number;
  readonly unit: Capacity['unit'];
  /** Indexed by id. */
  readonly transfers: Transfer[] = [];
  readonly homeOf: (object: number) => number;
  /** Told of each request for an on-demand object. */
  onDemand: ((edge: number, object: number, size: number) => void) | undefined = undefined;
  private readonly idle: Transfer[] = [];
  private idleCount = 0;
  private readonly routing: Routing;
  readonly admission: Admission;
  private readonly lanes: Lanes;
  private readonly originsAreInside: boolean;
  /** Made when first asked for, since it costs every insertion and eviction. */
  private directory: Directory | undefined = undefined;

  constructor(
    options: NetworkOptions,
    private readonly observer: NetworkObserver,
  ) {
    const { graph, strategy, eviction, capacity, sizes, seed, control, now, homeOf, society, foresee } = options;
    this.graph = graph;
    this.lanes = options.lanes;
    this.originsAreInside = options.originsAreInside ?? false;
    this.cacheCount = graph.origin;
    this.unit = capacity.unit;
    this.homeOf = homeOf ?? (() => graph.topology.gateway);
    this.routing = strategy.routing?.({ view: this, random: randomFor(seed, 'routing'), now }) ?? {};
    this.admission = strategy.admission({ view: this, control, society, random: randomFor(seed, 'admission') });
    const shared = {
      eviction,
      admission: this.admission,
      random: randomFor(seed, 'eviction'),
      isElastic: strategy.isElastic,
      totals: this.totals,
      foresee: () => foresee(this.routing),
    };
    this.stores = Array.from({ length: this.cacheCount }, (_, node) => {
      const amount = sizes?.get(node) ?? capacity.amount;
      const mobileShare = amount > 0 ? (strategy.mobileShare ?? 0) : 0;
      return new NodeStore({ ...shared, node, mobileShare, capacity: { amount, unit: capacity.unit } });
    });
  }

  capacity(node: number): number {
    return node >= 0 && node < this.cacheCount ? this.stores[node].regular.capacity : 0;
  }

  betweenness(node: number): number {
    return this.graph.betweenness(node);
  }

  cacheBetweenness(node: number): number {
    return this.graph.cacheBetweenness(node);
  }

  room(node: number): number {
    const { regular } = this.stores[node];
    return regular.capacity - regular.used;
  }

  delay(from: number, to: number): number {
    return this.lanes.delayBetween(from, to);
  }

  delayToOrigin(node: number, object: number): number {
    const { topology, origin } = this.graph;
    return this.delay(node, this.homeOf(object)) + (this.originsAreInside ? 0 : this.delay(topology.gateway, origin));
  }

  nextHop(from: number, to: number): number {
    return this.graph.toward(to).next[from];
  }

  hops(from: number, to: number): number {
    return this.graph.hops(from, to);
  }

  hopsToOrigin(node: number, object: number): number {
    const { graph } = this;
    const home = this.homeOf(object);
    const toHome = home === graph.topology.gateway ? graph.toOrigin.hops[node] - 1 : graph.hops(node, home);
    return this.originsAreInside ? toHome : toHome + 1;
  }

  neighbours(node: number): readonly number[] {
    return this.graph.neighbours(node);
  }

  holds(node: number, object: number): boolean {
    return this.stores[node].holds(object);
  }

  holders(object: number): readonly number[] {
    this.directory ??= new Directory(this.stores);
    return this.directory.holders(object);
  }

  publish(user: number, object: number, size: number): void {
    this.admission.published?.(user, object, size);
  }

  /** A routed transfer from a node; a push goes by way of the node `via`. */
  open(edge: number, object: number, size: number, realTime: boolean, kind: Transfer['kind'], via = NONE): Transfer {
    const transfer = this.idleCount > 0 ? this.idle[--this.idleCount] : this.makeTransfer();
    transfer.object = object;
    transfer.size = size;
    transfer.realTime = realTime;
    transfer.kind = kind;
    transfer.servedAt = NONE;
    transfer.merged = transfer.measured = transfer.retransmitted = transfer.firstAfterHandover = false;
    transfer.recipient = undefined;
    transfer.nodes[0] = edge;
    transfer.last = transfer.step = transfer.reach = 0;
    if (via === NONE) this.routing.detour?.(transfer, edge, object);
    else transfer.goTo(via);
    if (this.originsAreInside) transfer.goTo(this.homeOf(object));
    else transfer.leaveAt(this.homeOf(object));
    if (kind === 'demand' && !realTime) this.onDemand?.(edge, object, size);
    return transfer;
  }

  /** Whether all of an edge's requests take one route and ask every cache on it. */
  get hasFixedRoutes(): boolean {
    const { detour, consults, lookedUp } = this.routing;
    return !detour && !consults && !lookedUp;
  }

  consults(transfer: Transfer, step: number): boolean {
    return this.routing.consults === undefined || this.routing.consults(transfer.nodes[step], step, transfer.object);
  }

  /** The request reaches a step. True if it can be answered there. */
  finds(transfer: Transfer, step: number): boolean {
    if (step === transfer.last) return true;
    if (!this.consults(transfer, step)) return false;
    const node = transfer.nodes[step];
    const store = this.stores[node];
    // A push is a guess, and must not make an object look popular. The other kinds stand for a client's request.
    if (transfer.kind === 'push' || transfer.kind === 'placement') return store.holds(transfer.object);
    if (step === 0 && transfer.kind !== 'demand') return false;
    const hit = store.lookup(transfer.object, transfer.realTime) !== 'miss';
    this.routing.lookedUp?.(node, transfer.object, hit);
    this.observer.lookedUp(node, transfer, hit);
    return hit;
  }

  serve(transfer: Transfer, step: number): void {
    transfer.servedAt = step;
    this.observer.served(transfer);
    if (this.admission.served === undefined || transfer.kind === 'push' || transfer.kind === 'placement') return;
    // In a split store, real-time objects are none of admission's business.
    if (!transfer.realTime || this.stores[transfer.nodes[0]].mobile === undefined) this.admission.served(transfer);
  }

  /** The answer comes down to a step. */
  pass(transfer: Transfer, step: number): void {
    if (!this.consults(transfer, step) || (step === 0 && transfer.kind !== 'demand')) return;
    if (transfer.kind === 'placement') return;
    if (transfer.kind !== 'push' || transfer.realTime) this.stores[transfer.nodes[step]].offer(transfer, step);
  }

  /** The answer has reached the client, or for a prefetch the edge. The transfer goes back to the pool. */
  close(transfer: Transfer, time: number): void {
    if (transfer.kind === 'placement') {
      this.stores[transfer.nodes[0]].storePlaced(transfer.object, transfer.size, transfer.servedAt > 0);
    } else if (transfer.kind !== 'demand') {
      this.stores[transfer.nodes[0]].storePrefetched(transfer.object, transfer.size, transfer.kind);
    } else if (transfer.recipient === undefined || transfer.recipient.receive(transfer, time)) {
      this.deliveredBytes += transfer.size;
      this.observer.delivered(transfer, time);
    }
    this.idle[this.idleCount++] = transfer;
  }

  private makeTransfer(): Transfer {
    const transfer = new Transfer(this.transfers.length, this.graph);
    this.transfers.push(transfer);
    return transfer;
  }
}
