import type { Logger } from 'pino';
import { sameEntityTag } from '../http/conditions.js';
import type { ResponseHead } from '../http/fields.js';
import { ageOf, mayReplaceError, timeToLive } from '../http/freshness.js';
import { isWorthReading, type Manifests } from '../manifests.js';
import { MAX_MANIFEST_BYTES } from '../media/stream-follower.js';
import { withoutQuery } from '../media/urls.js';
import type { Copy } from '../nearby/borrower.js';
import type { PurgeTimes } from '../nearby/purge-times.js';
import { BlockWriter, discardChunk } from '../store/blocks.js';
import { Entry, type EntryRecord, SLICE_BYTES } from '../store/entry.js';
import type { ObjectStore } from '../store/object-store.js';
import type { Flight } from './flight.js';
import type { BodySource } from './shared-body.js';
import { isSameFile, recordFor, renewed } from './storability.js';
import { type Receiver, UpstreamError } from './upstream.js';

export interface IntakeContext {
  store: ObjectStore;
  manifests: Manifests;
  purges: PurgeTimes;
  logger: Logger;
  maxObjectBytes: number;
  transit: { bytesLeft: number };
  /** Whether a URL's answer could be stored, and so whether the next requests for it should wait for one another. */
  noteFitness(key: string, isFit: boolean): void;
  onOver(flight: Flight): void;
}

/** Whether `one` left the origin after `other`. */
function isYounger(one: EntryRecord, other: EntryRecord): boolean {
  const now = Date.now();
  return ageOf(one.freshness, now) < ageOf(other.freshness, now);
}

/** Takes one flight's response into the store, as far as it belongs there. */
export class Intake implements Receiver {
  private source: BodySource | undefined;
  private transitBytes = 0;
  /** The size of the piece being filled. */
  private expectedBytes: number | undefined;
  /** Set as soon as that size is known, which may be only at the end. */
  private writer: BlockWriter | undefined;
  /** The copy of a manifest for the stream follower, which reads those that are not stored too. */
  private manifestChunks: Buffer[] | undefined;

  constructor(
    private readonly flight: Flight,
    private readonly context: IntakeContext,
  ) {
    flight.body.onUnused = () => {
      context.transit.bytesLeft += this.transitBytes;
      this.writer?.release();
    };
  }

  connect(source: BodySource): void {
    this.source = source;
    this.flight.body.connect(source);
  }

  interim(head: ResponseHead): void {
    this.flight.ask.onInterim?.(head);
  }

  head(head: ResponseHead): void {
    const { flight } = this;
    const { validating } = flight.plan;
    flight.head = head;
    if (head.status === 304 && validating) this.confirm(validating, head);
    else if (!validating || !mayReplaceError(validating.record.freshness, head.status, Date.now())) this.adopt(head);
    if (isWorthReading(flight.ask.resource.url, head)) this.manifestChunks = [];
    flight.markAnswered();
    if (!flight.entry) flight.body.stopKeeping();
  }

  data(chunk: Buffer): void {
    const { body, entry, index } = this.flight;
    if (body.isOver) return;
    for (const part of this.writer?.write(chunk) ?? [chunk]) body.push(part);
    if (this.writer && !this.manifestChunks) discardChunk(chunk);
    // One chunk past the limit is enough for the follower to see that a manifest is too large.
    if (body.received - chunk.length <= MAX_MANIFEST_BYTES) this.manifestChunks?.push(chunk);
    if (!entry || index === undefined || !body.isKept) return;
    if (this.expectedBytes === undefined) {
      if (!this.fitsWhole(body.received)) this.giveUpStoring(entry);
    } else if (body.received === this.expectedBytes && entry.record.sliced && this.flight.head?.status === 200) {
      // Of a large file only the first slice is taken; the rest is asked for as it is read.
      this.end();
      this.source?.abort(new Error('the first slice is complete'));
    }
  }

  end(failure?: UpstreamError): void {
    const { flight, context } = this;
    const { body, entry, index, ask } = flight;
    if (body.isOver) return;
    context.store.bodies.setAside(-(this.expectedBytes ?? 0));
    const isShort = this.expectedBytes !== undefined && body.received < this.expectedBytes;
    flight.error = failure ?? (isShort ? new UpstreamError(new Error('the body is shorter than stated')) : undefined);
    if (!flight.error) {
      this.readManifest();
      if (entry && index !== undefined && body.isKept) {
        entry.record.length ??= body.received;
        context.store.land(entry, index, this.wholeBody(), flight.interest);
      }
    } else if (body.isKept) {
      // The query may hold a signature.
      const facts = { url: withoutQuery(ask.resource.url), peer: ask.peer, cause: flight.error.message };
      context.logger.warn(facts, 'a fetch failed');
      if (entry && index !== undefined && !entry.record.sliced) context.store.retire(entry);
    }
    if (entry) context.store.release(entry);
    context.onOver(flight);
    body.end(flight.error);
    flight.markAnswered();
    flight.markLanded();
  }

