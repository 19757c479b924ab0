import { badOption } from '../common/errors.js';
import { NONE } from '../common/ids.js';
import type { Strategy } from '../placement/strategy.js';
import { LearnedPredictor } from '../predictors/learned/learned.js';
import type { ModelParts } from '../predictors/model-snapshot.js';
import { Prediction } from '../predictors/predictor.js';
import type { Prefetcher } from '../predictors/prefetcher.js';
import type { RequestReport, StreamNeed } from '../protocol/messages.js';
import { Presence, type PresenceListener } from '../traces/presence.js';
import { AgentOrders } from './agent-orders.js';
import { type Client, Clients, type LiveNeed, liveNeed } from './clients.js';
import type { Edge } from './edges.js';
import { type HandoverParts, Handovers } from './handovers.js';
import { Management } from './management.js';
import { ShadowOrders } from './shadow-orders.js';
import type { Site } from './site.js';
import type { Sighting } from './store/event-log.js';

/** A request reported this soon after its client disconnected was already on its way. */
const STRAGGLER_SECONDS = 5;
/** A report older than this comes from an agent's backlog: it is learned from, but too late to prefetch for. */
const FRESH_SECONDS = 10;
/** Below this, a report's age says less about its order than its arrival does. */
const DELAYED_SECONDS = 0.25;

export interface CoordinatorOptions extends HandoverParts {
  strategy: Strategy;
  shadow: boolean;
  gap: number;
  site: Site;
  now(): number;
}

/** Follows who is where and what they play, and drives the strategy's prefetcher in real time. */
export class Coordinator implements PresenceListener {
  readonly presence: Presence;
  readonly clients = new Clients((client) => this.forget(client));
  readonly orders: AgentOrders;
  readonly prefetcher: Prefetcher;
  readonly handovers: Handovers;
  readonly management: Management | undefined;
  /** Edges from or to which someone has moved since this was last emptied. */
  readonly stirred = new Set<Edge>();
  /** Clients whose latest events are in memory but not yet on disk. */
  readonly uncommitted = new Set<string>();
  private readonly prediction = new Prediction();
  private isRelearning = false;
  /** The request being handled, which may be what reveals a handover. */
  private request: { report: RequestReport; neededBefore: LiveNeed | undefined } | undefined;

  constructor(private readonly options: CoordinatorOptions) {
    const { strategy, shadow, gap, edges, site, now, activity } = options;
    this.presence = new Presence(gap, this);
    this.orders = new (shadow ? ShadowOrders : AgentOrders)(this.clients, edges, this.presence, now, activity);
    this.handovers = new Handovers(options);
    const placeOf = (edge: number) => site.placeOf(edges.all[edge].name);
    this.prefetcher =
      strategy.prefetch?.({
        view: this.orders,
        control: this.orders,
        get edgeCount() {
          return edges.all.length;
        },
        placeOf,
        foresee() {
          throw badOption('this strategy has to see the future, so it runs only in a replay');
        },
      }) ?? {};
    this.management = strategy.management && new Management(strategy.management, placeOf, this.prefetcher, options);
    site.onChange = () => this.prefetcher.where?.placesChanged?.();
  }

  /** Undefined for a strategy whose state cannot be saved, and is learned again from the log instead. */
  get modelParts(): ModelParts | undefined {
    const { where, when } = this.prefetcher;
    return where instanceof LearnedPredictor && when
      ? { clients: this.clients, presence: this.presence, where, when }
      : undefined;
  }

  /** Where a client at an edge would go now; with NONE, where anyone would. Valid until the next call. */
  predict(client: number, edge: number, time: number): Prediction {
    this.prediction.clear();
    this.prefetcher.where?.predict(client, edge, time, this.prediction);
    return this.prediction;
  }

  /** Whether a client is present at this access point or edge, or with null anywhere. Its requests may have moved it on. */
  isStillAt(pseudonym: string, place: string | null): boolean {
    const { edges, site } = this.options;
    const edge = edges.all[this.presence.edgeOf(this.clients.find(pseudonym)?.id ?? NONE)];
    return edge !== undefined && (place === null || edge.name === place || edge.name === site.edgeNameOf(place));
  }

  /** Learns from past events, storing none of them and giving no order. */
  relearn(sightings: Iterable<Sighting>): void {
    const leaving = new Map<string, Sighting>();
    this.isRelearning = true;
    for (const sighting of sightings) {
      leaving.delete(sighting.client);
      if (sighting.kind === 'leaving') leaving.set(sighting.client, sighting);
      else this.apply(this.clients.named(sighting.client), sighting);
    }
    for (const sighting of leaving.values()) {
      if (this.isStillAt(sighting.client, sighting.place))
        this.apply(this.clients.named(sighting.client), { ...sighting, kind: 'left' });
    }
    // Which edge took a client's requests is not stored. Unless one is assumed, a move made meanwhile would not show.
    for (const [id, edge] of this.presence.save()) this.clients.at(id).requestEdge = edge;
    this.isRelearning = false;
  }

  /** The network's word. False if it is older than what is already known of the client, and so was ignored. */
  sighted(sighting: Sighting): boolean {
    const client = this.clients.named(sighting.client);
    if (sighting.time < client.seenAt) return false;
    // A sender that got no answer sends again what may have been stored all the same.
    if (sighting.source === 'api' && sighting.time === client.seenAt && sighting.place === client.seenPlace)
      return true;
    this.store(client, sighting);
    if (sighting.kind === 'left') client.leftAt = this.options.now();
    return true;
  }

