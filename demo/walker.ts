import type { Dispatcher } from 'undici';
import type { Random } from '../common/random.js';
import { segmentAt } from './origin.js';

export interface Stop {
  accessPoint: string;
  agentUrl: string;
}

/** What the clients saw for themselves, apart from anything the server counts. */
export interface ClientTally {
  segments: number;
  /** Requests that failed or brought the wrong bytes. */
  failures: number;
  firstRequests: number;
  firstRequestHits: number;
}

export interface Stage {
  dispatcher: Dispatcher;
  tally: ClientTally;
  random: Random;
  /** In trace time and in real time. */
  segmentSeconds: number;
  segmentMilliseconds: number;
  /** The segment that the lecture has reached. */
  lectureSegment(): number;
  /** Tells the server, as a Wi-Fi controller would. */
  announce(client: string, accessPoint: string | null): Promise<void>;
}

/** An HTTP client that plays the lecture or a video of its own, through the agent of whichever edge it is at. */
export class Walker {
  private stop: Stop | undefined;
  private lastStop: Stop | undefined;
  private segment = 0;
  private justMoved = false;
  private timer: NodeJS.Timeout | undefined;
  private isFetching = false;
  /** Moves and requests take turns, so the server hears of them in the order they happen. */
  private turn = Promise.resolve();

  constructor(
    private readonly name: string,
    private readonly stage: Stage,
    private readonly watchesLecture: boolean,
  ) {}

  /** Without a stop, the client leaves the network. */
  moveTo(stop: Stop | undefined): Promise<void> {
    return this.inTurn(async () => {
      if (stop === this.stop) return;
      this.justMoved = stop !== undefined && this.lastStop !== undefined && stop !== this.lastStop;
      this.stop = stop;
      this.lastStop = stop ?? this.lastStop;
      if (stop === undefined) {
        clearTimeout(this.timer);
        this.timer = undefined;
      }
      await this.stage.announce(this.name, stop?.accessPoint ?? null);
      if (stop === undefined || this.timer !== undefined) return;
      this.play();
      this.playAgainIn(this.stage.segmentMilliseconds * (0.5 + this.stage.random()));
    });
  }

  /** The first wait is uneven, or clients that begin together would make all their requests at once. */
  private playAgainIn(milliseconds: number): void {
    this.timer = setTimeout(() => {
      this.playAgainIn(this.stage.segmentMilliseconds);
      this.play();
    }, milliseconds);
  }

  /** On a machine too slow to keep up, a beat is skipped rather than queued. */
  private play(): void {
    if (this.isFetching) return;
    this.isFetching = true;
    void this.inTurn(() => this.fetchSegment()).then(() => {
      this.isFetching = false;
    });
  }

  private async fetchSegment(): Promise<void> {
    if (!this.stop) return;
    const { dispatcher, tally, segmentSeconds } = this.stage;
    // One that has fallen behind the others, or has just joined them, skips ahead.
    const lecture = this.stage.lectureSegment();
    if (this.watchesLecture && this.segment < lecture - 1) this.segment = lecture;
    const path = `/${this.watchesLecture ? 'lecture' : `video/${this.name}`}/${this.segment++}.m4s`;
    const { statusCode, headers, body } = await dispatcher.request({
      origin: this.stop.agentUrl,
      path,
      method: 'GET',
      headers: {
        'cmcd-session': `sid="${this.name}",st=v`,
        'cmcd-object': `d=${Math.round(1000 * segmentSeconds)},ot=v`,
        'cmcd-request': `nor="${this.segment}.m4s"`,
      },
    });
    const isRight = segmentAt(path).equals(await body.bytes()) && statusCode === 200;
    tally.segments++;
    if (!isRight) tally.failures++;
    if (this.justMoved) {
      tally.firstRequests++;
      if (/;\s*hit\b/.test(String(headers['cache-status']))) tally.firstRequestHits++;
    }
    this.justMoved = false;
  }

  private inTurn(action: () => Promise<void>): Promise<void> {
    this.turn = this.turn.then(action).catch(() => {
      this.stage.tally.failures++;
    });
    return this.turn;
  }
}