  /** A nearby edge's whole answer, in the origin's place. */
  takeCopy({ head, chunks }: Copy): void {
    this.head(head);
    for (const chunk of chunks) this.data(chunk);
    this.end();
  }

  private wholeBody(): Buffer[] {
    if (this.writer) return this.writer.blocks;
    const { chunks, received } = this.flight.body;
    this.writer = new BlockWriter(received);
    for (const chunk of chunks) this.writer.write(chunk);
    return this.writer.blocks;
  }

  private confirm(entry: Entry, head: ResponseHead): void {
    const { store } = this.context;
    const { record } = entry;
    const { etag } = head.fields;
    const isOther = etag !== undefined && record.fields.etag !== undefined && !sameEntityTag(etag, record.fields.etag);
    const news = isOther ? undefined : renewed(this.flight, record, head);
    if (!news) {
      this.noteSuperseded();
      store.retire(entry);
      return;
    }
    const changesNothingLasting = record.freshness.lifetime === 0 && news.freshness.lifetime === 0;
    entry.update(news.fields, news.freshness);
    if (!changesNothingLasting) store.bodies.saveHead(entry);
    store.hold(entry);
    this.flight.entry = entry;
  }

  private adopt(head: ResponseHead): void {
    const { flight, context } = this;
    const { store } = context;
    const { ask, plan } = flight;
    const fit = plan.unstored ? undefined : recordFor(flight, head, (length) => this.fitsWhole(length));
    // An origin that answers a range with the whole of a large file will not give the other slices either.
    const isWrongSlice = fit?.record.sliced && head.status === 200 && (plan.slice !== undefined || plan.verbatim);
    if (!fit || isWrongSlice) {
      this.pass(head);
      return;
    }
    const { record, index } = fit;
    const listed = store.match(record.key, ask.fields);
    let entry = [plan.completing, listed].find((stored) => stored && isSameFile(stored.record, record));
    const sentFor = plan.validating ?? plan.completing;
    if (sentFor && sentFor !== entry) this.noteSuperseded();
    if (!entry) {
      entry = new Entry(record);
      const isOvertaken = flight.isBorrowed && listed && !isYounger(record, listed.record);
      if (flight.outdated || isOvertaken) entry.retired = true;
      else store.add(entry, ask.fields);
    } else if (!flight.isSecondHand || isYounger(record, entry.record)) {
      const { age: _, ...kept } = entry.record.fields;
      entry.update({ ...kept, ...record.fields }, record.freshness);
    }
    store.hold(entry);
    context.noteFitness(record.key, true);
    const [first, last] = entry.spanOf(index);
    if (record.length !== undefined) {
      this.expectedBytes = last + 1 - first;
      store.bodies.setAside(this.expectedBytes);
      this.writer = new BlockWriter(this.expectedBytes);
    }
    flight.entry = entry;
    flight.index = index;
  }

  /** The answer goes only to whoever asked. What a peer says tells nothing about the origin. */
  private pass({ status }: ResponseHead): void {
    const { ask, plan } = this.flight;
    if (ask.peer !== undefined) return;
    const isContent = status === 200 || status === 206;
    if (isContent) this.context.noteFitness(ask.resource.key, false);
    const stored = plan.validating ?? plan.completing;
    if (!stored) return;
    const isStale = timeToLive(stored.record.freshness, Date.now()) <= 0;
    if (status === 404 || status === 410 || (isContent && (isStale || plan.completing))) {
      this.noteSuperseded();
      this.context.store.retire(stored);
    }
  }

  /** The origin has disowned a stored response, which peers may still hold as fresh. */
  private noteSuperseded(): void {
    if (!this.flight.isSecondHand) this.context.purges.noteKey(this.flight.ask.resource.key);
  }

  /** Whether a body of `length` bytes may be held whole; if so, the room for it is taken. */
  private fitsWhole(length: number): boolean {
    const { maxObjectBytes, transit } = this.context;
    if (length <= SLICE_BYTES) return true;
    const more = length - this.transitBytes;
    if (length > maxObjectBytes || more > transit.bytesLeft) return false;
    transit.bytesLeft -= more;
    this.transitBytes = length;
    return true;
  }

  private giveUpStoring(entry: Entry): void {
    this.context.store.retire(entry);
    this.context.noteFitness(entry.record.key, false);
    this.flight.body.stopKeeping();
  }

  private readManifest(): void {
    const { ask, head, entry } = this.flight;
    if (!this.manifestChunks || !head) return;
    const facts = this.context.manifests.read(ask.resource.url, head.fields, Buffer.concat(this.manifestChunks));
    if (!entry) return;
    entry.record.realTime ||= facts.live;
    if (Number.isFinite(facts.maxAge)) entry.record.freshness.maxResidence = facts.maxAge;
  }
}
