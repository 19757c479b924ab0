import { messageOf } from '../../common/errors.js';
import { NONE } from '../../common/ids.js';
import type { HandoverNews } from '../../server/activity.js';
import type { Core } from '../../server/core.js';
import { MarkCollector } from '../marks.js';
import { DASHBOARD_LIMITS } from '../messages.js';
import type { Subscriber } from './subscriber.js';
import { Survey } from './survey.js';
import { Trend } from './trend.js';

const TICKS_PER_SECOND = 1000 / DASHBOARD_LIMITS.updateMilliseconds;

/** Read from the log at the start, so that the links outlast a restart. */
const RECOUNTED_HANDOVERS = 20_000;

export type Way = Pick<HandoverNews, 'from' | 'to'>;

/** Notes what the server does, and offers it to every browser in batches. With none, it only keeps count. */
export class Feed {
  private readonly subscribers = new Set<Subscriber>();
  private readonly survey: Survey;
  private readonly trend: Trend;
  private readonly marks = new MarkCollector();
  private handovers: HandoverNews[] = [];
  private ticks = 0;
  private isSurveyStale = true;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly core: Core,
    earlier: readonly Way[] = [],
  ) {
    this.survey = new Survey(core);
    this.trend = new Trend(core);
    for (const way of [...earlier, ...core.log.handovers({ limit: RECOUNTED_HANDOVERS }).reverse()])
      this.countExit(way);
    core.activity.on('handover', this.handedOver).on('push', this.pushed);
    this.timer = setInterval(() => {
      try {
        this.tick();
      } catch (error) {
        core.logger.error({ cause: messageOf(error) }, 'the dashboard could not be updated');
      }
    }, DASHBOARD_LIMITS.updateMilliseconds);
  }

  /** Gives the step that ends the subscription. */
  subscribe(subscriber: Subscriber): () => void {
    this.subscribers.add(subscriber);
    return () => this.subscribers.delete(subscriber);
  }

  stop(): void {
    clearInterval(this.timer);
    this.core.activity.off('handover', this.handedOver).off('push', this.pushed);
  }

  private readonly handedOver = (handover: HandoverNews): void => {
    this.countExit(handover);
    if (this.subscribers.size === 0) return;
    const { searched } = DASHBOARD_LIMITS;
    if (this.handovers.push(handover) === 2 * searched) this.handovers.splice(0, searched);
    this.marks.handedOver(this.idOf(handover.from), this.idOf(handover.to), handover.seamless);
  };

  private readonly pushed = (from: string, to: string): void => {
    if (this.subscribers.size > 0) this.marks.pushed(this.idOf(from), this.idOf(to));
  };

  private countExit(way: Way): void {
    const [from, to] = [this.idOf(way.from), this.idOf(way.to)];
    if (from !== NONE && to !== NONE) this.survey.exits.add(from, to);
  }

  private idOf(edge: string): number {
    return this.core.edges.find(edge)?.id ?? NONE;
  }

  private tick(): void {
    const { survey, trend } = this;
    const [marks, handovers] = [this.marks.take(), this.handovers.reverse()];
    this.handovers = [];
    if (++this.ticks % TICKS_PER_SECOND === 0) {
      trend.sample();
      this.isSurveyStale = true;
    }
    if (this.subscribers.size === 0) return;
    if (this.isSurveyStale) survey.refresh();
    this.isSurveyStale = false;
    survey.traceLinks();
    let stored: HandoverNews[] | undefined;
    const news = { survey, trend, marks, handovers, stored: () => (stored ??= this.readStored()) };
    for (const subscriber of this.subscribers) subscriber.offer(news);
  }

  /** From the log rather than from memory, so that a list outlasts a restart and an erased client does not. */
  private readStored(): HandoverNews[] {
    return this.core.log
      .handovers({ limit: DASHBOARD_LIMITS.searched })
      .map(({ shadow: _, seamless, ...row }) => ({ ...row, seamless: seamless === null ? null : seamless === 1 }));
  }
}
