import { NONE } from '../../common/ids.js';
import type { Need } from '../../predictors/prefetcher.js';
import type { Recipient, Transfer } from '../network/transfer.js';
import type { World } from '../world.js';

export interface StreamHost extends World {
  /** Seconds without a data path after a handover. */
  outage: number;
  /** The stream has made a request. */
  advanced(): void;
}

interface OpenRequest {
  object: number;
  wantedAt: number;
  measured: boolean;
}

/** One client's media session. At a handover it loses the answers on their way, and asks for them again. */
export abstract class Stream implements Need, Recipient {
  /** The need that a prefetcher is shown; NONE where it cannot be known. */
  object = NONE;
  /** When that object comes to exist at the origin. */
  availableAt = Number.NEGATIVE_INFINITY;
  edge = NONE;
  /** When the next request is due. */
  protected dueAt = Number.POSITIVE_INFINITY;
  /** The first `openCount` are unanswered, oldest first; the rest are spares. */
  private readonly open: OpenRequest[] = [];
  private openCount = 0;
  private playing = false;
  private attachment = 0;
  private reconnectAt = Number.NEGATIVE_INFINITY;
  private justMoved = false;
  private readonly alarm: number;

  constructor(
    protected readonly host: StreamHost,
    readonly size: number,
    readonly interval: number,
    readonly realTime: boolean,
  ) {
    this.alarm = host.clock.alarm(() => this.wake());
  }

  /** NONE if every request has its answer. */
  get oldestUnanswered(): number {
    return this.openCount > 0 ? this.open[0].object : NONE;
  }

  /** The object of the next request, whether or not a prefetcher could know it. */
  abstract get upcoming(): number;

  /** Sets `dueAt` as the client becomes present. */
  protected abstract resume(now: number): void;

  /** Moves past the object just requested, setting `object` and `dueAt`. */
  protected abstract advance(requested: number, now: number): void;

  protected abstract answered(time: number): void;

  start(edge: number): void {
    this.edge = edge;
    if (this.playing) return;
    this.playing = true;
    this.resume(this.host.clock.now);
    this.schedule();
  }

  stop(): void {
    this.playing = false;
    this.justMoved = false;
    this.attachment++;
    this.openCount = 0;
    this.host.clock.set(this.alarm, Number.POSITIVE_INFINITY);
  }

  handOver(edge: number): void {
    this.attachment++;
    this.reconnectAt = this.host.clock.now + this.host.outage;
    this.justMoved = true;
    this.start(edge);
    this.schedule();
  }

  receive(transfer: Transfer, time: number): boolean {
    if (transfer.attachment !== this.attachment) return false;
    const { open } = this;
    let index = 0;
    while (open[index].object !== transfer.object) index++;
    const spare = open[index];
    for (this.openCount--; index < this.openCount; index++) open[index] = open[index + 1];
    open[this.openCount] = spare;
    this.answered(time);
    this.schedule();
    return true;
  }

  private schedule(): void {
    const mustResend = this.justMoved && this.openCount > 0;
    this.host.clock.set(this.alarm, mustResend ? this.reconnectAt : Math.max(this.reconnectAt, this.dueAt));
  }

  private wake(): void {
    if (this.justMoved && this.openCount > 0) {
      for (const request of this.open.slice(0, this.openCount)) this.send(request, true);
    } else {
      this.request();
    }
    this.schedule();
  }

  private request(): void {
    const { host } = this;
    const { now } = host.clock;
    this.open[this.openCount] ??= { object: NONE, wantedAt: now, measured: false };
    const request = this.open[this.openCount++];
    request.object = this.upcoming;
    // Time spent waiting for the link to come back is part of the delay.
    request.wantedAt = this.justMoved ? Math.min(now, Math.max(this.dueAt, this.reconnectAt - host.outage)) : now;
    request.measured = host.metrics.beginRequest(now);
    this.advance(request.object, now);
    this.send(request, false);
    host.advanced();
  }

  private send(request: OpenRequest, again: boolean): void {
    const { network, carrier, clock } = this.host;
    const transfer = network.open(this.edge, request.object, this.size, this.realTime, 'demand');
    transfer.wantedAt = request.wantedAt;
    transfer.measured = request.measured;
    transfer.recipient = this;
    transfer.attachment = this.attachment;
    transfer.retransmitted = again;
    transfer.firstAfterHandover = this.justMoved;
    this.justMoved = false;
    carrier.send(transfer, clock.now);
  }
}
