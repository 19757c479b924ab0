import { type Random, randomIndex } from '../../common/random.js';
import type { Subscription } from '../../placement/replication/broker.js';
import { type Filter, matches, type Publication } from '../../placement/replication/filters.js';
import type { Clock } from '../clock.js';
import type { PubsubNetwork } from './network.js';
import type { MoveSettings } from './settings.js';

export interface MoverFigures {
  moves: number;
  /** The items published for it, and how many of them it never got. */
  wanted: number;
  missed: number;
}

const FILTER: Filter = { topic: 0, predicates: [] };

/** A moving subscriber, whose old node holds its items until it asks for them from the new one (Sourlas, 2013, §5.7). */
export class Mover {
  private readonly awaited = new Set<number>();
  private readonly alarm: number;
  private readonly expiry: number;
  private node: number;
  /** Undefined once its old node has given it up. */
  private subscription: Subscription | undefined;
  private isAway = false;
  private moves = 0;
  private wanted = 0;

  constructor(
    private readonly network: PubsubNetwork,
    private readonly clock: Clock,
    private readonly settings: MoveSettings,
    private readonly random: Random,
  ) {
    this.alarm = clock.alarm(() => (this.isAway ? this.arrive() : this.leave()));
    this.expiry = clock.alarm(() => this.giveUp());
    this.node = randomIndex(random, network.brokers.length);
    this.subscription = this.subscribeAt(this.node);
  }

  /** Before it is delivered. */
  expect(item: Publication): void {
    if (!matches(FILTER, item)) return;
    this.wanted++;
    this.awaited.add(item.id);
  }

  /** A move under way is completed, so that items held for the client do not count as missed. */
  finish(): MoverFigures {
    if (this.isAway) this.arrive();
    return { moves: this.moves, wanted: this.wanted, missed: this.awaited.size };
  }

  private subscribeAt(node: number): Subscription {
    const subscription = {
      filter: FILTER,
      isDetached: false,
      deliver: (item: Publication) => this.awaited.delete(item.id),
    };
    this.network.subscribe(node, subscription);
    this.clock.set(this.alarm, this.clock.now + this.settings.stay);
    return subscription;
  }

  private leave(): void {
    const { away, hold } = this.settings;
    this.isAway = true;
    if (this.subscription) this.subscription.isDetached = true;
    this.clock.set(this.alarm, this.clock.now + away);
    if (hold === 0) this.giveUp();
    else if (hold < away) this.clock.set(this.expiry, this.clock.now + hold);
  }

  private giveUp(): void {
    if (this.subscription) this.network.unsubscribe(this.node, this.subscription);
    this.subscription = undefined;
  }

  /** It subscribes before it asks, so that no item falls between the two. */
  private arrive(): void {
    const count = this.network.brokers.length;
    const node = (this.node + 1 + randomIndex(this.random, count - 1)) % count;
    const subscription = this.subscribeAt(node);
    if (this.settings.hold > 0) {
      for (const item of this.network.request(node, FILTER, this.node).retrieved.keys()) this.awaited.delete(item.id);
    }
    this.giveUp();
    this.node = node;
    this.subscription = subscription;
    this.isAway = false;
    this.moves++;
  }
}
