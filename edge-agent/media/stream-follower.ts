import { LRUCache } from 'lru-cache';
import { MAX_OBJECTS_PER_NEED, MAX_URL_LENGTH, type StreamNeed } from '../../protocol/messages.js';
import { parseByteRange } from './byte-ranges.js';
import type { Cmcd } from './cmcd.js';
import { hintedResource } from './hints.js';
import { type ManifestFacts, ManifestLibrary, withoutDirectives } from './manifest-library.js';
import { describeNeed } from './needs.js';
import { Playback, type Track } from './playback.js';
import type { Resource, Segment } from './rendition.js';
import { Sizes } from './sizes.js';
import { Tracker } from './tracker.js';
import { resolveOnOrigin, type ToOriginUrl, withoutQuery } from './urls.js';

export { MAX_MANIFEST_BYTES } from './manifest.js';
export type { ManifestFacts };

const MAX_CLIENTS_WEIGHT = 64_000_000;
/** A sliver of a segment is mostly headers, and would overstate the bit rate. */
const MIN_MEASURED_SECONDS = 0.1;

/** The operator's word on whether some URLs are real-time. */
export interface RealTimeOverride {
  /** A prefix of the origin URL (of its path, if it starts with `/`), or a pattern to find in the origin URL. */
  match: string | RegExp;
  realTime: boolean;
}

export interface FollowerOptions {
  /** Milliseconds since 1970, like `Date.now`. */
  now: () => number;
  /** Every URL from a manifest, a hint or another edge passes through this before it is given out. */
  toOriginUrl: ToOriginUrl;
  /** The first that matches wins. */
  overrides?: readonly RealTimeOverride[];
}

export interface MediaRequest {
  client: string;
  /** Absolute, on the origin, without the CMCD parameter. */
  url: string;
  /** The Range header as it came. */
  range?: string;
  cmcd?: Cmcd;
  /** Is given the way to take this request back, should its segment turn out not to exist. */
  onAdvance?(undo: () => void): void;
}

/** Whether a response is an HLS playlist or a DASH manifest, by its type or else its file name. */
export function isManifest(url: string, contentType = ''): boolean {
  return /^\s*[\w-]+\/(?:[\w.-]*mpegurl|dash\+xml)/i.test(contentType) || /\.(?:m3u8?|mpd)$/i.test(withoutQuery(url));
}

/** Knows which objects each client needs next. It does no I/O, and no input makes a method throw. */
export class StreamFollower {
  private readonly playbacks = new LRUCache<string, { playback: Playback }>({ maxSize: MAX_CLIENTS_WEIGHT });
  private readonly sizes = new Sizes();
  private readonly library: ManifestLibrary;
  private readonly tracker: Tracker;

  constructor(private readonly options: FollowerOptions) {
    this.library = new ManifestLibrary(options.toOriginUrl);
    this.tracker = new Tracker(this.library, this.sizes);
  }

  /**
   * Learns from a manifest's whole body, with any Content-Encoding undone. Call it for each new copy from an origin
   * or a peer, and for a cached copy when `hasManifest` is false, before the client can have the last byte.
   * `url` is the one that answered, after any redirect, with its `_HLS_` parameters.
   */
  readManifest(url: string, body: Uint8Array): ManifestFacts {
    return this.library.read(url, body, this.options.now());
  }

  /** False for a manifest never read here, or since dropped to save memory. */
  hasManifest(url: string): boolean {
    return this.library.has(url);
  }

  /** The media segment as the manifests read here name it; `inferred` where none of them lists it yet. */
  segmentAt(resource: Resource): Segment | undefined {
    return this.library.match(resource)?.segment;
  }

  /** By the overrides, else by the manifest that names the URL; what nothing names is on-demand. */
  isRealTime(url: string): boolean {
    return this.overrideFor(url) ?? this.library.isLive(url);
  }

