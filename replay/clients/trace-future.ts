import type { Future } from '../../predictors/prefetcher.js';
import type { Handover } from '../../traces/trace-cursor.js';
import type { Clock } from '../clock.js';

/** The handovers still to come, for the oracle. */
export class TraceFuture implements Future {
  /** Per client, latest first. */
  private readonly remaining: (Handover[] | undefined)[] = [];

  constructor(
    handovers: readonly Handover[],
    readonly gap: number,
    private readonly clock: Clock,
  ) {
    for (const handover of handovers.toReversed()) {
      const own = this.remaining[handover.client] ?? [];
      own.push(handover);
      this.remaining[handover.client] = own;
    }
  }

  handoversUntil(client: number, time: number, visit: (edge: number) => void): void {
    const own = this.remaining[client];
    if (own === undefined) return;
    while (own.length > 0 && own[own.length - 1].time < this.clock.now) own.pop();
    for (let index = own.length - 1; index >= 0 && own[index].time <= time; index--) visit(own[index].to);
  }
}
