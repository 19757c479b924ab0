import { Cache } from '../../caching/cache.js';
import type { EvictionPolicy } from '../../caching/eviction-policy.js';
import { evictions } from '../../caching/evictions.js';
import { IdHeap } from '../../common/id-heap.js';
import { NONE } from '../../common/ids.js';
import type { Random } from '../../common/random.js';
import { type Filter, matches, type Publication } from './filters.js';
import type { OpportunisticPolicy } from './opportunistic-policies.js';

/** PRT: an order in which an item can be sent to the bottom as well as the top. */
class PriorityOrder implements EvictionPolicy {
  private readonly order = new IdHeap();
  private moves = 0;

  inserted(slot: number): void {
    this.order.set(slot, ++this.moves);
  }

  hit(slot: number): void {
    this.inserted(slot);
  }

  degrade(slot: number): void {
    this.order.set(slot, -++this.moves);
  }

  evict(): number {
    return this.order.pop();
  }

  removed(slot: number): void {
    this.order.delete(slot);
  }
}

export interface OpportunisticStoreOptions {
  slots: number;
  eviction: OpportunisticPolicy['eviction'];
  random: Random;
  /** Told when the store gains a copy (+1) or loses one (−1). */
  onChange(item: Publication, change: 1 | -1): void;
}

const NOTHING: readonly Publication[] = [];

/** One node's cache. Items held for absent clients queue in order of arrival; the others share the slots left. */
export class OpportunisticStore {
  private readonly ordinary: Cache;
  private readonly priorities: PriorityOrder | undefined;
  /** The oldest first. */
  private readonly protectedIds = new Set<number>();
  private readonly byId = new Map<number, Publication>();
  private readonly byTopic = new Map<number, Publication[]>();

  constructor(private readonly options: OpportunisticStoreOptions) {
    const { slots, eviction, random } = options;
    const order = eviction === 'prt' ? new PriorityOrder() : undefined;
    this.priorities = order;
    this.ordinary = new Cache({
      capacity: { amount: slots, unit: 'objects' },
      eviction: order ? { name: eviction, label: eviction, create: () => order } : evictions.choose(eviction),
      random,
      onEvict: (id) => this.lose(id),
    });
  }

  holds(item: Publication): boolean {
    return this.byId.has(item.id);
  }

  /** Valid until the store changes. */
  matching(filter: Filter): readonly Publication[] {
    const items = this.byTopic.get(filter.topic) ?? NOTHING;
    return filter.predicates.length === 0 ? items : items.filter((item) => matches(filter, item));
  }

  insert(item: Publication): void {
    if (!this.holds(item) && this.ordinary.insert(item.id, 1)) this.gain(item);
  }

  regenerate(item: Publication): void {
    const slot = this.ordinary.find(item.id);
    if (slot !== NONE) this.ordinary.touch(slot);
  }

  degrade(item: Publication): void {
    const slot = this.ordinary.find(item.id);
    if (slot !== NONE) this.priorities?.degrade(slot);
  }

  /** For a new item. */
  protect(item: Publication): void {
    if (this.protectedIds.size === this.options.slots) {
      const [oldest] = this.protectedIds;
      this.protectedIds.delete(oldest);
      this.lose(oldest);
    }
    this.protectedIds.add(item.id);
    this.ordinary.resize(this.options.slots - this.protectedIds.size);
    this.gain(item);
  }

  /** Makes a protected item ordinary. */
  release(item: Publication): void {
    if (!this.protectedIds.delete(item.id)) return;
    this.ordinary.resize(this.options.slots - this.protectedIds.size);
    this.ordinary.insert(item.id, 1);
  }

  private gain(item: Publication): void {
    this.byId.set(item.id, item);
    this.byTopic.set(item.topic, [...(this.byTopic.get(item.topic) ?? NOTHING), item]);
    this.options.onChange(item, 1);
  }

  private lose(id: number): void {
    const item = this.byId.get(id) as Publication;
    const rest = (this.byTopic.get(item.topic) ?? NOTHING).filter((other) => other !== item);
    this.byId.delete(id);
    if (rest.length > 0) this.byTopic.set(item.topic, rest);
    else this.byTopic.delete(item.topic);
    this.options.onChange(item, -1);
  }
}
