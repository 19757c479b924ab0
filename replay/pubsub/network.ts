import { NONE } from '../../common/ids.js';
import type { Random } from '../../common/random.js';
import { Broker, type Subscription } from '../../placement/replication/broker.js';
import { coverAll, type Filter, type Publication } from '../../placement/replication/filters.js';
import type { OpportunisticPolicy } from '../../placement/replication/opportunistic-policies.js';
import { OpportunisticStore } from '../../placement/replication/opportunistic-store.js';
import type { Graph } from '../topology/graph.js';

/** What became of one request. */
export interface RequestOutcome {
  /** Each item retrieved, with the hops from the nearest node that answered with it. */
  retrieved: Map<Publication, number>;
  /** Requests that one node passed to another, and how many of them found something not yet answered. */
  passed: number;
  hits: number;
  /** Responses that nodes other than the requester's sent, and those they left out as already answered. */
  sent: number;
  withheld: number;
  /** Responses dropped as duplicates, and the hops that they had travelled. */
  dropped: number;
  droppedHops: number;
}

export interface PubsubNetworkOptions {
  graph: Graph;
  slots: number;
  policy: OpportunisticPolicy;
  random: Random;
  onCopy(item: Publication, change: 1 | -1): void;
}

/** A request carries the ids already answered on its way; a response carries an item. */
type Packet = { node: number; hops: number } & ({ from: number; answered: readonly number[] } | { item: Publication });

/**
 * Carries packets between brokers. Every hop takes equally long, and each operation ends before the next begins,
 * so a pending entry lasts for its request alone. The overlay is the tree of shortest paths to the gateway.
 */
export class PubsubNetwork {
  readonly brokers: Broker[];
  /** Subscribe and unsubscribe messages between nodes. */
  subscriptionMessages = 0;
  private readonly parents: Int32Array;
  /** By node, for the request under way: where it came from. NONE where it has not been. */
  private readonly pending: Int32Array;

  constructor({ graph, slots, policy, random, onCopy }: PubsubNetworkOptions) {
    this.parents = graph.toOrigin.next;
    this.pending = new Int32Array(graph.origin);
    this.brokers = Array.from({ length: graph.origin }, (_, node) => {
      const neighbours = graph.neighbours(node);
      const overlay = neighbours.filter((other) => this.parents[other] === node || this.parents[node] === other);
      const store = new OpportunisticStore({ slots, eviction: policy.eviction, random, onChange: onCopy });
      return new Broker(overlay, neighbours, store, policy);
    });
  }

  subscribe(node: number, subscription: Subscription): void {
    this.brokers[node].subscribe(subscription);
    this.spreadFilters(node, subscription.filter.topic);
  }

  unsubscribe(node: number, subscription: Subscription): void {
    this.brokers[node].unsubscribe(subscription);
    this.spreadFilters(node, subscription.filter.topic);
  }

  publish(publisher: number, item: Publication): void {
    const queue = [[publisher, NONE]];
    for (const [node, from] of queue)
      for (const next of this.brokers[node].publish(item, from)) queue.push([next, node]);
  }

  /** Asks for every cached item that matches: as the policy says, or along the way to the node `towards`. */
  request(requester: number, filter: Filter, towards?: number): RequestOutcome {
    const { brokers, pending } = this;
    const way = towards === undefined ? undefined : this.wayBetween(requester, towards);
    const outcome = { retrieved: new Map(), passed: 0, hits: 0, sent: 0, withheld: 0, dropped: 0, droppedHops: 0 };
    const queue: Packet[] = [{ node: requester, hops: 0, from: requester, answered: [] }];
    pending.fill(NONE);
    for (const packet of queue) {
      const { node, hops } = packet;
      const isRequesters = node === requester;
      if ('item' in packet) {
        const { item } = packet;
        if (!brokers[node].respond(item, isRequesters) || (isRequesters && outcome.retrieved.has(item))) {
          outcome.dropped++;
          outcome.droppedHops += hops;
        } else if (isRequesters) outcome.retrieved.set(item, hops);
        else queue.push({ node: pending[node], hops: hops + 1, item });
        continue;
      }
      if (hops > 0) outcome.passed++;
      if (pending[node] !== NONE) continue;
      pending[node] = packet.from;
      let { answered } = packet;
      const found = brokers[node].lookUp(filter, isRequesters);
      if (found.length > 0) {
        const fresh = found.filter((item) => !packet.answered.includes(item.id));
        answered = [...answered, ...fresh.map((item) => item.id)];
        if (isRequesters) for (const item of fresh) outcome.retrieved.set(item, 0);
        else for (const item of fresh) queue.push({ node: packet.from, hops: 1, item });
        if (!isRequesters) count(outcome, found.length, fresh.length);
      }
      for (const next of way?.slice(hops + 1, hops + 2) ?? brokers[node].requestTargets(filter)) {
        if (next !== packet.from) queue.push({ node: next, hops: hops + 1, from: node, answered });
      }
    }
    return outcome;
  }

  /** Tells each neighbour what has changed for it. A filter that is covered, or an equal one, changes nothing. */
  private spreadFilters(start: number, topic: number): void {
    const queue = [[start, NONE]];
    for (const [node, from] of queue) {
      for (const next of this.brokers[node].overlay) {
        if (next === from) continue;
        const filters = this.brokers[node].filtersFor(next, topic);
        const known = this.brokers[next].filtersBehind(node, topic);
        if (coverAll(known, filters) && coverAll(filters, known)) continue;
        this.brokers[next].learn(node, topic, filters);
        this.subscriptionMessages++;
        queue.push([next, node]);
      }
    }
  }

  /** Along the overlay, both ends included. */
  private wayBetween(from: number, to: number): number[] {
    const [up, down] = [from, to].map((start) => {
      const way = [];
      for (let node = start; node < this.brokers.length; node = this.parents[node]) way.push(node);
      return way;
    });
    const meeting = up.findIndex((node) => down.includes(node));
    return [...up.slice(0, meeting + 1), ...down.slice(0, down.indexOf(up[meeting])).reverse()];
  }
}

function count(outcome: RequestOutcome, found: number, fresh: number): void {
  outcome.sent += fresh;
  outcome.withheld += found - fresh;
  if (fresh > 0) outcome.hits++;
}
