import type { Future, PrefetchContext, Prefetcher } from '../prefetcher.js';

/** Covers an object still unanswered when the stream has moved on. */
const SLACK_SECONDS = 1;

export class OraclePrefetch implements Prefetcher {
  private readonly future: Future;
  private client = 0;
  private readonly pushTo = (edge: number) => this.context.control.push(this.client, edge);

  constructor(private readonly context: PrefetchContext) {
    this.future = context.foresee();
  }

  advanced(client: number, _edge: number, time: number): void {
    const need = this.context.view.needOf(client);
    if (!need) return;
    this.client = client;
    this.future.handoversUntil(client, time + need.interval + SLACK_SECONDS, this.pushTo);
  }

  /** A client that disconnects may turn up elsewhere, still needing the same segment. */
  left(client: number, _edge: number, time: number): void {
    this.client = client;
    this.future.handoversUntil(client, time + this.future.gap, this.pushTo);
  }

  handedOver(client: number, _from: number, to: number, time: number): void {
    this.context.control.fetchOnArrival(client);
    this.advanced(client, to, time);
  }
}
