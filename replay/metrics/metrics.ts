import { type Capacity, ratio } from '../../common/quantities.js';
import { emptyPrefetchTotals, type PrefetchTotals, prefetchBytesOf } from '../../placement/prefetch-ledger.js';
import type { Network, NetworkObserver } from '../network/network.js';
import type { Transfer } from '../network/transfer.js';
import type { Graph } from '../topology/graph.js';
import { CacheMetrics } from './cache-metrics.js';
import type { ContentFigures } from './content-figures.js';
import { type DeliveryFigures, DeliveryMetrics } from './delivery-metrics.js';
import { type HandoverFigures, HandoverMetrics } from './handover-metrics.js';
import { type SteadyOptions, SteadyState } from './steady-state.js';
import { type TrafficFigures, TrafficMetrics, type TrafficOptions } from './traffic-metrics.js';

/** The start of a run that is played but not measured: it ends once all of these have passed. */
export interface WarmUp {
  requests: number;
  seconds: number;
  steady?: SteadyOptions;
}

export interface PrefetchFigures {
  /** Bytes pushed to edges, used or not, and read-ahead that no client took. */
  prefetchBytes: number;
  overhead: number;
  /** Pushed bytes that a client went on to request there. */
  usedPrefetchBytes: number;
  /** Bytes that a client's own edge fetched early, on their way to other edges. */
  readAheadBytes: number;
}

/** Bernardini's (2015, 3.4), over all the caches. */
export interface OperationFigures {
  /** Hits over lookups, where a request is looked up at every cache it reaches. */
  lookupHitRatio: number;
  /** Insertions, pushed ones included. */
  cachingOperations: number;
  /** The mean hits of a cache, over all caching operations. */
  cacheEfficiency: number;
}

export type Figures = DeliveryFigures &
  HandoverFigures &
  PrefetchFigures &
  OperationFigures &
  Partial<ContentFigures & TrafficFigures> &
  ReturnType<CacheMetrics['figures']> & {
    /** Where the warm-up lasts until the caches are stable: how long that was. */
    warmupSeconds?: number;
  };

export interface MetricsOptions {
  graph: Graph;
  capacity: Capacity;
  warmUp: WarmUp;
  startTime: number;
  rankedObjects: number | undefined;
  /** Whether every origin stands behind the gateway. */
  hasOneOrigin: boolean;
  originsAreInside?: boolean;
  traffic?: TrafficOptions;
  network(): Network;
  onWarmedUp?(time: number): void;
}

const DIVERSITY_PERIOD = 1000;

/** Passes what happens after the warm-up to the collectors. */
export class Metrics implements NetworkObserver {
  private readonly delivery: DeliveryMetrics;
  private readonly handover = new HandoverMetrics();
  private readonly cache: CacheMetrics;
  private readonly traffic: TrafficMetrics | undefined;
  private readonly steady: SteadyState | undefined;
  private insertionsAtStart = 0;
  private warmUpSeconds = 0;
  /** 0 where none are taken. */
  private readonly samplePeriod: number;
  private untilSample: number;
  private requestsBegun = 0;
  private measuring = false;
  private totalsAtStart = emptyPrefetchTotals();

  constructor(private readonly options: MetricsOptions) {
    const { graph, capacity, rankedObjects, network, traffic, warmUp } = options;
    const nodes = graph.origin;
    const { hops } = graph.toOrigin;
    this.delivery = new DeliveryMetrics(
      nodes,
      options.hasOneOrigin ? (edge) => hops[edge] : (edge, object) => network().hopsToOrigin(edge, object),
    );
    const links = graph.links.length - (options.originsAreInside ? 1 : 0);
    this.traffic = traffic && new TrafficMetrics({ ...traffic, nodes, links }, network);
    this.steady = warmUp.steady && new SteadyState(nodes, warmUp.steady);
    this.cache = new CacheMetrics(graph.topology);
    // A sample walks every cache, so a large network is sampled more rarely.
    const period = Math.max(DIVERSITY_PERIOD, Math.ceil((graph.origin * capacity.amount) / 2));
    this.samplePeriod = rankedObjects && capacity.unit === 'objects' ? period : 0;
    this.untilSample = this.samplePeriod;
  }

