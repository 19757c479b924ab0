import { exponential, type Random, randomFor, randomIndex } from '../../common/random.js';
import type { Subscription } from '../../placement/replication/broker.js';
import type { Publication } from '../../placement/replication/filters.js';
import type { OpportunisticPolicy } from '../../placement/replication/opportunistic-policies.js';
import { Zipf } from '../../traces/generators/zipf.js';
import { Clock } from '../clock.js';
import { type PubsubFigures, PubsubMetrics } from './metrics.js';
import { Mover, type MoverFigures } from './mover.js';
import { PubsubNetwork } from './network.js';
import { checkSettings, type PubsubSettings, topicWeight } from './settings.js';

export interface PubsubRun {
  figures: PubsubFigures & { mover?: MoverFigures };
  /** Of the items absorbed in the measured time, in seconds. */
  survivalTimes: readonly number[];
}

/** In constant time, since the order does not matter. */
function takeOut<T>(list: T[], index: number): T {
  const taken = list[index];
  list[index] = list[list.length - 1];
  list.pop();
  return taken;
}

/** Poisson publishers, and subscribers who come, ask for what they missed, and go. */
class PubsubSimulation {
  private readonly clock = new Clock(0);
  private readonly metrics = new PubsubMetrics();
  private readonly network: PubsubNetwork;
  private readonly mover: Mover | undefined;
  /** With a number of topics, neither source depends on the policy, so all policies meet the same workload. */
  private readonly publishing: Random;
  private readonly subscribing: Random;
  private readonly popularity: Zipf | undefined;
  private readonly topicWeight: number;
  private readonly subscribers: { node: number; subscription: Subscription }[] = [];
  /** Where each item is a topic: those that can still be had, and some that cannot and are not yet cleared away. */
  private readonly followed: Publication[] = [];
  private readonly publicationAlarm = this.clock.alarm(() => this.publish());
  private readonly subscriberAlarm = this.clock.alarm(() => this.changeSubscribers());
  private published = 0;
  private messagesInWarmUp = 0;

  constructor(
    private readonly settings: PubsubSettings,
    policy: OpportunisticPolicy,
  ) {
    const { seed, topics, alpha, move, warmUp } = settings;
    this.publishing = randomFor(seed, 'publications');
    this.subscribing = randomFor(seed, 'subscribers');
    this.network = new PubsubNetwork({
      ...settings,
      policy,
      random: randomFor(seed, 'eviction'),
      onCopy: (item, change) => this.metrics.copied(item, change, this.clock.now),
    });
    this.popularity = topics === 'each' ? undefined : new Zipf(topics, alpha);
    this.topicWeight = topics === 'each' ? 0 : topicWeight(topics, alpha);
    this.addStandingSubscribers(this.topicWeight, () => this.drawTopic());
    this.mover = move && new Mover(this.network, this.clock, move, randomFor(seed, 'moves'));
    if (warmUp === 0) this.beginMeasuring();
    this.schedulePublication();
    this.scheduleSubscribers();
  }

  run(): PubsubRun {
    const { settings, clock, metrics, network } = this;
    while (this.published < settings.warmUp + settings.publications) clock.ring();
    const figures = {
      ...metrics.figures(clock.now, settings.publishRate),
      subscriptionMessages: network.subscriptionMessages - this.messagesInWarmUp,
      mover: this.mover?.finish(),
    };
    return { figures, survivalTimes: metrics.survivalTimes };
  }

  private beginMeasuring(): void {
    this.metrics.begin(this.clock.now);
    this.messagesInWarmUp = this.network.subscriptionMessages;
  }

  private publish(): void {
    const { settings, publishing, network } = this;
    const { topics } = settings;
    const id = this.published++;
    const topic = topics === 'each' ? id : randomIndex(publishing, topics);
    const item = { id, topic, attributes: { value: publishing() } };
    if (topics === 'each') {
      this.addStandingSubscribers(1, () => id);
      this.followed.push(item);
      this.scheduleSubscribers();
    }
    if (id >= settings.warmUp) this.mover?.expect(item);
    network.publish(randomIndex(publishing, network.brokers.length), item);
    this.metrics.published(item);
    if (this.published === settings.warmUp) this.beginMeasuring();
    this.schedulePublication();
  }

  private schedulePublication(): void {
    const { publishRate, isRegular } = this.settings;
    const wait = isRegular ? 1 / publishRate : exponential(this.publishing, publishRate);
    this.clock.set(this.publicationAlarm, this.clock.now + wait);
  }

  private get arrivalRate(): number {
    return this.settings.arrivalRate * this.network.brokers.length * (this.topicWeight + this.followed.length);
  }

  private get changeRate(): number {
    return this.arrivalRate + this.settings.leaveRate * this.subscribers.length;
  }

  /** All waits are exponential, so one alarm serves for every arrival and departure, and can be drawn afresh. */
  private scheduleSubscribers(): void {
    const rate = this.changeRate;
    const wait = rate > 0 ? exponential(this.subscribing, rate) : Number.POSITIVE_INFINITY;
    this.clock.set(this.subscriberAlarm, this.clock.now + wait);
  }

  private changeSubscribers(): void {
    const { subscribing, subscribers, followed } = this;
    if (subscribing() * this.changeRate >= this.arrivalRate) {
      const { node, subscription } = takeOut(subscribers, randomIndex(subscribing, subscribers.length));
      this.network.unsubscribe(node, subscription);
    } else if (this.popularity) {
      this.arrive(this.drawTopic());
    } else {
      const index = randomIndex(subscribing, followed.length);
      if (this.metrics.isHeld(followed[index])) this.arrive(followed[index].topic);
      else takeOut(followed, index);
    }
    this.scheduleSubscribers();
  }

  private drawTopic(): number {
    return (this.popularity as Zipf).rank(this.subscribing()) - 1;
  }

  private arrive(topic: number): void {
    const { node, subscription } = this.addSubscriber(topic);
    this.metrics.requested(this.network.request(node, subscription.filter));
  }

  /** In the steady state their number is Poisson: that of the arrivals during one mean stay. */
  private addStandingSubscribers(weight: number, topicOf: () => number): void {
    const { arrivalRate, leaveRate } = this.settings;
    const mean = (weight * this.network.brokers.length * arrivalRate) / leaveRate;
    for (let left = mean - exponential(this.subscribing, 1); left > 0; left -= exponential(this.subscribing, 1)) {
      this.addSubscriber(topicOf());
    }
  }

  private addSubscriber(topic: number): { node: number; subscription: Subscription } {
    const { selectivity } = this.settings;
    const node = randomIndex(this.subscribing, this.network.brokers.length);
    const least = selectivity < 1 ? this.subscribing() * (1 - selectivity) : 0;
    const predicates = selectivity < 1 ? [{ attribute: 'value', least, most: least + selectivity }] : [];
    const subscriber = { node, subscription: { filter: { topic, predicates }, isDetached: false } };
    this.subscribers.push(subscriber);
    this.network.subscribe(node, subscriber.subscription);
    return subscriber;
  }
}

/** The same settings give the same run. */
export function simulatePubsub(settings: PubsubSettings, policy: OpportunisticPolicy): PubsubRun {
  checkSettings(settings);
  return new PubsubSimulation(settings, policy).run();
}
