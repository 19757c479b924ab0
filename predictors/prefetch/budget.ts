import type { PrefetchView } from '../prefetcher.js';

/** Worth (handovers saved per byte) is told apart in steps of about 9%, from 2^-64 up to 1. */
const GRADES_PER_DOUBLING = 8;
const GRADES = 64 * GRADES_PER_DOUBLING;
/** The threshold reflects what was on offer over about this long. */
const HALF_LIFE_SECONDS = 6 * 3600;
/** The share of the allowance kept in hand, so that a rush of good chances need not be turned away. */
const RESERVE = 0.04;
/** Unspent allowance lapses beyond this many reserves, so a quiet night cannot pay for a flood. */
const MAX_RESERVES = 4;
const REPORT_SECONDS = 2;
const OFFERS_PER_REVIEW = 64;

/**
 * Keeps prefetched bytes within a multiple of delivered bytes, and spends them on the best offers. It keeps a
 * histogram of the bytes on offer by worth, sets its threshold where those above it would use the allowance, and
 * moves it further as real spending runs ahead or behind.
 */
export class Budget {
  private readonly offered = new Float64Array(GRADES);
  private recentlyDelivered = 0;
  private deliveredAtReview = 0;
  private lapsed = 0;
  private reviewedAt = Number.NEGATIVE_INFINITY;
  private offersSinceReview = 0;
  private threshold = GRADES;
  /** Ordered, but not yet in the driver's count. It fades, since an order for what an edge holds never shows there. */
  private unreported = 0;
  private lastReported = 0;

  constructor(
    private readonly view: PrefetchView,
    public overhead: number,
  ) {}

  /** Holds from now on: what was delivered before earns nothing more, and a cut also ends what was saved up. */
  change(overhead: number): void {
    this.lapsed += (overhead - this.overhead) * this.view.traffic().deliveredBytes;
    const isCut = overhead < this.overhead;
    this.overhead = overhead;
    if (isCut) this.lapsed += Math.max(0, this.balance());
    this.offersSinceReview = OFFERS_PER_REVIEW;
  }

  /** Notes an offer, and says whether it is good enough. `chance` is that of saving a handover. */
  considers(chance: number, bytes: number, time: number): boolean {
    const grade = Math.min(GRADES - 1, Math.floor(GRADES + GRADES_PER_DOUBLING * Math.log2(chance / bytes)));
    if (!(grade >= 0)) return false;
    this.offered[grade] += bytes;
    if (++this.offersSinceReview >= OFFERS_PER_REVIEW || time - this.reviewedAt >= 1) this.review(time);
    return grade >= this.threshold;
  }

  /** Whether a chance is good enough, without noting it as an offer. */
  wouldTake(chance: number, bytes: number): boolean {
    return GRADES + GRADES_PER_DOUBLING * Math.log2(chance / bytes) >= this.threshold;
  }

  /** Takes bytes from the allowance, if it has them. */
  spend(bytes: number): boolean {
    if (this.balance() < bytes) return false;
    this.unreported += bytes;
    return true;
  }

  private balance(): number {
    const { prefetchBytes, deliveredBytes } = this.view.traffic();
    this.unreported = Math.max(0, this.unreported - Math.max(0, prefetchBytes - this.lastReported));
    this.lastReported = prefetchBytes;
    return this.overhead * deliveredBytes - prefetchBytes - this.unreported - this.lapsed;
  }

  private review(time: number): void {
    const { offered, overhead } = this;
    const { deliveredBytes } = this.view.traffic();
    const fade = 2 ** (Math.min(0, this.reviewedAt - time) / HALF_LIFE_SECONDS);
    this.unreported *= 2 ** (Math.min(0, this.reviewedAt - time) / REPORT_SECONDS);
    this.recentlyDelivered = this.recentlyDelivered * fade + deliveredBytes - this.deliveredAtReview;
    this.deliveredAtReview = deliveredBytes;
    this.reviewedAt = Math.max(this.reviewedAt, time);
    this.offersSinceReview = 0;

    const allowance = overhead * this.recentlyDelivered;
    this.lapsed += Math.max(0, this.balance() - MAX_RESERVES * RESERVE * allowance);
    const reserves = Math.max(0, this.balance()) / (RESERVE * allowance) || 0;
    // Below the reserve the bar rises gently; above it, the bar soon falls far enough to use the rest.
    let left = allowance * (reserves < 1 ? reserves : reserves ** 8);
    this.threshold = GRADES;
    for (let grade = GRADES - 1; grade >= 0; grade--) {
      if (left > 0) this.threshold = grade;
      left -= offered[grade];
      offered[grade] *= fade;
    }
  }
}
