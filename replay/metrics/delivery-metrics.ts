import { withRoomFor } from '../../common/arrays.js';
import { ratio } from '../../common/quantities.js';
import type { Transfer } from '../network/transfer.js';
import { DelayHistogram, type DelaySummary } from './histogram.js';

export interface DeliveryFigures {
  /** Client requests answered. One sent again after a handover counts once. */
  requests: number;
  /** Those answered from any cache's store. */
  hits: number;
  hitRatio: number;
  /** Those that waited for a fetch already under way; they are not hits. */
  merged: number;
  deliveredBytes: number;
  byteHitRatio: number;
  /** All that the origin sent, for prefetch too. */
  originRequests: number;
  originBytes: number;
  /** The mean of hops to the answer over hops to the origin: 0 at the client's edge, 1 at the origin. */
  hopDistanceRatio: number;
  /** Links from the client's edge to the answer: the mean over edges of each one's mean (Williams). */
  hopCount: number;
  /** The share of requests that the origin did not answer, merged ones included (Williams). */
  innerHitRatio: number;
  /** All hops to the answers over all hops to the origins (Bernardini, 2015). */
  stretch: number;
  delayMs: DelaySummary;
}

export class DeliveryMetrics {
  private requests = 0;
  private hits = 0;
  private merged = 0;
  private bytes = 0;
  private hitBytes = 0;
  private originRequests = 0;
  private originBytes = 0;
  /** Hops to the answers, by the hops to the origin: whole numbers, so the order of adding changes nothing. */
  private hopsByWhole = new Float64Array(8);
  private wholeHops = 0;
  /** Per edge: requests, then their hops. */
  private readonly walks: Float64Array;
  readonly delays = new DelayHistogram();

  constructor(
    nodes: number,
    private readonly hopsToOrigin: (edge: number, object: number) => number,
  ) {
    this.walks = new Float64Array(2 * nodes);
  }

  servedByOrigin(requests: number, bytes: number): void {
    this.originRequests += requests;
    this.originBytes += bytes;
  }

  /** So many requests went as this one did. */
  delivered(transfer: Transfer, requests: number, bytes: number): void {
    this.requests += requests;
    this.bytes += bytes;
    if (transfer.isHit) {
      this.hits += requests;
      this.hitBytes += bytes;
    } else if (transfer.merged) {
      this.merged += requests;
    }
    const edge = transfer.nodes[0];
    const whole = this.hopsToOrigin(edge, transfer.object);
    if (whole >= this.hopsByWhole.length) this.hopsByWhole = withRoomFor(this.hopsByWhole, whole);
    this.hopsByWhole[whole] += requests * transfer.servedAt;
    this.wholeHops += requests * whole;
    this.walks[2 * edge] += requests;
    this.walks[2 * edge + 1] += requests * transfer.servedAt;
  }

  figures(): DeliveryFigures {
    const { requests, hits, merged, originRequests, originBytes, walks } = this;
    let [edges, walked, means] = [0, 0, 0];
    for (let at = 0; at < walks.length; at += 2) {
      if (walks[at] > 0) edges++;
      walked += walks[at + 1];
      means += ratio(walks[at + 1], walks[at]);
    }
    return {
      requests,
      hits,
      hitRatio: ratio(hits, requests),
      merged,
      deliveredBytes: this.bytes,
      byteHitRatio: ratio(this.hitBytes, this.bytes),
      originRequests,
      originBytes,
      hopDistanceRatio: ratio(
        this.hopsByWhole.reduce((sum, hops, whole) => sum + ratio(hops, whole), 0),
        requests,
      ),
      hopCount: ratio(means, edges),
      innerHitRatio: ratio(hits + merged, requests),
      stretch: ratio(walked, this.wholeHops),
      delayMs: this.delays.summary(),
    };
  }
}
