import type { PrefetchControl, PrefetchView } from '../predictors/prefetcher.js';
import type { Presence } from '../traces/presence.js';
import type { Clients, LiveNeed } from './clients.js';
import type { Edge, Edges } from './edges.js';

/** Turns a prefetcher's orders into messages to agents. */
export class AgentOrders implements PrefetchView, PrefetchControl {
  readonly hasWarnings = false;

  constructor(
    private readonly clients: Clients,
    private readonly edges: Edges,
    private readonly presence: Presence,
    private readonly now: () => number,
  ) {}

  needOf(client: number): LiveNeed | undefined {
    const { need } = this.clients.at(client);
    return need && need.expiresAt >= this.now() ? need : undefined;
  }

  push(client: number, target: number): void {
    const need = this.needOf(client);
    const current = this.edgeOf(client);
    if (!need || current?.id === target) return;
    const order = { kind: 'push', objects: need.objects, source: current?.agent?.peerUrl } as const;
    this.edges.all[target].agent?.socket.emit('prefetch', order);
  }

  fetchOnArrival(client: number): void {
    const need = this.needOf(client);
    if (need) this.edgeOf(client)?.agent?.socket.emit('prefetch', { kind: 'arrival', objects: need.objects });
  }

  private edgeOf(client: number): Edge | undefined {
    return this.edges.all[this.presence.edgeOf(client)];
  }
}
