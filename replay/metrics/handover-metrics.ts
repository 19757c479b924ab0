import { ratio } from '../../common/quantities.js';
import type { Transfer } from '../network/transfer.js';
import { DelayHistogram, type DelaySummary } from './histogram.js';

export interface HandoverFigures {
  handovers: number;
  /** Handovers of clients that were playing a stream. */
  streamingHandovers: number;
  /** The share of those at whose instant the new edge held the next object the client needed. */
  seamlessRatio: number;
  /** The share of first requests after a handover that the new edge answered from its store. */
  firstRequestHitRatio: number;
  firstRequestDelayMs: DelaySummary;
  /** Requests sent again because a handover lost their answer. */
  retransmissions: number;
  /** The share of those answered by the new edge's store. */
  oneHopHitRatio: number;
  /** The share answered by any store within three hops, the new edge being the first. */
  threeHopHitRatio: number;
  retransmissionHops: number;
  stalls: number;
  stallSeconds: number;
}

export class HandoverMetrics {
  private handovers = 0;
  private streaming = 0;
  private seamless = 0;
  private firstRequests = 0;
  private firstHits = 0;
  private readonly firstDelays = new DelayHistogram();
  private retransmissions = 0;
  private oneHopHits = 0;
  private threeHopHits = 0;
  private hops = 0;
  private stalls = 0;
  private stallSeconds = 0;

  /** `seamless` is undefined for a client that plays nothing. */
  handedOver(seamless: boolean | undefined): void {
    this.handovers++;
    if (seamless !== undefined) this.streaming++;
    if (seamless) this.seamless++;
  }

  delivered(transfer: Transfer, delay: number): void {
    const { isHit, servedAt } = transfer;
    if (transfer.firstAfterHandover) {
      this.firstRequests++;
      if (isHit && servedAt === 0) this.firstHits++;
      this.firstDelays.add(delay);
    }
    if (transfer.retransmitted) {
      this.retransmissions++;
      this.hops += servedAt + 1;
      if (isHit && servedAt === 0) this.oneHopHits++;
      if (isHit && servedAt < 3) this.threeHopHits++;
    }
  }

  stalled(seconds: number): void {
    this.stalls++;
    this.stallSeconds += seconds;
  }

  figures(): HandoverFigures {
    const { handovers, retransmissions, stalls, stallSeconds } = this;
    return {
      handovers,
      streamingHandovers: this.streaming,
      seamlessRatio: ratio(this.seamless, this.streaming),
      firstRequestHitRatio: ratio(this.firstHits, this.firstRequests),
      firstRequestDelayMs: this.firstDelays.summary(),
      retransmissions,
      oneHopHitRatio: ratio(this.oneHopHits, retransmissions),
      threeHopHitRatio: ratio(this.threeHopHits, retransmissions),
      retransmissionHops: ratio(this.hops, retransmissions),
      stalls,
      stallSeconds,
    };
  }
}
