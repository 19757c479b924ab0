import { coverAll, type Filter, matches, overlap, type Publication, widest } from './filters.js';
import type { OpportunisticPolicy } from './opportunistic-policies.js';
import type { OpportunisticStore } from './opportunistic-store.js';

export interface Subscription {
  readonly filter: Filter;
  /** The client is away, and its items are being held for it. */
  isDetached: boolean;
  /** An item can come more than once; the client tells repeats by their ids. */
  deliver?(item: Publication): void;
}

const NO_FILTERS: readonly Filter[] = [];

/** What a node knows of one topic. */
interface Interest {
  local: Subscription[];
  /** By place among the node's overlay neighbours: the filters behind each. */
  remote: (readonly Filter[])[];
}

/** One node of a publish/subscribe network: its tables, and all that it decides (Sourlas, 2013, §5.2, §5.3, §5.7). */
export class Broker {
  private readonly interests = new Map<number, Interest>();
  private readonly noInterest: Interest;

  constructor(
    /** Subscriptions and publications keep to these links, which must form no cycle. */
    readonly overlay: readonly number[],
    private readonly neighbours: readonly number[],
    readonly store: OpportunisticStore,
    private readonly policy: OpportunisticPolicy,
  ) {
    this.noInterest = { local: [], remote: overlay.map(() => NO_FILTERS) };
  }

  subscribe(subscription: Subscription): void {
    this.change(subscription.filter.topic, ({ local }) => local.push(subscription));
  }

  /** Releases what was held for this client alone, and degrades what nobody here wants any more. */
  unsubscribe(subscription: Subscription): void {
    const { filter } = subscription;
    this.change(filter.topic, (interest) => {
      interest.local = interest.local.filter((other) => other !== subscription);
    });
    for (const item of this.store.matching(filter)) {
      const interested = this.subscribersOf(item);
      if (!interested.some((other) => other.isDetached)) this.store.release(item);
      if (interested.length === 0) this.store.degrade(item);
    }
  }

  /** What a neighbour has to know of a topic: the filters on this side of it, less those that others cover. */
  filtersFor(neighbour: number, topic: number): readonly Filter[] {
    const { local, remote } = this.interestIn(topic);
    let filters = local.length > 0 ? widest(local.map(({ filter }) => filter)) : NO_FILTERS;
    for (let place = 0; place < remote.length; place++) {
      if (this.overlay[place] === neighbour || coverAll(filters, remote[place])) continue;
      filters = filters.length > 0 ? widest([...filters, ...remote[place]]) : remote[place];
    }
    return filters;
  }

  filtersBehind(neighbour: number, topic: number): readonly Filter[] {
    return this.interestIn(topic).remote[this.overlay.indexOf(neighbour)];
  }

  learn(neighbour: number, topic: number, filters: readonly Filter[]): void {
    this.change(topic, ({ remote }) => {
      remote[this.overlay.indexOf(neighbour)] = filters;
    });
  }

  /** Delivers and caches a new item. Gives the neighbours to pass it to. */
  publish(item: Publication, from: number): number[] {
    const { remote } = this.interestIn(item.topic);
    const subscribers = this.subscribersOf(item);
    const onwards = this.overlay.filter((other, at) => other !== from && remote[at].some((one) => matches(one, item)));
    for (const subscriber of subscribers) if (!subscriber.isDetached) subscriber.deliver?.(item);
    if (subscribers.some(({ isDetached }) => isDetached)) this.store.protect(item);
    else if (subscribers.length > 0 || (this.policy.where === 'nrt' && onwards.length > 0)) this.store.insert(item);
    return onwards;
  }

  /** The cached items that a request matches. */
  lookUp(filter: Filter, isLocal: boolean): readonly Publication[] {
    const items = this.store.matching(filter);
    const { regenerate } = this.policy;
    if (regenerate === 'everywhere' || (regenerate === 'local' && isLocal)) {
      for (const item of items) this.store.regenerate(item);
    }
    return items;
  }

  /** A hit does not end a request, since other items may lie further on. */
  requestTargets(filter: Filter): readonly number[] {
    if (this.policy.request === 'fld') return this.neighbours;
    const { remote } = this.interestIn(filter.topic);
    return this.overlay.filter((_, at) => remote[at].some((other) => overlap(other, filter)));
  }

  /** False if the response is dropped: a node that holds the item has answered with it already. */
  respond(item: Publication, isRequesters: boolean): boolean {
    if (this.store.holds(item)) return false;
    if (isRequesters || this.policy.where === 'nrt') this.store.insert(item);
    return true;
  }

  private subscribersOf(item: Publication): Subscription[] {
    return this.interestIn(item.topic).local.filter(({ filter }) => matches(filter, item));
  }

  private interestIn(topic: number): Interest {
    return this.interests.get(topic) ?? this.noInterest;
  }

  private change(topic: number, edit: (interest: Interest) => void): void {
    const interest = this.interests.get(topic) ?? { local: [], remote: [...this.noInterest.remote] };
    edit(interest);
    const isEmpty = interest.local.length === 0 && interest.remote.every((filters) => filters.length === 0);
    if (isEmpty) this.interests.delete(topic);
    else this.interests.set(topic, interest);
  }
}
