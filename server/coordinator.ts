import { badOption } from '../common/errors.js';
import { NONE } from '../common/ids.js';
import type { Strategy } from '../placement/strategy.js';
import type { Prefetcher } from '../predictors/prefetcher.js';
import type { RequestReport, StreamNeed } from '../protocol/messages.js';
import { objectKey } from '../protocol/object-key.js';
import type { AccessPoint } from '../traces/mobility-trace.js';
import { Presence, type PresenceListener } from '../traces/presence.js';
import { AgentOrders } from './agent-orders.js';
import { type Client, Clients, type LiveNeed } from './clients.js';
import type { Edge, Edges } from './edges.js';
import type { EventLog, Sighting } from './event-log.js';

/** A report from the edge a client has just left may have been on its way; within this it is not a move back. */
const STRAGGLER_MILLISECONDS = 1000;
const AGENT_ANSWER_MILLISECONDS = 5000;
/** A player with a full buffer can be silent this long and still be playing. */
const SILENCE_SECONDS = 60;

export interface CoordinatorOptions {
  strategy: Strategy;
  gap: number;
  log: EventLog;
  edges: Edges;
  /** The name of the edge that serves an access point. */
  edgeNameOf(accessPoint: string): string;
  placeOf(edge: string): AccessPoint;
  now(): number;
}

function liveNeed(owner: string, { objects, interval }: StreamNeed, now: number): LiveNeed {
  return {
    owner,
    object: objectKey(objects.map(({ url, range }) => `${url} ${range ?? ''}`).join('\n')),
    size: objects.reduce((sum, { bytes }) => sum + bytes, 0),
    interval,
    realTime: objects[0].realTime,
    objects,
    expiresAt: now + Math.max(SILENCE_SECONDS, 3 * interval),
  };
}

/** Follows who is where and what they play, and drives the strategy's prefetcher in real time. */
export class Coordinator implements PresenceListener {
  private readonly presence: Presence;
  private readonly clients = new Clients((client) => this.forget(client));
  private readonly orders: AgentOrders;
  private readonly prefetcher: Prefetcher;
  private restoring = false;
  /** The request being handled, which may be what reveals a handover. */
  private request: { report: RequestReport; neededBefore: LiveNeed | undefined } | undefined;

  constructor(private readonly options: CoordinatorOptions) {
    const { strategy, gap, edges, now } = options;
    this.presence = new Presence(gap, this);
    this.orders = new AgentOrders(this.clients, edges, this.presence, now);
    this.prefetcher =
      strategy.prefetch?.({
        view: this.orders,
        control: this.orders,
        edgeCount: edges.all.length,
        placeOf: (edge) => options.placeOf(edges.all[edge].name),
        foresee() {
          throw badOption('this strategy has to see the future, so it runs only in a replay');
        },
      }) ?? {};
  }

  get clientsPresent(): number {
    return this.presence.count;
  }

  /** Learns again from the log, as after a restart. */
  restore(): void {
    this.restoring = true;
    for (const sighting of this.options.log.sightings()) this.apply(this.clients.named(sighting.client), sighting);
    this.restoring = false;
  }

  /** False if it is older than what is already known of the client, and so was ignored. */
  sighted(sighting: Sighting): boolean {
    const client = this.clients.named(sighting.client);
    if (sighting.time < client.seenAt) return false;
    this.options.log.addSighting(sighting);
    this.apply(client, sighting);
    return true;
  }

  requested(edge: Edge, pseudonym: string, report: RequestReport): void {
    const { log, gap, now } = this.options;
    const client = this.clients.named(pseudonym);
    const time = Math.max(now(), client.seenAt);
    const neededBefore = this.orders.needOf(client.id);
    if (report.next !== undefined) client.need = report.next ? liveNeed(report.client, report.next, time) : undefined;

    const isStraggler = edge.id === client.formerEdge && performance.now() - client.movedAt < STRAGGLER_MILLISECONDS;
    if (!isStraggler) {
      // Only what a restart needs is logged: moves, and enough of a stay that it does not seem to have ended.
      if (this.presence.edgeOf(client.id) !== edge.id || time - client.loggedAt > gap / 2) {
        log.addSighting({ time, client: pseudonym, accessPoint: edge.name, source: 'agent' });
        client.loggedAt = time;
      }
      this.request = { report, neededBefore };
      this.presence.observe(client.id, edge.id, time);
      this.request = undefined;
    }
    const current = this.presence.edgeOf(client.id);
    if (report.next && current !== NONE) this.prefetcher.advanced?.(client.id, current, time);
  }

  /** An edge knows better than before what one of its clients needs. */
  needChanged(edge: Edge, pseudonym: string, owner: string, next: StreamNeed): void {
    const client = this.clients.named(pseudonym);
    if (this.presence.edgeOf(client.id) !== edge.id) return;
    const time = Math.max(this.options.now(), client.seenAt);
    client.need = liveNeed(owner, next, time);
    this.prefetcher.advanced?.(client.id, edge.id, time);
  }

  /** Ends the presence of clients whose gap has run out. */
  sweep(): void {
    while (this.presence.nextDeadline < this.options.now()) this.presence.expireNext();
  }

  joined(client: number, edge: number, time: number): void {
    this.prefetcher.joined?.(client, edge, time);
  }

  handedOver(id: number, from: number, to: number, time: number): void {
    if (!this.restoring)
      this.record(this.clients.at(id), this.options.edges.all[from], this.options.edges.all[to], time);
    this.prefetcher.handedOver?.(id, from, to, time);
  }

  stayed(client: number, edge: number, time: number): void {
    // Models learn from the network's events, as they do from a trace; requests come far more often.
    if (!this.request) this.prefetcher.stayed?.(client, edge, time);
  }

  left(id: number, edge: number, time: number): void {
    this.noteDeparture(this.clients.at(id), edge);
    this.prefetcher.left?.(id, edge, time);
  }

  private apply(client: Client, { time, accessPoint, source }: Sighting): void {
    const { edges, edgeNameOf } = this.options;
    const edgeName = accessPoint !== null && source === 'api' ? edgeNameOf(accessPoint) : accessPoint;
    client.seenAt = client.loggedAt = time;
    this.presence.observe(client.id, edgeName === null ? NONE : edges.named(edgeName).id, time);
  }

  private noteDeparture(client: Client, edge: number): void {
    if (this.restoring) return;
    client.formerEdge = edge;
    client.movedAt = performance.now();
  }

  private record(client: Client, from: Edge, to: Edge, time: number): void {
    const { log } = this.options;
    const { request } = this;
    const id = log.addHandover(time, client.pseudonym, from.name, to.name);
    // Without the network's word for the move, requests are the only evidence, and a move back is believed.
    this.noteDeparture(client, request ? NONE : from.id);

    const need = request ? request.neededBefore : this.orders.needOf(client.id);
    if (!need) return;
    const arrival = { client: need.owner, need: { objects: need.objects, interval: need.interval } };
    if (request) {
      log.judgeHandover(id, request.report.held);
      // An agent that could not tell what comes next has yet to learn the stream.
      if (request.report.next === undefined) to.agent?.socket.emit('arrived', arrival, () => {});
    } else if (to.agent) {
      to.agent.socket
        .timeout(AGENT_ANSWER_MILLISECONDS)
        .emit('arrived', arrival, (error, held) => log.judgeHandover(id, !error && held === true));
    } else {
      log.judgeHandover(id, false);
    }
  }

  private forget(client: number): void {
    this.presence.forget(client);
    this.prefetcher.forget?.(client);
  }
}
