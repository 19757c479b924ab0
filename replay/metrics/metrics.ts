import { type Capacity, ratio } from '../../common/quantities.js';
import { emptyPrefetchTotals, type PrefetchTotals, prefetchBytesOf } from '../../placement/prefetch-ledger.js';
import type { Network, NetworkObserver } from '../network/network.js';
import type { Transfer } from '../network/transfer.js';
import type { Graph } from '../topology/graph.js';
import { CacheMetrics } from './cache-metrics.js';
import { type DeliveryFigures, DeliveryMetrics } from './delivery-metrics.js';
import { type HandoverFigures, HandoverMetrics } from './handover-metrics.js';

/** The start of a run that is played but not measured: it ends once both have passed. */
export interface WarmUp {
  requests: number;
  seconds: number;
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

export type Figures = DeliveryFigures & HandoverFigures & PrefetchFigures & ReturnType<CacheMetrics['figures']>;

export interface MetricsOptions {
  graph: Graph;
  capacity: Capacity;
  warmUp: WarmUp;
  startTime: number;
  rankedObjects: number | undefined;
  network(): Network;
}

const DIVERSITY_PERIOD = 1000;

/** Passes what happens after the warm-up to the collectors. */
export class Metrics implements NetworkObserver {
  private readonly delivery: DeliveryMetrics;
  private readonly handover = new HandoverMetrics();
  private readonly cache: CacheMetrics;
  private readonly samplePeriod: number;
  private untilSample: number;
  private requestsBegun = 0;
  private measuring = false;
  private totalsAtStart = emptyPrefetchTotals();

  constructor(private readonly options: MetricsOptions) {
    const { graph, capacity, rankedObjects } = options;
    this.delivery = new DeliveryMetrics((edge, object) => options.network().hopsToOrigin(edge, object));
    this.cache = new CacheMetrics(graph.topology);
    // A sample walks every cache, so a large network is sampled more rarely.
    const period = Math.max(DIVERSITY_PERIOD, Math.ceil((graph.origin * capacity.amount) / 2));
    this.samplePeriod = rankedObjects && capacity.unit === 'objects' ? period : Number.POSITIVE_INFINITY;
    this.untilSample = this.samplePeriod;
  }

  /** A client makes a request. True if it is to be measured. */
  beginRequest(time: number): boolean {
    const measured = this.isPastWarmUp(time);
    this.requestsBegun++;
    if (measured && --this.untilSample === 0) {
      const { network, capacity, rankedObjects = 0 } = this.options;
      this.cache.sampleDiversity(network().stores, capacity.amount, rankedObjects);
      this.untilSample = this.samplePeriod;
    }
    return measured;
  }

  lookedUp(node: number, transfer: Transfer, hit: boolean): void {
    if (transfer.measured) this.cache.lookedUp(node, transfer.realTime, hit);
  }

  served(transfer: Transfer): void {
    const counts = transfer.kind === 'demand' ? transfer.measured : this.measuring;
    if (counts && transfer.servedAt === transfer.last) this.delivery.servedByOrigin(transfer.size);
  }

  delivered(transfer: Transfer, time: number): void {
    if (!transfer.measured) return;
    this.delivery.delivered(transfer, time - transfer.wantedAt);
    if (transfer.recipient !== undefined) this.handover.delivered(transfer, time - transfer.wantedAt);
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
    return {
      ...delivery,
      prefetchBytes: prefetchBytesOf(totals),
      overhead: ratio(prefetchBytesOf(totals), delivery.deliveredBytes),
      usedPrefetchBytes: totals.pushedUsedBytes,
      readAheadBytes: totals.readAheadBytes,
      ...this.handover.figures(),
      ...this.cache.figures(),
    };
  }

  private isPastWarmUp(time: number): boolean {
    if (this.measuring) return true;
    const { warmUp, startTime, network } = this.options;
    if (this.requestsBegun < warmUp.requests || time < startTime + warmUp.seconds) return false;
    this.totalsAtStart = { ...network().totals };
    this.measuring = true;
    return true;
  }
}
