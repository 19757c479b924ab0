import { buffer } from 'node:stream/consumers';
import { messageOf } from '../../common/errors.js';
import type { PreloadOrder, PreloadResult } from '../../protocol/messages.js';
import type { Ask } from '../fetching/ask.js';
import { Reading } from '../fetching/reading.js';
import type { Relay, Resolver } from '../fetching/resolver.js';
import { isRedirect } from '../fetching/storability.js';
import { NO_DIRECTIVES } from '../http/cache-control.js';
import { timeToLive } from '../http/freshness.js';
import type { RangeSpec } from '../http/ranges.js';
import { decoded } from '../manifests.js';
import { MAX_MANIFEST_BYTES, parseManifest } from '../media/manifest.js';
import { ManifestSource } from '../media/manifest-source.js';
import type { ByteRange, Manifest } from '../media/rendition.js';
import { isManifest } from '../media/stream-follower.js';
import { withoutQuery } from '../media/urls.js';
import type { Settings } from '../options.js';
import type { Resource } from '../origins.js';
import type { Entry, Piece } from '../store/entry.js';
import type { Allowance, ObjectStore } from '../store/object-store.js';
import type { Streams } from '../streams.js';
import { MAX_PRELOAD_OBJECTS, playlistsOf, segmentsOf } from './contents.js';
import type { Pace } from './pace.js';

const MAX_REDIRECTS = 3;
const MAX_PROBLEM_LENGTH = 500;
const TOO_LARGE = 'it does not fit in the store';
const LIVE = 'it is live, and only on-demand content can be preloaded';

export interface PreloadParts {
  settings: Settings;
  store: ObjectStore;
  resolver: Resolver;
  streams: Streams;
  pace: Pace;
}

/** One URL of an order. */
interface Wanted {
  resource: Resource;
  /** Unset for the whole file. */
  ranges?: RangeSpec[];
  /** The master playlist that named it. */
  master?: Manifest;
  /** Set once all of it has been stored. */
  pieces?: Piece[];
}

/** The rest of the order would fare no better, and fetching it would only waste the uplink. */
class StoreRefusal extends Error {}

/** One preload order, carried out a piece at a time. */
export class Preload {
  private readonly wanted = new Map<string, Wanted>();
  private readonly toDo = new Set<Wanted>();
  /** Keeps the order from evicting its own beginning. */
  private readonly allowance: Allowance;
  /** Names that never became a `Wanted`. */
  private refused = 0;
  private problem: string | undefined;

  constructor(
    private readonly order: PreloadOrder,
    private readonly parts: PreloadParts,
    private readonly signal: AbortSignal,
  ) {
    this.allowance = { bytesLeft: parts.store.sizes.regular.capacity };
  }

  /** It never rejects. */
  async run(): Promise<void> {
    const { origins } = this.parts.settings;
    for (const text of this.order.urls) {
      const resources = origins.forName(text);
      if (resources.length === 1) this.want(resources[0]);
      else this.refuse(text, resources.length ? 'with several origins, give a URL' : 'it is not on a listed origin');
    }
    for (const wanted of this.toDo) {
      this.toDo.delete(wanted);
      try {
        await this.load(wanted, wanted.resource, MAX_REDIRECTS);
      } catch (error) {
        if (this.signal.aborted) return;
        this.noteProblem(wanted.resource.url, messageOf(error));
        if (error instanceof StoreRefusal) return;
      }
    }
  }

  /** Counts only what the store holds at this moment. */
  result(): PreloadResult {
    const result = { objects: 0, bytes: 0, failed: this.refused };
    for (const { pieces } of this.wanted.values()) {
      if (pieces?.every((piece) => this.parts.store.keeps(piece))) {
        result.objects++;
        for (const { size } of pieces) result.bytes += size;
      } else result.failed++;
    }
    if (result.failed === 0) return result;
    const lastCause = this.signal.aborted ? String(this.signal.reason) : 'objects were evicted or purged as it ran';
    return { ...result, problem: (this.problem ?? lastCause).slice(0, MAX_PROBLEM_LENGTH) };
  }

  private want(resource: Resource, range?: ByteRange, master?: Manifest): void {
    const known = this.wanted.get(resource.key);
    if (known && !known.ranges) return;
    if (!known && this.wanted.size >= MAX_PRELOAD_OBJECTS) {
      throw new Error(`the order names more than ${MAX_PRELOAD_OBJECTS} objects`);
    }
    const wanted = known ?? { resource, ranges: [], master };
    if (range) wanted.ranges?.push({ first: range[0], last: range[1] });
    else wanted.ranges = undefined;
    wanted.pieces = undefined;
    this.wanted.set(resource.key, wanted);
    this.toDo.add(wanted);
  }

  private refuse(url: string, cause: string): void {
    this.refused++;
    this.noteProblem(url, cause);
  }

  private noteProblem(url: string, cause: string): void {
    this.problem ??= `${withoutQuery(url).slice(0, MAX_PROBLEM_LENGTH / 2)}: ${cause}`;
  }

