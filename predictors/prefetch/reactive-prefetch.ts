import type { PrefetchContext, Prefetcher } from '../prefetcher.js';

export class ReactivePrefetch implements Prefetcher {
  constructor(private readonly context: PrefetchContext) {}

  handedOver(client: number): void {
    this.context.control.fetchOnArrival(client);
  }
}
