import { Prediction, type Predictor } from '../predictor.js';
import type { PrefetchContext, Prefetcher } from '../prefetcher.js';

/**
 * NG-CachePop's proactive caching (Fang, 2013). The device flags its requests shortly before a handover;
 * where devices give no warning, every request counts as flagged.
 */
export class NeighbourPrefetch implements Prefetcher {
  private readonly flagged = new Set<number>();
  private readonly neighbours: Prediction;

  constructor(
    private readonly context: PrefetchContext,
    readonly where: Predictor,
    /** One copy for each neighbour. */
    readonly overhead: number,
  ) {
    this.neighbours = new Prediction(overhead);
  }

  joined(client: number, edge: number, time: number): void {
    this.where.joined?.(client, edge, time);
  }

  warned(client: number, edge: number, time: number): void {
    this.flagged.add(client);
    this.advanced(client, edge, time);
  }

  handedOver(client: number, from: number, to: number, time: number): void {
    this.where.learn(client, from, to, time);
    this.flagged.delete(client);
    this.advanced(client, to, time);
  }

  left(client: number): void {
    this.flagged.delete(client);
  }

  advanced(client: number, edge: number, time: number): void {
    const { view, control } = this.context;
    if (view.hasWarnings && !this.flagged.has(client)) return;
    const { neighbours } = this;
    neighbours.clear();
    this.where.predict(client, edge, time, neighbours);
    for (let rank = 0; rank < neighbours.count; rank++) control.push(client, neighbours.edges[rank]);
  }

  forget(client: number): void {
    this.where.forget?.(client);
  }
}