  private async load(wanted: Wanted, resource: Resource, redirectsLeft: number): Promise<void> {
    const { settings, store, resolver, streams, pace } = this.parts;
    const fields = settings.prefetchFields;
    if (streams.isRealTime(resource, undefined) && !isManifest(resource.url)) throw new Error(LIVE);
    const stored = store.match(resource.key, fields);
    if (stored) await store.dropUnsaved(stored);
    if (!stored?.pieces.size) await pace.turn(this.signal);
    this.signal.throwIfAborted();
    const ask: Ask = { resource, fields, directives: NO_DIRECTIVES, by: 'agent', realTime: false, segment: false };
    // Without the ranges, so that a small file comes whole even from an origin whose parts could not be joined.
    const answer = await resolver.resolve({ ...ask, preload: this.allowance });
    let next: Resource | undefined;
    try {
      const { status, fields: head } = answer instanceof Reading ? answer.entry.record : answer.head;
      if (isRedirect(status) && head.location && redirectsLeft > 0) {
        next = settings.origins.forUrl(head.location, resource.url);
        if (!next) throw new Error('it redirects to an origin that is not listed');
      } else {
        if (status !== 200) throw new Error(`the origin answered ${status}`);
        if (isManifest(resource.url, head['content-type'])) {
          this.expand(resource, decoded(await bodyOf(answer), head['content-encoding']), wanted.master);
        }
        if (!(answer instanceof Reading)) {
          throw new Error('it cannot be stored; see its Cache-Control, or for a large file its ETag');
        }
        wanted.pieces = await this.keepAll(answer, wanted.ranges);
        streams.noteSize(resource, answer.entry);
      }
    } finally {
      answer.close();
    }
    if (next) await this.load(wanted, next, redirectsLeft - 1);
  }

  private expand({ url }: Resource, body: Buffer, master: Manifest | undefined): void {
    const { origins } = this.parts.settings;
    const unlisted = new Set<string>();
    const source = new ManifestSource(url, (named) => {
      const onOrigin = origins.forUrl(named)?.url;
      if (onOrigin === undefined) unlisted.add(named);
      return onOrigin;
    });
    const manifest = parseManifest(body, source, { master });
    if (manifest.live) throw new Error(LIVE);
    const { renditions } = this.order;
    const playlists = playlistsOf(manifest, renditions).map((playlist) => ({ url: playlist, range: undefined }));
    // A master playlist's reader leaves out what may not be fetched.
    let isIncomplete = manifest.children !== undefined && unlisted.size > 0;
    for (const named of [...playlists, ...segmentsOf(manifest, renditions)]) {
      const resource = origins.forUrl(named.url);
      if (resource) this.want(resource, named.range, manifest.children && manifest);
      else isIncomplete = true;
    }
    if (isIncomplete) this.refuse(url, 'it names files that are not on a listed origin');
  }

  private async keepAll(reading: Reading, ranges: RangeSpec[] | undefined): Promise<Piece[]> {
    const { store, pace } = this.parts;
    const { entry } = reading;
    const pieces: Piece[] = [];
    // Told now, before the file's slices have pushed everything else out.
    const wholeBytes = entry.record.sliced && !ranges ? entry.record.length : undefined;
    if ((wholeBytes ?? 0) > this.allowance.bytesLeft) throw new StoreRefusal(TOO_LARGE);
    for (const index of new Set(entry.indexesFor(ranges))) {
      if (pieces.length > 0 && !entry.pieces.has(index)) await pace.turn(this.signal);
      pace.charge(await reading.fetch(index));
      this.signal.throwIfAborted();
      if (entry.record.realTime) throw new Error(LIVE);
      if (entry.retired) throw new Error('it was purged or replaced as it came, or is too large to store');
      const piece = entry.pieces.get(index);
      if (!piece || !store.keep(piece, this.allowance)) throw new StoreRefusal(TOO_LARGE);
      await piece.saved;
      if (!store.keeps(piece)) throw new StoreRefusal('it could not be written to disk');
      pieces.push(piece);
    }
    if (!isOfUse(entry)) throw new Error('it is stale as it arrives, and has no validator; see its Cache-Control');
    return pieces;
  }
}

/** One byte past the limit is enough for the reader to refuse a manifest as too large. */
function bodyOf(answer: Reading | Relay): Promise<Buffer> {
  if (!(answer instanceof Reading)) return buffer(answer.cursor.read(0, MAX_MANIFEST_BYTES));
  const { length = Number.POSITIVE_INFINITY } = answer.entry.record;
  return buffer(answer.read([0, Math.min(length - 1, MAX_MANIFEST_BYTES)]));
}

/** A stale copy still spares the uplink its body, if the origin can confirm it. */
function isOfUse({ record: { freshness, fields } }: Entry): boolean {
  return timeToLive(freshness, Date.now()) > 0 || fields.etag !== undefined || fields['last-modified'] !== undefined;
}
