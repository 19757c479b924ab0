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
  private hopRatios = 0;
  private readonly delays = new DelayHistogram();

  constructor(private readonly hopsToOrigin: (edge: number, object: number) => number) {}

  servedByOrigin(size: number): void {
    this.originRequests++;
    this.originBytes += size;
  }

  delivered(transfer: Transfer, delay: number): void {
    this.requests++;
    this.bytes += transfer.size;
    if (transfer.isHit) {
      this.hits++;
      this.hitBytes += transfer.size;
    } else if (transfer.merged) {
      this.merged++;
    }
    this.hopRatios += ratio(transfer.servedAt, this.hopsToOrigin(transfer.nodes[0], transfer.object));
    this.delays.add(delay);
  }

  figures(): DeliveryFigures {
    const { requests, hits, merged, originRequests, originBytes } = this;
    return {
      requests,
      hits,
      hitRatio: ratio(hits, requests),
      merged,
      deliveredBytes: this.bytes,
      byteHitRatio: ratio(this.hitBytes, this.bytes),
      originRequests,
      originBytes,
      hopDistanceRatio: ratio(this.hopRatios, requests),
      delayMs: this.delays.summary(),
    };
  }
}