  /** A client makes a request. True if it is to be measured. */
  beginRequest(time: number): boolean {
    if (!this.measuring && !this.isPastWarmUp(time)) {
      this.requestsBegun++;
      return false;
    }
    if (this.untilSample > 0 && --this.untilSample === 0) {
      const { network, capacity, rankedObjects = 0 } = this.options;
      this.cache.sampleDiversity(network().stores, capacity.amount, rankedObjects);
      this.untilSample = this.samplePeriod;
    }
    return true;
  }

  lookedUp(node: number, transfer: Transfer, hit: boolean): void {
    if (transfer.measured) this.cache.lookedUp(node, transfer.realTime, hit, 1);
    else this.steady?.lookedUp(node, hit);
  }

  served(transfer: Transfer): void {
    const counts = transfer.kind === 'demand' ? transfer.measured : this.measuring;
    if (!counts) return;
    if (transfer.fromOrigin) this.delivery.servedByOrigin(1, transfer.size);
    this.traffic?.served(transfer);
  }

  delivered(transfer: Transfer, time: number): void {
    if (!transfer.measured) return;
    this.delivery.delivered(transfer, 1, transfer.size);
    this.delayed(time - transfer.wantedAt);
    if (transfer.recipient !== undefined) this.handover.delivered(transfer, time - transfer.wantedAt);
  }

  delayed(seconds: number, requests = 1): void {
    this.delivery.delays.add(seconds, requests);
  }

  /** All but the delays, for so many measured requests that went as this one did. */
  deliveredMany(transfer: Transfer, requests: number, bytes: number): void {
    const { servedAt, nodes, fromOrigin } = transfer;
    for (let step = 0; step < servedAt; step++) this.cache.lookedUp(nodes[step], false, false, requests);
    if (fromOrigin) this.delivery.servedByOrigin(requests, bytes);
    else this.cache.lookedUp(nodes[servedAt], false, true, requests);
    this.delivery.delivered(transfer, requests, bytes);
  }

  handedOver(time: number, seamless: boolean | undefined): void {
    if (this.isPastWarmUp(time)) this.handover.handedOver(seamless);
  }

  stalled(seconds: number): void {
    if (this.measuring) this.handover.stalled(seconds);
  }

  figures(): Figures {
    const delivery = this.delivery.figures();
    const totals = { ...this.options.network().totals };
    for (const key of Object.keys(totals) as (keyof PrefetchTotals)[]) totals[key] -= this.totalsAtStart[key];
    const { tiers, caches } = this.cache.figures();
    const total = (key: 'hits' | 'requests') => caches.reduce((sum, cache) => sum + cache[key], 0);
    const cachingOperations = this.measuring ? this.insertions() - this.insertionsAtStart : 0;
    return {
      ...delivery,
      prefetchBytes: prefetchBytesOf(totals),
      overhead: ratio(prefetchBytesOf(totals), delivery.deliveredBytes),
      usedPrefetchBytes: totals.pushedUsedBytes,
      readAheadBytes: totals.readAheadBytes,
      ...this.handover.figures(),
      lookupHitRatio: ratio(total('hits'), total('requests')),
      cachingOperations,
      cacheEfficiency: ratio(total('hits') / caches.length, cachingOperations),
      ...this.traffic?.figures(),
      ...(this.steady && { warmupSeconds: this.warmUpSeconds }),
      tiers,
      caches,
    };
  }

  /** The first call to find the warm-up over begins the measurement. */
  isPastWarmUp(time: number): boolean {
    if (this.measuring) return true;
    const { warmUp, startTime, network } = this.options;
    if (this.requestsBegun < warmUp.requests || time < startTime + warmUp.seconds) return false;
    if (this.steady?.isReached(time - startTime, network().stores) === false) return false;
    this.totalsAtStart = { ...network().totals };
    this.insertionsAtStart = this.insertions();
    this.warmUpSeconds = time - startTime;
    this.measuring = true;
    this.options.onWarmedUp?.(time);
    return true;
  }

  private insertions(): number {
    const parts = this.options.network().stores.flatMap((store) => store.parts);
    return parts.reduce((sum, part) => sum + part.insertions, 0);
  }
}
