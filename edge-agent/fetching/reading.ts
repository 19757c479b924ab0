import { messageOf } from '../../common/errors.js';
import type { Handling } from '../http/cache-status.js';
import { strongValidator } from '../http/conditions.js';
import { contentLength } from '../http/fields.js';
import type { Span } from '../http/ranges.js';
import type { Entry, Piece } from '../store/entry.js';
import type { ObjectStore } from '../store/object-store.js';
import type { Ask } from './ask.js';
import type { Fetcher } from './fetcher.js';
import type { Flight } from './flight.js';
import type { Cursor } from './shared-body.js';

/** The stored response turned out not to be there to read. A request that has sent nothing yet can start again. */
export class Vanished extends Error {}

/** Stands for a slice's index in the seat of a fetch that brings the whole file. */
const WHOLE = -1;

/** A place taken in a flight. */
export interface Seat {
  flight: Flight;
  cursor: Cursor;
  /** Whether this reader's own ask began it. */
  own: boolean;
}

export function takeSeat(flight: Flight, ask: Ask, own: boolean): Seat {
  flight.alsoWantedBy(ask);
  if (ask.by === 'client' && !flight.keepsClientsWaiting) flight.interest.clients++;
  return { flight, cursor: flight.body.open(), own };
}

/** One ask's way through a stored response: from the store, from fetches under way, and by fetching what is missing. */
export class Reading {
  /** Set-Cookie lines of the 304 that this very request brought about. */
  cookies: string[] = [];
  private readonly seats = new Map<number, Seat>();
  private readonly used = new Set<Piece>();
  private isClosed = false;

  constructor(
    readonly entry: Entry,
    readonly handling: Handling,
    private readonly ask: Ask,
    private readonly store: ObjectStore,
    private readonly fetcher: Fetcher,
  ) {
    store.hold(entry);
  }

  /** Takes over the seat in which the entry's head was awaited. */
  keep(seat: Seat): void {
    const { flight } = seat;
    if (flight.index === undefined) {
      seat.cursor.close();
      return;
    }
    const hasJustOpened = this.ask.by === 'client' && !flight.interest.demanded && !flight.keepsClientsWaiting;
    if (hasJustOpened) flight.interest.clients++;
    this.seats.set(flight.index, seat);
  }

  async *read([first, last]: Span): AsyncGenerator<Buffer> {
    const { entry } = this;
    const lastIndex = entry.indexAt(Math.max(first, last));
    for (let index = entry.indexAt(first); index <= lastIndex; index++) {
      const [start, end] = entry.spanOf(index);
      const seat = this.seatFor(index);
      if (entry.record.sliced) this.ask.onSlice?.([start, end]);
      // Fetching one slice ahead hides the round trip between slices.
      if (index < lastIndex) this.seatFor(index + 1);
      if (seat?.flight.plan.completing && (await this.hasNoRanges(seat.flight))) {
        yield* this.readFromWhole(Math.max(first, start), last);
        return;
      }
      yield* this.readPiece(index, seat, Math.max(first, start) - start, Math.min(last, end) - start);
      if (entry.record.sliced) this.leave(index);
    }
  }

  /** Sees to it that a piece has arrived, without reading it. Says how many bytes its own fetch took. */
  async fetch(index: number): Promise<number> {
    const seat = this.seatFor(index);
    if (!seat) return 0;
    await this.confirm(seat, index);
    this.leave(index);
    await seat.flight.landed;
    if (seat.flight.error) throw seat.flight.error;
    return seat.own ? seat.flight.body.received : 0;
  }

  /** Counts a client's use of the response where no byte of it is sent. */
  touch(): void {
    const [piece] = this.entry.pieces.values();
    if (piece && !this.entry.record.sliced) this.use(piece);
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const index of this.seats.keys()) this.leave(index);
    this.store.release(this.entry);
  }

  private async *readPiece(index: number, seat: Seat | undefined, first: number, last: number): AsyncGenerator<Buffer> {
    if (seat && this.ask.by === 'client' && seat.flight.keepsClientsWaiting) {
      const { flight } = seat;
      this.handling.detail ??= 'prefetching';
      // The seat is given up first: a prefetch that outgrows the store would otherwise wait for this reader.
      this.leave(index);
      await flight.landed;
      yield* this.readPiece(index, this.seatFor(index), first, last);
    } else if (seat) {
      await this.confirm(seat, index);
      yield* seat.cursor.read(first, last);
    } else {
      yield* this.readStored(index, first, last);
    }
  }

  private async hasNoRanges(flight: Flight): Promise<boolean> {
    await flight.answered;
    return flight.head?.status === 200 && flight.entry === undefined;
  }

  /** The rest of an answer that has begun, where the origin turns out to send only the whole file. */
  private async *readFromWhole(first: number, last: number): AsyncGenerator<Buffer> {
    for (const index of this.seats.keys()) this.leave(index);
    if (this.isClosed) return;
    const { fields, length } = this.entry.record;
    const seat = takeSeat(this.fetcher.start(this.ask, { completing: this.entry, unstored: true }), this.ask, true);
    this.seats.set(WHOLE, seat);
    await seat.flight.answered;
    const { head } = seat.flight;
    const isSame = head?.status === 200 && strongValidator(head.fields) === strongValidator(fields);
    if (!isSame || contentLength(head.fields) !== length) throw new Vanished('the file has changed at the origin');
    yield* seat.cursor.read(first, last);
    this.leave(WHOLE);
  }

  private async *readStored(index: number, first: number, last: number): AsyncGenerator<Buffer> {
    const piece = this.entry.pieces.get(index);
    if (!piece) throw new Vanished('the stored copy is gone');
    this.use(piece);
    try {
      yield* this.store.bodies.read(piece, first, Math.min(last, piece.size - 1));
    } catch (error) {
      this.store.drop(piece);
      throw new Vanished(messageOf(error));
    }
  }

  private use(piece: Piece): void {
    if (this.ask.by !== 'client' || this.used.has(piece)) return;
    if (!this.entry.record.sliced) this.used.add(piece);
    if (this.store.use(piece) === 'prefetched' && !this.handling.forward) this.handling.detail ??= 'prefetched';
  }

  /** Undefined where the piece is in the store. */
  private seatFor(index: number): Seat | undefined {
    if (this.isClosed) throw new Error('the reader has gone');
    const { ask, entry, fetcher } = this;
    let seat = this.seats.get(index);
    if (seat || entry.pieces.has(index)) return seat;
    const flight = fetcher.bringing(ask, entry, index);
    if (flight) seat = takeSeat(flight, ask, false);
    else if (entry.record.sliced) seat = takeSeat(fetcher.start(ask, { slice: index, completing: entry }), ask, true);
    else throw new Vanished('the stored copy is gone');
    this.seats.set(index, seat);
    return seat;
  }

  /** Makes sure that a flight brings the piece it was sent for, of this very version of the file. */
  private async confirm({ flight }: Seat, index: number): Promise<void> {
    await flight.answered;
    if (flight.entry === this.entry && flight.index === index) return;
    if (flight.error && !flight.head) throw flight.error;
    throw new Vanished(`the origin answered ${flight.head?.status} and not with a slice of the same file`);
  }

  private leave(index: number): void {
    this.seats.get(index)?.cursor.close();
    this.seats.delete(index);
  }
}
