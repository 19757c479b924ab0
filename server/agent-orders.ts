import { LRUCache } from 'lru-cache';
import { prefetchBytesOf } from '../placement/prefetch-ledger.js';
import type { PrefetchControl, PrefetchView } from '../predictors/prefetcher.js';
import type { ObjectReference } from '../protocol/messages.js';
import type { Presence } from '../traces/presence.js';
import type { Activity } from './activity.js';
import type { Clients, LiveNeed } from './clients.js';
import type { Edge, Edges } from './edges.js';

const copyName = (edge: number, { url, range }: ObjectReference) => `${edge} ${url} ${range ?? ''}`;

/** Turns a prefetcher's orders into messages to agents. */
export class AgentOrders implements PrefetchView, PrefetchControl {
  readonly hasWarnings = false;
  /** What each key lately pushed stands for, in case it is withdrawn. */
  private readonly pushed = new LRUCache<number, ObjectReference[]>({ max: 50_000 });
  /** Successive needs of several tracks can share a segment, such as the audio; a copy belongs to the latest that named it. */
  private readonly latestPushes = new LRUCache<string, number>({ max: 100_000 });

  constructor(
    private readonly clients: Clients,
    private readonly edges: Edges,
    private readonly presence: Presence,
    private readonly now: () => number,
    private readonly activity: Activity,
  ) {}

  needOf(client: number): LiveNeed | undefined {
    const { need } = this.clients.at(client);
    return need && need.expiresAt >= this.now() ? need : undefined;
  }

  push(client: number, target: number): void {
    const need = this.needOf(client);
    const current = this.edgeOf(client);
    if (!need || current?.id === target) return;
    if (!need.pushedTo.includes(target)) need.pushedTo.push(target);
    if (current) this.activity.emit('push', current.name, this.edges.all[target].name);
    this.send(need, current, target);
  }

  protected send(need: LiveNeed, current: Edge | undefined, target: number): void {
    if (need.pushedTo.length === 1) this.pushed.set(need.object, need.objects);
    if (need.objects.length > 1)
      for (const one of need.objects) this.latestPushes.set(copyName(target, one), need.object);
    const order = { kind: 'push', objects: need.objects, source: current?.agent?.peerUrl } as const;
    this.edges.all[target].agent?.socket?.emit('prefetch', order);
  }

  fetchOnArrival(client: number): void {
    const need = this.needOf(client);
    if (need) this.edgeOf(client)?.agent?.socket?.emit('prefetch', { kind: 'arrival', objects: need.objects });
  }

  withdraw(object: number, edge: number): void {
    const isStillIts = (one: ObjectReference) => (this.latestPushes.peek(copyName(edge, one)) ?? object) === object;
    const objects = this.pushed.peek(object)?.filter(isStillIts);
    if (objects?.length) this.edges.all[edge].agent?.socket?.emit('withdraw', objects);
  }

  reserve(id: number, _objects: number, bytes: number): void {
    const edge = this.edges.all[id];
    edge.reservedBytes = bytes;
    edge.agent?.socket?.emit('reserve', { bytes });
  }

  traffic(): { prefetchBytes: number; deliveredBytes: number } {
    const { witnessed } = this.edges;
    return { prefetchBytes: prefetchBytesOf(witnessed), deliveredBytes: witnessed.deliveredBytes };
  }

  /** An edge without an agent can take nothing either. */
  isCongested(id: number): boolean {
    const edge = this.edges.all[id];
    return edge.congested || !edge.agent;
  }

  protected edgeOf(client: number): Edge | undefined {
    return this.edges.all[this.presence.edgeOf(client)];
  }
}
