import { setTimeout as sleep } from 'node:timers/promises';
import type { Fetcher } from '../fetching/fetcher.js';
import type { PrefetchQueue } from '../prefetch-queue.js';

const LOOK_AGAIN_MS = 20;
/** A busy edge is always fetching something, so fetches under way hold each piece back for only this long. */
const MAX_COURTESY_MS = 100;

/** When a preload may fetch its next piece: after clients and handover prefetch, and within the prefetch rate. */
export class Pace {
  constructor(
    private readonly queue: PrefetchQueue,
    private readonly fetcher: Fetcher,
  ) {}

  /** Rejects if `signal` aborts meanwhile. */
  async turn(signal: AbortSignal): Promise<void> {
    const { queue, fetcher } = this;
    const courteousUntil = performance.now() + MAX_COURTESY_MS;
    const isCourteous = () => fetcher.isBusy && performance.now() < courteousUntil;
    while (!queue.hasSpareRate || isCourteous() || fetcher.isCongested()) {
      await sleep(LOOK_AGAIN_MS, undefined, { signal });
    }
  }

  charge(bytes: number): void {
    this.queue.chargeSpare(bytes);
  }
}
