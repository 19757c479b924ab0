import type { Handling } from '../http/cache-status.js';
import { rangeApplies } from '../http/conditions.js';
import { contentLength, type ResponseHead } from '../http/fields.js';
import { mayReplaceError, usability } from '../http/freshness.js';
import { contentRange, type RangeSpec } from '../http/ranges.js';
import { type Entry, SLICE_BYTES } from '../store/entry.js';
import type { ObjectStore } from '../store/object-store.js';
import type { Ask } from './ask.js';
import type { Fetcher } from './fetcher.js';
import type { Flight, Plan } from './flight.js';
import { Reading, type Seat, takeSeat, Vanished } from './reading.js';
import type { Cursor } from './shared-body.js';

/** An answer that is not stored, on its way to the one who asked. */
export interface Relay {
  head: ResponseHead;
  handling: Handling;
  cursor: Cursor;
  close(): void;
}

/** The request said only-if-cached, and the store cannot answer it. */
export class NotCached extends Error {}

/** How often one ask waits for another's fetch, only to find that it brought some other variant. */
const MAX_WAITS = 3;

/** Finds the answer to an ask: in the store, in a fetch under way, or by a fetch of its own (RFC 9111, 4). */
export class Resolver {
  constructor(
    private readonly store: ObjectStore,
    private readonly fetcher: Fetcher,
  ) {}

  /** The caller closes what it gets. */
  async resolve(ask: Ask): Promise<Reading | Relay> {
    const { store, fetcher } = this;
    let waitsLeft = MAX_WAITS;
    let waitedAs: Handling['forward'];
    for (;;) {
      const entry = store.match(ask.resource.key, ask.fields);
      const verdict = entry && usability(entry.record.freshness, ask.directives, Date.now());
      const isServable = verdict === 'usable' || verdict === 'refresh';
      if (ask.directives.has('only-if-cached') && !(isServable && entry?.holds(ask.ranges))) throw new NotCached();
      const stored = entry && (entry.record.sliced || entry.holds(undefined)) ? entry : undefined;
      if (entry && isServable && (stored || fetcher.bringing(ask, entry, 0))) {
        if (verdict === 'refresh') this.refresh(ask, entry);
        return this.reading(entry, ask, waitedAs ? { forward: waitedAs, collapsed: true } : handlingOf(entry, ask));
      }
      const missed = !entry && store.knows(ask.resource.key) ? 'vary-miss' : 'uri-miss';
      const forward = stored && (verdict === 'stale' || verdict === 'request') ? verdict : missed;
      const shared = waitsLeft-- > 0 ? fetcher.unanswered(ask) : undefined;
      if (!shared) return this.fetchOwn(ask, stored, forward);
      const seat = takeSeat(shared, ask, false);
      await shared.answered;
      const answer = this.fromShared(seat, ask, forward);
      if (answer) return answer;
      seat.cursor.close();
      // The origin's failure is shared between clients; a prefetch's failure is nobody else's.
      if (shared.ask.by === 'client') {
        const standIn = this.standIn(stored, ask, shared);
        if (standIn) return standIn;
        if (shared.error && !shared.head) throw shared.error;
      }
      if (!isWorthWaitingAgain(shared, ask)) waitsLeft = 0;
      waitedAs = forward;
    }
  }

  private fromShared(seat: Seat, ask: Ask, forward: Handling['forward']): Reading | undefined {
    const { entry, error, body, index } = seat.flight;
    if (!entry || error || !entry.isSelectedBy(ask.fields)) return undefined;
    if (index === undefined && entry.retired) return undefined;
    if (!body.isKept && ask.by === 'agent') return undefined;
    if (usability(entry.record.freshness, ask.directives, Date.now()) !== 'usable') return undefined;
    const reading = this.reading(entry, ask, { ...forwarded(seat.flight, forward), collapsed: true });
    reading.keep(seat);
    return reading;
  }

