import { LRUCache } from 'lru-cache';
import { AgentOrders } from './agent-orders.js';
import type { LiveNeed } from './clients.js';
import type { Edge } from './edges.js';

/** Shadow mode: notes what would have been prefetched, and sends no order. A copy counts as there at once. */
export class ShadowOrders extends AgentOrders {
  private readonly copies = new LRUCache<string, true>({ max: 500_000 });
  private bytes = 0;

  protected override send(need: LiveNeed, current: Edge | undefined, target: number): void {
    this.copy(target, need.object, need.size);
    // The read-ahead at the client's own edge is its ordinary fetch, and costs nothing.
    if (current) this.copy(current.id, need.object, 0);
  }

  override fetchOnArrival(client: number): void {
    const need = this.needOf(client);
    const current = this.edgeOf(client);
    if (need && current) this.copy(current.id, need.object, need.size);
  }

  override withdraw(object: number, edge: number): void {
    this.copies.delete(`${edge} ${object}`);
  }

  override reserve(): void {}

  override traffic(): { prefetchBytes: number; deliveredBytes: number } {
    return { prefetchBytes: this.bytes, deliveredBytes: super.traffic().deliveredBytes };
  }

  holds(edge: number, object: number): boolean {
    return this.copies.has(`${edge} ${object}`);
  }

  private copy(edge: number, object: number, size: number): void {
    if (!this.holds(edge, object)) this.bytes += size;
    this.copies.set(`${edge} ${object}`, true);
  }
}
