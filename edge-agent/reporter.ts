import type { Logger } from 'pino';
import { RateLimit } from '../common/rate-limit.js';
import { MAX_BATCHES_PER_SECOND, type ReportBatch } from '../protocol/messages.js';
import { Backlog, type EdgeState, type Report } from './backlog.js';
import type { Demand } from './demand.js';

const TOTALS_EVERY_MS = 200;
/** Batches sent and not yet acknowledged. Behind a full window, reports gather into larger batches. */
const WINDOW = 64;
/** A batch costs far more than a report in it. Past this rate, reports wait a moment for company. */
const PROMPT_BATCHES_PER_SECOND = 100;

export type Send = (batch: ReportBatch, stored: () => void) => void;

/** Brings each report to the server once and in order, across lost connections and the server's restarts. */
export class Reporter {
  readonly backlog = new Backlog(() => performance.now());
  private readonly rate = new RateLimit(MAX_BATCHES_PER_SECOND / 5);
  private readonly promptRate = new RateLimit(PROMPT_BATCHES_PER_SECOND);
  private gathering: NodeJS.Timeout | undefined;
  private readonly ticker = setInterval(() => this.flush(), TOTALS_EVERY_MS).unref();
  private send: Send | undefined;
  /** The state in the last batch, to tell whether there is news. */
  private lastState = '';
  private droppedAndLogged = 0;
  private soon: NodeJS.Immediate | undefined;
  private onDelivered: (() => void) | undefined;

  constructor(
    private readonly state: () => EdgeState,
    private readonly demand: Demand,
    private readonly logger: Logger,
  ) {}

  add(report: Report): void {
    this.backlog.add(report);
    this.flushSoon();
  }

  /** A new connection: what the last one left unacknowledged goes first. */
  resume(send: Send): void {
    const { backlog } = this;
    this.send = send;
    // The server forgets congestion with the connection.
    this.lastState = '';
    for (const sequence of backlog.unacknowledged) this.transmit(sequence);
    this.flush();
    const reports = backlog.dropped - this.droppedAndLogged;
    if (reports > 0) this.logger.warn({ reports }, 'the backlog overflowed, and its oldest reports were dropped');
    this.droppedAndLogged = backlog.dropped;
  }

  pause(): void {
    this.send = undefined;
    this.onDelivered?.();
  }

  /** Ends once all is acknowledged, the server is away, or `waitMs` have passed. */
  async close(waitMs: number): Promise<void> {
    let limit: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      limit = setTimeout(resolve, waitMs);
      this.onDelivered = resolve;
      this.flush();
    });
    clearTimeout(limit);
    clearInterval(this.ticker);
    this.pause();
    if (this.backlog.size > 0) this.logger.warn({ reports: this.backlog.size }, 'stopped with reports undelivered');
  }

  private flushSoon(): void {
    if (!this.send || this.soon) return;
    if (this.backlog.hasFullBatch || (!this.gathering && this.promptRate.allows())) {
      this.soon = setImmediate(() => this.flush());
    } else this.gathering ??= setTimeout(() => this.flush(), 1000 / PROMPT_BATCHES_PER_SECOND);
  }

  private flush(): void {
    const { backlog } = this;
    clearImmediate(this.soon);
    clearTimeout(this.gathering);
    this.soon = undefined;
    this.gathering = undefined;
    backlog.trim();
    const state = this.state();
    const stateText = JSON.stringify(state);
    while (this.send && (backlog.hasWaiting || this.demand.hasNews || stateText !== this.lastState)) {
      if (backlog.unacknowledged.length >= WINDOW || !this.rate.allows()) return;
      this.lastState = stateText;
      this.transmit(backlog.seal({ ...state, demand: this.demand.take() }));
    }
    if (!this.send || backlog.unacknowledged.length === 0) this.onDelivered?.();
  }

  private transmit(sequence: number): void {
    this.send?.(this.backlog.message(sequence), () => {
      this.backlog.acknowledge(sequence);
      if (this.backlog.hasWaiting || this.onDelivered) this.flushSoon();
    });
  }
}