  /**
   * Call it as each GET begins, manifests included; the result is `RequestReport.next`. It is undefined for a request
   * that is no stream's segment, and null where the stream ends or nothing further can be named.
   * An object in a live need may not exist yet, so its 404 must not be cached.
   */
  follow({ client, url, range, cmcd, onAdvance }: MediaRequest): StreamNeed | null | undefined {
    if (url.length > MAX_URL_LENGTH || cmcd?.objectType === 'k') return undefined;
    const playback = this.playbacks.get(client)?.playback ?? new Playback();
    let isStreamed = false;
    if (cmcd?.objectType === 'm' || isManifest(url) || this.library.has(url)) {
      playback.noteManifest(withoutDirectives(url));
      playback.lowLatency ||= url.includes('_HLS_part=');
    } else {
      const request = { url, range: range === undefined ? range : parseByteRange(/^bytes=(.*)/i.exec(range)?.[1]) };
      const hinted = hintedResource(url, cmcd, this.sizes, this.options.toOriginUrl);
      this.tracker.refresh(playback);
      const undo = playback.undoable(() => {
        isStreamed = this.tracker.advance(playback, { url, range: request.range, cmcd, hinted }, this.options.now());
      });
      if (isStreamed) onAdvance?.(undo);
      playback.noteRequest(request);
    }
    this.keep(client, playback);
    return isStreamed ? this.describe(playback) : undefined;
  }

  /**
   * The client's need as it stands, without a request; undefined for one that plays nothing. It can change when a
   * manifest is read, so it is worth reporting once those from `adopt` are in.
   */
  needOf(client: string): StreamNeed | null | undefined {
    const playback = this.playbacks.get(client)?.playback;
    if (!playback?.tracks.length) return undefined;
    this.tracker.refresh(playback);
    return this.describe(playback);
  }

  /**
   * Tells the length of a whole file (for a 206, the total in Content-Range), on hits, misses and prefetches alike.
   * Size estimates and the end of a run of ranges rest on it.
   */
  noteSize(url: string, totalBytes: number, contentType?: string): void {
    if (!Number.isSafeInteger(totalBytes) || totalBytes < 0) return;
    if (!this.sizes.noteFile(url, totalBytes, contentType)) return;
    const { rendition, seconds } = this.library.match({ url })?.segment ?? {};
    if (rendition && seconds && seconds >= MIN_MEASURED_SECONDS)
      this.sizes.noteBitRate(rendition, (totalBytes * 8) / seconds);
  }

  /**
   * Takes over a client that another edge was following. Gives the manifests to load and pass to `readManifest`,
   * outermost first, all on listed origins. Live ones are among them once the copy read here is out of date.
   */
  adopt(client: string, need: StreamNeed): string[] {
    const now = this.options.now();
    const allowed = (url: string) => resolveOnOrigin(url, url, this.options.toOriginUrl) ?? [];
    const playback = this.playbacks.get(client)?.playback ?? new Playback();
    const tracks = need.objects.slice(0, MAX_OBJECTS_PER_NEED).flatMap((object) =>
      [allowed(object.url)].flat().map((url): Track => {
        const manifests = (object.manifests ?? []).flatMap(allowed).map(withoutDirectives);
        const segment = { url, range: object.range, seconds: need.interval };
        // The client's first request here may well have come before the server's word of it.
        const place = playback.hasAskedFor(segment) ? { last: segment } : { next: segment };
        const stream = manifests[0] ?? url;
        return { stream, manifests, live: object.realTime, addedQuery: '', adoptedBytes: object.bytes, ...place };
      }),
    );
    // Without manifests, what the client has asked for here since is all there is to go on.
    const isOvertaken = tracks.some(({ last, manifests }) => last && manifests.length === 0);
    if (!isOvertaken) playback.replaceTracks(tracks, now);
    const manifests = [...new Set(tracks.flatMap((track) => track.manifests))];
    for (const url of manifests) playback.noteManifest(url);
    this.keep(client, playback);
    return manifests.filter((url) => !this.library.isCurrent(url, now));
  }

  /** Drops what is known of a client. Optional: the longest idle make room for new ones anyway. */
  forget(client: string): void {
    this.playbacks.delete(client);
  }

  /** The table takes a new weight only with a new value. */
  private keep(client: string, playback: Playback): void {
    this.playbacks.set(client, { playback }, { size: client.length + playback.weight });
  }

  private describe(playback: Playback): StreamNeed | null {
    return describeNeed(playback, this.sizes, (url, live) => this.overrideFor(url) ?? live);
  }

  private overrideFor(url: string): boolean | undefined {
    return this.options.overrides?.find(({ match }) => {
      if (typeof match !== 'string') return url.search(match) >= 0;
      return url.startsWith(match, match.startsWith('/') ? url.indexOf('/', url.indexOf('//') + 2) : 0);
    })?.realTime;
  }
}
