import { NONE } from '../../common/ids.js';
import { Stream, type StreamHost } from './stream.js';

/** The sequence of segments that a player plays. */
export interface Programme {
  readonly realTime: boolean;
  /** The segment to request next. */
  readonly segment: number;
  /** False where no manifest could have told it, as at the start of another video. */
  readonly foreseeable: boolean;
  readonly availableAt: number;
  /** Picks up after an absence; gives the time, not after `now`, at which `segment` is due. */
  resume(now: number): number;
  advance(): void;
}

export interface PlayerSettings {
  segmentBytes: number;
  segmentSeconds: number;
  /** Seconds of media still in hand when a segment is due to be requested. */
  buffer: number;
}

/**
 * A player in its steady state: one request at a time, one due every segment. A segment that arrives after the
 * buffer has run dry is a stall, and puts off all that follows by as much.
 */
export class Player extends Stream {
  private readonly buffer: number;
  /** When the unanswered segment was due. */
  private lastDueAt = 0;
  private started = false;

  constructor(
    host: StreamHost,
    private readonly programme: Programme,
    settings: PlayerSettings,
  ) {
    super(host, settings.segmentBytes, settings.segmentSeconds, programme.realTime);
    this.buffer = settings.buffer;
  }

  get upcoming(): number {
    return this.programme.segment;
  }

  protected resume(now: number): void {
    this.dueAt = this.programme.resume(now);
    this.started = false;
    this.showNeed();
  }

  protected advance(): void {
    this.lastDueAt = this.dueAt;
    this.dueAt = Number.POSITIVE_INFINITY;
    this.programme.advance();
    this.showNeed();
  }

  protected answered(time: number): void {
    const late = Math.max(0, time - this.lastDueAt - this.buffer);
    // Waiting for the first segment is start-up, not a stall.
    if (late > 0 && this.started) this.host.metrics.stalled(late);
    this.started = true;
    this.dueAt = this.lastDueAt + late + this.interval;
  }

  private showNeed(): void {
    this.object = this.programme.foreseeable ? this.programme.segment : NONE;
    this.availableAt = this.programme.availableAt;
  }
}