  /** A request reported by an edge. A client turning up at another edge than before is a handover. */
  requested(edge: Edge, pseudonym: string, report: RequestReport): void {
    const { gap, now } = this.options;
    const { age = 0, next } = report;
    const client = this.clients.named(pseudonym);
    const isFresh = age <= FRESH_SECONDS;
    // Fresh reports are taken as of now, so that a source whose clock runs ahead cannot make them all late.
    const time = isFresh ? Math.max(now(), client.seenAt) : now() - age;
    // After an outage, each agent's backlog comes in by itself, and one can be older than another's.
    if (
      time < client.seenAt ||
      (age > DELAYED_SECONDS && now() - age < client.requestAt && edge.id !== client.requestEdge)
    )
      return;
    client.requestAt = now() - age;
    const neededBefore = this.orders.needOf(client.id);
    if (next !== undefined) client.need = next && isFresh ? liveNeed(report.client, next, time) : undefined;

    // Only a change of edge speaks against the network's word: requests lag a roam, and steering may be off.
    const current = this.presence.edgeOf(client.id);
    const hasChangedEdge = client.requestEdge !== edge.id && client.requestEdge !== NONE;
    const isElsewhere =
      current === NONE
        ? hasChangedEdge || time - client.leftAt > STRAGGLER_SECONDS
        : hasChangedEdge && current !== edge.id;
    client.requestEdge = edge.id;
    // Of a stay, only enough is stored that it does not seem to have ended.
    if (isElsewhere || (current === edge.id && time - client.seenAt > gap / 2)) {
      this.request = { report, neededBefore };
      try {
        this.store(client, { time, client: pseudonym, kind: 'seen', place: edge.name, source: 'request' });
      } finally {
        this.request = undefined;
      }
    }
    if (next && isFresh) this.advance(client, time);
  }

  /** An edge knows better than before what one of its clients needs. */
  needChanged(edge: Edge, pseudonym: string, owner: string, next: StreamNeed | null): void {
    const client = this.clients.find(pseudonym);
    if (!client || this.presence.edgeOf(client.id) !== edge.id) return;
    const time = Math.max(this.options.now(), client.seenAt);
    const need = next ? liveNeed(owner, next, time) : undefined;
    // An agent repeats the need of a client that has just arrived. Planning for it twice would offer its copies twice.
    if (need && need.object === this.orders.needOf(client.id)?.object) return;
    client.need = need;
    this.advance(client, time);
  }

  /** Ends the presence of clients whose gap has run out. */
  sweep(): void {
    while (this.presence.nextDeadline < this.options.now()) this.presence.expireNext();
  }

  joined(client: number, edge: number, time: number): void {
    this.prefetcher.joined?.(client, edge, time);
    this.management?.manager.joined?.(client, edge, time);
  }

  handedOver(id: number, from: number, to: number, time: number): void {
    const { all } = this.options.edges;
    if (!this.isRelearning) this.record(this.clients.at(id), all[from], all[to], time);
    this.stirred.add(all[from]).add(all[to]);
    this.prefetcher.handedOver?.(id, from, to, time);
    this.management?.manager.handedOver?.(id, from, to, time);
  }

  stayed(client: number, edge: number, time: number): void {
    this.prefetcher.stayed?.(client, edge, time);
    this.management?.manager.stayed?.(client, edge, time);
  }

  left(client: number, edge: number, time: number): void {
    this.prefetcher.left?.(client, edge, time);
    this.management?.manager.left?.(client, edge, time);
  }

  private advance(client: Client, time: number): void {
    const edge = this.presence.edgeOf(client.id);
    if (edge !== NONE) this.prefetcher.advanced?.(client.id, edge, time);
  }

  private edgeNameOf({ place, source }: Sighting): string | null {
    return place === null || source === 'request' || source === 'hostapd' ? place : this.options.site.edgeNameOf(place);
  }

  private store(client: Client, sighting: Sighting): void {
    const edge = this.edgeNameOf(sighting);
    if (edge !== null && !this.options.edges.find(edge)) this.options.edges.checkRoomFor([edge], 'events');
    this.options.log.addSighting(sighting, edge);
    this.uncommitted.add(client.pseudonym);
    this.apply(client, sighting);
  }

  private apply(client: Client, sighting: Sighting): void {
    const edge = sighting.kind === 'seen' ? this.edgeNameOf(sighting) : null;
    client.seenAt = sighting.time;
    client.seenPlace = sighting.place;
    this.presence.observe(client.id, edge === null ? NONE : this.options.edges.named(edge).id, sighting.time);
  }

  private record(client: Client, from: Edge, to: Edge, time: number): void {
    const { request, orders } = this;
    const need = request ? request.neededBefore : orders.needOf(client.id);
    this.handovers.record({
      time,
      client: client.pseudonym,
      from,
      to,
      prediction: this.predict(client.id, from.id, time),
      need,
      wouldHold: need !== undefined && orders instanceof ShadowOrders && orders.holds(to.id, need.object),
      request: request?.report,
    });
  }

  private forget(client: number): void {
    this.presence.forget(client);
    this.prefetcher.forget?.(client);
    this.management?.manager.forget?.(client);
  }
}
