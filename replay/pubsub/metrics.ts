import { ratio } from '../../common/quantities.js';
import type { Publication } from '../../placement/replication/filters.js';
import type { RequestOutcome } from './network.js';

export interface PubsubFigures {
  publications: number;
  requests: number;
  /** The share of publications that no cache took. */
  lostAtBirth: number;
  /**
   * The mean seconds from publication until the last copy goes, 0 for an item lost at birth. It is the mean number of
   * different items held over the rate of publication (Little's law), so items that outlast the run count too.
   */
  absorptionTime: number;
  /** From the nearest node that answered, per item retrieved. */
  hopDistance: number;
  /** Hops travelled by duplicate responses, per request that retrieved anything. */
  overhead: number;
  /** Different items retrieved per request. */
  satisfaction: number;
  /** Of the requests passed between nodes, those that found something not yet answered. */
  hitRatio: number;
  /** Of the responses that other nodes had to give, those withheld or dropped as duplicates. */
  duplicateRatio: number;
  subscriptionMessages: number;
}

/** Counts from `begin` on. */
export class PubsubMetrics {
  /** Of the items absorbed since `begin`, in seconds. */
  readonly survivalTimes: number[] = [];
  private readonly living = new Map<number, { born: number; copies: number }>();
  private readonly totals = { passed: 0, hits: 0, sent: 0, withheld: 0, dropped: 0, droppedHops: 0 };
  private readonly counts = { publications: 0, lost: 0, requests: 0, answered: 0, items: 0, hops: 0 };
  private began: number | undefined;
  private itemSeconds = 0;
  private countedUntil = 0;

  begin(time: number): void {
    this.began = this.countedUntil = time;
  }

  copied(item: Publication, change: 1 | -1, time: number): void {
    this.integrate(time);
    const life = this.living.get(item.id) ?? { born: time, copies: 0 };
    life.copies += change;
    if (life.copies > 0) {
      this.living.set(item.id, life);
      return;
    }
    this.living.delete(item.id);
    if (this.began !== undefined) this.survivalTimes.push(time - life.born);
  }

  isHeld(item: Publication): boolean {
    return this.living.has(item.id);
  }

  /** After it has been delivered. */
  published(item: Publication): void {
    if (this.began === undefined) return;
    this.counts.publications++;
    if (this.isHeld(item)) return;
    this.counts.lost++;
    this.survivalTimes.push(0);
  }

  requested(outcome: RequestOutcome): void {
    if (this.began === undefined) return;
    const { totals, counts } = this;
    totals.passed += outcome.passed;
    totals.hits += outcome.hits;
    totals.sent += outcome.sent;
    totals.withheld += outcome.withheld;
    totals.dropped += outcome.dropped;
    totals.droppedHops += outcome.droppedHops;
    counts.requests++;
    counts.answered += Math.sign(outcome.retrieved.size);
    counts.items += outcome.retrieved.size;
    for (const hops of outcome.retrieved.values()) counts.hops += hops;
  }

  figures(time: number, publishRate: number): Omit<PubsubFigures, 'subscriptionMessages'> {
    this.integrate(time);
    const { totals, counts } = this;
    return {
      publications: counts.publications,
      requests: counts.requests,
      lostAtBirth: ratio(counts.lost, counts.publications),
      absorptionTime: ratio(this.itemSeconds, time - (this.began ?? time)) / publishRate,
      hopDistance: ratio(counts.hops, counts.items),
      overhead: ratio(totals.droppedHops, counts.answered),
      satisfaction: ratio(counts.items, counts.requests),
      hitRatio: ratio(totals.hits, totals.passed),
      duplicateRatio: ratio(totals.withheld + totals.dropped, totals.withheld + totals.sent),
    };
  }

  private integrate(time: number): void {
    if (this.began !== undefined) this.itemSeconds += this.living.size * (time - this.countedUntil);
    this.countedUntil = time;
  }
}
