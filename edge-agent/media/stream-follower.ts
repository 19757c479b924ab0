import type { ObjectReference, StreamNeed } from '../../protocol/messages.js';
import type { Cmcd } from './cmcd.js';
import { resolveOnOrigin, type ToOriginUrl, withoutQuery } from './urls.js';

/** Larger manifests are served but not read; the agent need keep no more than one byte beyond this. */
export const MAX_MANIFEST_BYTES = 4_000_000;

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

export interface ManifestFacts {
  live: boolean;
  /**
   * The most seconds (perhaps a fraction) for which this response may be served from cache, stale serving included,
   * whatever the origin allows. Infinity where the origin's word stands.
   */
  maxAge: number;
  /** Why the manifest could not be read. It is still to be served. */
  problem?: string;
}

export interface MediaRequest {
  client: string;
  /** Absolute, on the origin, without the CMCD parameter. */
  url: string;
  /** The Range header as it came. */
  range?: string;
  cmcd?: Cmcd;
}

/** Whether a response is an HLS playlist or a DASH manifest, by its type or else its file name. */
export function isManifest(url: string, contentType = ''): boolean {
  return /^\s*[\w-]+\/(?:[\w.-]*mpegurl|dash\+xml)/i.test(contentType) || /\.(?:m3u8?|mpd)$/i.test(withoutQuery(url));
}

/** Knows which objects each client needs next. It does no I/O, and no input makes a method throw. */
export class StreamFollower {
  constructor(private readonly options: FollowerOptions) {}

  /**
   * Learns from a manifest's whole body, with any Content-Encoding undone. Call it for each new copy from an origin
   * or a peer, and for a cached copy when `hasManifest` is false, before the client can have the last byte.
   * `url` is the one that answered, after any redirect, with its `_HLS_` parameters.
   */
  readManifest(_url: string, _body: Uint8Array): ManifestFacts {
    return { live: false, maxAge: 1, problem: 'the format is not known' };
  }

  /** False for a manifest never read here, or since dropped to save memory. */
  hasManifest(_url: string): boolean {
    return false;
  }

  /** By the overrides, else by the manifest that names the URL; what nothing names is on-demand. */
  isRealTime(_url: string): boolean {
    return false;
  }

  /**
   * Call it as each GET begins, manifests included; the result is `RequestReport.next`. It is undefined for a request
   * that is no stream's segment, and null where the stream ends or nothing further can be named.
   * An object in a live need may not exist yet, so its 404 must not be cached.
   */
  follow({ url, cmcd }: MediaRequest): StreamNeed | null | undefined {
    const hinted = cmcd?.next[0] && resolveOnOrigin(cmcd.next[0].reference, url, this.options.toOriginUrl);
    if (!hinted) return undefined;
    const object: ObjectReference = { url: hinted, bytes: 1_000_000, realTime: cmcd.live ?? false };
    return { objects: [object], interval: Math.min(cmcd.seconds ?? 4, 3600) };
  }

  /**
   * Tells the length of a whole file (for a 206, the total in Content-Range), on hits, misses and prefetches alike.
   * Size estimates and the end of a run of ranges rest on it.
   */
  noteSize(_url: string, _totalBytes: number, _contentType?: string): void {}

  /**
   * Takes over a client that another edge was following. Gives the manifests to load and pass to `readManifest`,
   * outermost first, all on listed origins. Live ones are among them once the copy read here is out of date.
   */
  adopt(_client: string, _need: StreamNeed): string[] {
    return [];
  }

  /** Drops what is known of a client. Optional: idle clients are dropped anyway. */
  forget(_client: string): void {}
}
