import type { Core } from '../../server/core.js';
import { DASHBOARD_LIMITS, type Point } from '../messages.js';

/** Each point looks back over this many samples: one second alone has too few handovers to make a share of. */
const WINDOW = 30;

function countersOf({ now, log, edges, coordinator }: Core) {
  // In shadow mode this is what would have been prefetched.
  const spent = coordinator.orders.traffic();
  // The backlog that an agent brings when it connects is not traffic of the last few seconds.
  const { requests, hits, deliveredBytes, originBytes, firstRequests, firstRequestMilliseconds } = edges.witnessed;
  return {
    time: now(),
    ...log.counts,
    requests,
    hits,
    deliveredBytes,
    savedBytes: deliveredBytes - originBytes,
    prefetchBytes: spent.prefetchBytes,
    firstRequests,
    firstRequestMilliseconds,
  };
}

type Counters = ReturnType<typeof countersOf>;

/** The headline figures of the last minutes, kept whether or not anyone watches, so that a new page has full charts. */
export class Trend {
  /** Points made so far, forgotten ones included. */
  count = 0;
  private readonly points: Point[] = [];
  private readonly window: Counters[];

  constructor(private readonly core: Core) {
    this.window = [countersOf(core)];
  }

  sample(): void {
    const [before, after] = [this.window[0], countersOf(this.core)];
    if (this.window.push(after) > WINDOW) this.window.shift();
    const per = (part: keyof Counters, whole: keyof Counters) =>
      after[whole] > before[whole] ? (after[part] - before[part]) / (after[whole] - before[whole]) : null;
    // Retention makes the counts of handovers fall, and a share across that moment means nothing.
    const share = (part: keyof Counters, whole: keyof Counters) => {
      const value = per(part, whole);
      return value !== null && value >= 0 && value <= 1 ? value : null;
    };
    this.points.push({
      time: after.time,
      seamless: share('seamless', 'streamingHandovers'),
      overhead: per('prefetchBytes', 'deliveredBytes'),
      hitRatio: share('hits', 'requests'),
      savedBytesPerSecond: per('savedBytes', 'time'),
      delayMs: per('firstRequestMilliseconds', 'firstRequests'),
      top1: share('predictedFirst', 'handovers'),
    });
    if (this.points.length > DASHBOARD_LIMITS.points) this.points.shift();
    this.count++;
  }

  since(count: number): Point[] {
    return count < this.count ? this.points.slice(count - this.count) : [];
  }
}
