import { buffer } from 'node:stream/consumers';
import { LRUCache } from 'lru-cache';
import type { ObjectReference, StreamNeed } from '../protocol/messages.js';
import type { Ask } from './fetching/ask.js';
import { Reading } from './fetching/reading.js';
import type { Resolver } from './fetching/resolver.js';
import { type Directives, NO_DIRECTIVES, parseDirectives } from './http/cache-control.js';
import type { Manifests } from './manifests.js';
import type { Cmcd } from './media/cmcd.js';
import { MAX_MANIFEST_BYTES, type MediaRequest, type StreamFollower } from './media/stream-follower.js';
import type { Settings } from './options.js';
import type { Resource } from './origins.js';
import type { Entry } from './store/entry.js';
import type { ObjectStore } from './store/object-store.js';

interface StreamParts {
  settings: Settings;
  follower: StreamFollower;
  manifests: Manifests;
  store: ObjectStore;
  resolver: Resolver;
}

const MAX_MANIFEST_LOADS = 64;
const REVALIDATE = parseDirectives('no-cache');

/** Joins the stream follower, which does no I/O, to the cache. */
export class Streams {
  private readonly loading = new Map<string, Promise<void>>();
  /** Lately loaded for an order, so that one that cannot be had is not asked for with every segment. */
  private readonly lately = new LRUCache<string, true>({ max: 1000, ttl: 10_000 });
  /** Stored manifests that the follower could not make out, so that they are not read again at every hit. */
  private readonly unreadable = new WeakSet<Entry>();

  constructor(private readonly parts: StreamParts) {}

  /** What the client needs next, without anything that would carry its credentials off this edge. */
  follow(request: MediaRequest): StreamNeed | null | undefined {
    return this.withoutCredentials(this.parts.follower.follow(request));
  }

  /** The same as it stands, without a request. */
  needOf(client: string): StreamNeed | null | undefined {
    return this.withoutCredentials(this.parts.follower.needOf(client));
  }

  isRealTime({ url }: Resource, cmcd: Cmcd | undefined): boolean {
    const { follower, settings } = this.parts;
    if (follower.isRealTime(url)) return true;
    if (!cmcd?.live) return false;
    // The operator's word comes before the player's.
    const path = url.slice(url.indexOf('/', 'https://'.length));
    return !settings.overrides.some(({ match }) => url.startsWith(match) || path.startsWith(match));
  }

  noteSize({ url }: Resource, { record }: Entry): void {
    if (record.status !== 200 || record.length === undefined || record.manifest) return;
    this.parts.follower.noteSize(url, record.length, record.fields['content-type']);
  }

  /** Whether a stored response is a manifest that the follower does not know: from before a restart, say. */
  wantsToRead({ url }: Resource, entry: Entry): boolean {
    return entry.record.manifest && !this.unreadable.has(entry) && !this.parts.follower.hasManifest(url);
  }

  /** Tells the follower what a stored response has to teach. New manifests it has read as they arrived. */
  learnFrom(resource: Resource, entry: Entry): Promise<void> | undefined {
    this.noteSize(resource, entry);
    return this.wantsToRead(resource, entry) ? this.readStored(resource, entry) : undefined;
  }

  /** Takes over a client that another edge was following. Resolves once its manifests have been read, or have failed. */
  adopt(client: string, need: StreamNeed): Promise<void> {
    return this.load(this.parts.follower.adopt(client, need));
  }

  /** Loads those of a prefetched object's manifests that were never read here. */
  prepareFor(manifests: readonly string[] = []): void {
    const unknown = manifests.filter((url) => !this.parts.follower.hasManifest(url) && !this.lately.has(url));
    for (const url of unknown) this.lately.set(url, true);
    void this.load(unknown);
  }

  /**
   * The length in seconds of a live segment that its manifest, asked for afresh, does not list yet; else undefined.
   * Some packagers write a segment under its final name, so until it is listed a 200 may bring only a part of it.
   */
  async awaitedSeconds({ url, range, realTime, manifests = [] }: ObjectReference): Promise<number | undefined> {
    const { follower } = this.parts;
    if (!realTime || manifests.length === 0) return undefined;
    const known = follower.segmentAt({ url, range });
    if (known && !known.inferred) return undefined;
    await this.load(manifests.slice(0, -1).filter((outer) => !follower.hasManifest(outer)));
    await this.load(manifests.slice(-1), REVALIDATE);
    const segment = follower.segmentAt({ url, range });
    return segment?.inferred ? segment.seconds : undefined;
  }

  private withoutCredentials(next: StreamNeed | null | undefined): StreamNeed | null | undefined {
    const isPrivate = (url: string) => this.parts.settings.origins.isPrivate(url);
    if (!next?.objects.some(({ url, manifests }) => isPrivate(url) || manifests?.some(isPrivate))) return next;
    const objects = next.objects
      .filter(({ url }) => !isPrivate(url))
      .map((object) => (object.manifests?.some(isPrivate) ? { ...object, manifests: undefined } : object));
    return objects.length > 0 ? { ...next, objects } : null;
  }

  /** In order, because a playlist is understood through the one that names it. */
  private async load(urls: readonly string[], directives = NO_DIRECTIVES): Promise<void> {
    for (const url of urls) {
      const resource = this.parts.settings.origins.forUrl(url);
      if (!resource || (!this.loading.has(url) && this.loading.size >= MAX_MANIFEST_LOADS)) continue;
      // A failure is logged where it happens, and costs only the following of one stream.
      const loaded =
        this.loading.get(url) ??
        this.loadOne(resource, directives)
          .catch(() => {})
          .finally(() => this.loading.delete(url));
      this.loading.set(url, loaded);
      await loaded;
    }
  }

  private async loadOne(resource: Resource, directives: Directives): Promise<void> {
    const { resolver, settings } = this.parts;
    const fields = settings.prefetchFields;
    const ask: Ask = { resource, fields, directives, by: 'agent', realTime: false, segment: false };
    const answer = await resolver.resolve(ask);
    try {
      if (!(answer instanceof Reading)) await buffer(answer.cursor.read(0, MAX_MANIFEST_BYTES));
      else if ((await answer.fetch(0)) === 0) await this.readStored(resource, answer.entry);
    } finally {
      answer.close();
    }
  }

  private async readStored({ url }: Resource, entry: Entry): Promise<void> {
    const { store, manifests, follower } = this.parts;
    const piece = entry.pieces.get(0);
    if (!piece || !entry.record.manifest) return;
    if (piece.size <= MAX_MANIFEST_BYTES) {
      const body = await buffer(store.bodies.read(piece, 0, piece.size - 1)).catch(() => undefined);
      if (body) manifests.read(url, entry.record.fields, body);
    }
    if (!follower.hasManifest(url)) this.unreadable.add(entry);
  }
}