  private async fetchOwn(ask: Ask, stored: Entry | undefined, forward: Handling['forward']): Promise<Reading | Relay> {
    const verbatim = !stored && this.fetcher.isUnfit(ask.resource.key);
    const plan: Plan = verbatim ? { verbatim } : { slice: firstSlice(ask, stored), validating: stored };
    let seat = await this.send(ask, plan);
    const standIn = this.standIn(stored, ask, seat.flight);
    if (standIn) {
      seat.cursor.close();
      return standIn;
    }
    if (answersAnotherQuestion(seat.flight)) {
      seat.cursor.close();
      if (ask.by === 'agent' && seat.flight.head?.status === 206) throw new Vanished('its parts cannot be stored');
      seat = await this.send(ask, { verbatim: true });
    }
    const { flight, cursor } = seat;
    const { entry, head } = flight;
    if (!head) {
      cursor.close();
      throw flight.error;
    }
    const handling = forwarded(flight, forward);
    if (!entry)
      return { head: flight.plan.verbatim ? head : asAsked(head, ask), handling, cursor, close: cursor.close };
    const reading = this.reading(entry, ask, handling);
    reading.cookies = head.cookies;
    reading.keep(seat);
    return reading;
  }

  private async send(ask: Ask, plan: Plan): Promise<Seat> {
    const seat = takeSeat(this.fetcher.start(ask, plan), ask, true);
    await seat.flight.answered;
    return seat;
  }

  /** The stale response, where it may be served in place of the flight's failure. Only a client is given one. */
  private standIn(stored: Entry | undefined, ask: Ask, { head }: Flight): Reading | undefined {
    if (!stored?.holds(ask.ranges) || ask.by !== 'client' || ask.directives.has('no-cache')) return undefined;
    if (!mayReplaceError(stored.record.freshness, head?.status, Date.now())) return undefined;
    return this.reading(stored, ask, { forward: 'stale', forwardStatus: head?.status, detail: 'stale-if-error' });
  }

  private refresh(ask: Ask, entry: Entry): void {
    const inBackground: Ask = { ...ask, onInterim: undefined, peer: undefined };
    if (this.fetcher.unanswered(inBackground)) return;
    this.fetcher.start(inBackground, { slice: firstSlice(ask, entry), validating: entry });
  }

  private reading(entry: Entry, ask: Ask, handling: Handling): Reading {
    return new Reading(entry, handling, ask, this.store, this.fetcher);
  }
}

/** Not after an answer that could not be shared: waiting in line again would only add delay. */
function isWorthWaitingAgain({ ask: theirs, entry, head, error }: Flight, ask: Ask): boolean {
  if (theirs.by !== 'client' || error) return true;
  return entry ? !entry.isSelectedBy(ask.fields) : head?.status === 304;
}

function forwarded({ head, isBorrowed }: Flight, forward: Handling['forward']): Handling {
  return { forward, forwardStatus: head?.status, detail: isBorrowed ? 'nearby' : undefined };
}

function handlingOf(entry: Entry, ask: Ask): Handling {
  if (entry.holds(ask.ranges)) return {};
  return entry.record.sliced ? { forward: 'partial' } : { forward: 'uri-miss', collapsed: true };
}

/** The slice in which the asked ranges begin, or undefined to ask for the whole. */
function firstSlice({ ranges }: Ask, stored: Entry | undefined): number | undefined {
  if (stored) return stored.record.sliced ? (stored.indexesFor(ranges).next().value ?? 0) : undefined;
  if (!ranges) return undefined;
  // Players put `bytes=0-` on every request; a segment is better fetched in one go.
  if (asksForAll(ranges)) return undefined;
  // Where a suffix begins is not known until some slice has told the length.
  return Math.floor(Math.min(...ranges.map((range) => ('first' in range ? range.first : 0))) / SLICE_BYTES);
}

function asksForAll(ranges: readonly RangeSpec[] = []): boolean {
  return ranges.some((range) => 'first' in range && range.first === 0 && !Number.isFinite(range.last));
}

/** A player takes a 200 for `bytes=0-` to mean that it cannot seek, and it was the cache that left the range out. */
function asAsked(head: ResponseHead, { ranges, fields }: Ask): ResponseHead {
  const length = contentLength(head.fields);
  if (head.status !== 200 || !length || !asksForAll(ranges) || !rangeApplies(fields, head.fields)) return head;
  return { ...head, status: 206, fields: { ...head.fields, 'content-range': contentRange([0, length - 1], length) } };
}

/** Whether an answer that was not stored fits only the range or validators that the cache put in the request. */
function answersAnotherQuestion({ entry, head, plan }: Flight): boolean {
  if (entry || !head || plan.verbatim) return false;
  return head.status === 304 ? plan.validating !== undefined : head.status === 206 && plan.slice !== undefined;
}
