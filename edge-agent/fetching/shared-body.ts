import { holdBlock } from '../store/blocks.js';

/** How far a body that is only passing through may run ahead of its slowest reader. */
const MAX_BACKLOG_BYTES = 256 * 1024;

export interface BodySource {
  pause(): void;
  resume(): void;
  abort(reason: Error): void;
}

/** One reader's place in a shared body. Whoever opens one must close it. */
export interface Cursor {
  /** Bytes `first` to `last`, as they arrive; the reader holds each chunk. Only a kept body can be read a second time. */
  read(first?: number, last?: number): AsyncGenerator<Buffer>;
  close(): void;
}

interface Place {
  chunk: number;
  position: number;
}

/**
 * A response body that any number of readers follow while it arrives. A kept body stays whole and is fetched to its
 * end whoever leaves. Otherwise chunks go once all have read them, the source waits for the slowest reader, and the
 * fetch ends when the last reader has gone.
 */
export class SharedBody {
  readonly chunks: Buffer[] = [];
  received = 0;
  isOver = false;
  /** Called once, when the body is over and its last reader has gone. */
  onUnused?: () => void;
  private source: BodySource | undefined;
  private readonly places = new Set<Place>();
  private readonly dropped: Place = { chunk: 0, position: 0 };
  private error: Error | undefined;
  private waiting: (() => void)[] = [];

  constructor(private keeping: boolean) {}

  get isKept(): boolean {
    return this.keeping;
  }

  connect(source: BodySource): void {
    this.source = source;
    this.tidy();
  }

  stopKeeping(): void {
    this.keeping = false;
    this.tidy();
  }

  push(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.chunks.push(chunk);
    this.received += chunk.length;
    if (!this.keeping && this.received - this.dropped.position > MAX_BACKLOG_BYTES) this.source?.pause();
    this.wake();
  }

  end(error?: Error): void {
    if (this.isOver) return;
    this.isOver = true;
    this.error = error;
    this.wake();
    this.tidy();
  }

  /** Only for a body that is kept, or of which nothing has been read. */
  open(): Cursor {
    const place: Place = { chunk: 0, position: 0 };
    this.places.add(place);
    return {
      read: (first = 0, last = Number.POSITIVE_INFINITY) => this.read(place, first, last),
      close: () => {
        if (!this.places.delete(place)) return;
        this.wake();
        this.tidy();
      },
    };
  }

  private async *read(place: Place, first: number, last: number): AsyncGenerator<Buffer> {
    if (first < place.position) Object.assign(place, { chunk: 0, position: 0 });
    while (place.position <= last) {
      if (!this.places.has(place)) throw new Error('the reader has gone');
      const chunk = this.chunks[place.chunk - this.dropped.chunk];
      if (chunk === undefined) {
        if (this.error) throw this.error;
        if (this.isOver) return;
        await new Promise<void>((resolve) => this.waiting.push(resolve));
        continue;
      }
      const start = place.position;
      place.chunk++;
      place.position += chunk.length;
      this.tidy();
      if (place.position > first) yield holdBlock(chunk).subarray(Math.max(0, first - start), last + 1 - start);
    }
  }

  private wake(): void {
    const { waiting } = this;
    this.waiting = [];
    for (const resolve of waiting) resolve();
  }

  private tidy(): void {
    if (this.places.size === 0 && this.isOver) {
      this.onUnused?.();
      this.onUnused = undefined;
    }
    if (this.keeping || this.isOver) return;
    if (this.places.size === 0) {
      this.source?.abort(new Error('nobody is reading the response'));
      return;
    }
    let slowest = Number.POSITIVE_INFINITY;
    for (const place of this.places) slowest = Math.min(slowest, place.chunk);
    for (const chunk of this.chunks.splice(0, slowest - this.dropped.chunk)) this.dropped.position += chunk.length;
    this.dropped.chunk = slowest;
    if (this.received - this.dropped.position <= MAX_BACKLOG_BYTES) this.source?.resume();
  }
}
