import { NONE } from '../../common/ids.js';
import { exponential, type Random } from '../../common/random.js';
import { Stream, type StreamHost } from './stream.js';

/** Fang's real-time user: reads a private sequence at random moments, and nothing can be fetched ahead of it. */
export class PoissonReader extends Stream {
  private next: number;

  constructor(
    host: StreamHost,
    size: number,
    private readonly rate: number,
    private readonly random: Random,
    private readonly freshObject: () => number,
  ) {
    super(host, size, 1 / rate, true);
    this.next = freshObject();
  }

  get upcoming(): number {
    return this.next;
  }

  protected resume(now: number): void {
    this.object = NONE;
    this.dueAt = now + exponential(this.random, this.rate);
  }

  protected advance(requested: number, now: number): void {
    this.object = requested;
    this.next = this.freshObject();
    this.dueAt = now + exponential(this.random, this.rate);
  }

  protected answered(): void {
    if (this.oldestUnanswered === NONE) this.object = NONE;
  }
}
