import type { WifiEvent } from '../../traces/wifi/wifi-event.js';
import type { EventSink, SourceContext, SourceStatus } from './source.js';

const SECONDS_BETWEEN_WARNINGS = 60;

/** Counts what became of one source's messages. Of a refusal it logs only the reason: a sender may be a client. */
export class Tally {
  private accepted = 0;
  private ignored = 0;
  private lastEventAt: number | null = null;
  private readonly refusals = new Map<string, { count: number; warnedAt: number }>();

  constructor(
    private readonly name: string,
    private readonly source: Parameters<EventSink['ingest']>[1],
    private readonly context: SourceContext,
  ) {}

  /** Hands events to the sink. False if they could not be stored. */
  async store(events: WifiEvent[]): Promise<boolean> {
    try {
      await this.context.sink.ingest(events, this.source);
    } catch (error) {
      // The error's message might quote an event.
      this.refuse('storing failed', events.length, (error as NodeJS.ErrnoException | undefined)?.code);
      return false;
    }
    this.accepted += events.length;
    this.lastEventAt = this.context.now();
    return true;
  }

  ignore(): void {
    this.ignored++;
  }

  refuse(reason: string, count = 1, code?: string): void {
    const refusal = this.refusals.get(reason) ?? { count: 0, warnedAt: Number.NEGATIVE_INFINITY };
    this.refusals.set(reason, refusal);
    refusal.count += count;
    const time = this.context.now();
    if (time - refusal.warnedAt < SECONDS_BETWEEN_WARNINGS) return;
    refusal.warnedAt = time;
    this.context.logger.warn({ source: this.name, reason, code, total: refusal.count }, 'input refused');
  }

  status(address: string): SourceStatus {
    const { name, accepted, ignored, lastEventAt } = this;
    const refused = Object.fromEntries([...this.refusals].map(([reason, { count }]) => [reason, count]));
    return { name, address, accepted, ignored, refused, lastEventAt };
  }
}
