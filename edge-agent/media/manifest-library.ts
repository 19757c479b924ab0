import { LRUCache } from 'lru-cache';
import { messageOf } from '../../common/errors.js';
import { isMediaPlaylist, maxAgeAsAnswer, reaches } from './hls-media.js';
import { parseManifest } from './manifest.js';
import { ManifestSource } from './manifest-source.js';
import type { Child, Manifest, Rendition, Resource, Role, Segment } from './rendition.js';
import { type ToOriginUrl, takeParameters, withoutQuery } from './urls.js';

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

/** A request as some manifest names it: a media segment or else an init segment. */
export interface Match {
  rendition: Rendition;
  segment?: Segment;
  init?: Resource;
  /** A query that the player adds to the manifest's URLs, with its `?`. */
  addedQuery: string;
}

/** A rendition's place in its stream. */
export interface Lineage extends Role {
  /** Outermost first. */
  manifests: string[];
}

interface Entry {
  /** Undefined for one that could not be read. */
  manifest?: Manifest;
  readAt: number;
}

const MAX_LIBRARY_WEIGHT = 128_000_000;
/** About what even an empty manifest takes. */
const MANIFEST_WEIGHT = 2000;
/** What cannot be read may well be live. */
const UNREADABLE_MAX_AGE = 1;
/** A playlist that is behind the one read within this time is a late answer; after it, a restarted stream. */
const LATE_ANSWER_MS = 10_000;
const DIRECTIVE = '_HLS_';

/** All blocking reloads and delta updates of a playlist are copies of one manifest. */
export function withoutDirectives(url: string): string {
  return takeParameters(url, DIRECTIVE).url;
}

/** The manifests read here, indexed by the URLs they name. The least recently used make room. */
export class ManifestLibrary {
  private readonly entries = new LRUCache<string, Entry>({
    maxSize: MAX_LIBRARY_WEIGHT,
    dispose: ({ manifest }, url) => manifest && this.unindex(url, manifest),
  });
  private readonly byId = new Map<string, Rendition>();
  private readonly byUrl = new Lists<string, Rendition>();
  private readonly byPrefix = new Lists<string, Rendition>();
  private readonly prefixLengths = new Map<number, number>();
  private readonly masters = new Lists<string, { master: string; child: Child }>();

  constructor(private readonly toOriginUrl: ToOriginUrl) {}

  read(requestUrl: string, body: Uint8Array, now: number): ManifestFacts {
    const { url, taken: directives } = takeParameters(requestUrl, DIRECTIVE);
    const previous = this.entries.get(url);
    const source = new ManifestSource(url, this.toOriginUrl);
    let manifest: Manifest;
    try {
      const master = this.masterOf(url, [])?.master;
      manifest = parseManifest(body, source, {
        previous: previous?.manifest,
        master: master === undefined ? undefined : this.entries.get(master)?.manifest,
      });
    } catch (error) {
      if (!previous) this.entries.set(url, { readAt: now }, { size: MANIFEST_WEIGHT + url.length });
      return { live: previous?.manifest?.live ?? false, maxAge: UNREADABLE_MAX_AGE, problem: messageOf(error) };
    }
    if (!previous || now - previous.readAt > LATE_ANSWER_MS || !isBehind(manifest, previous.manifest)) {
      this.entries.set(url, { manifest, readAt: now }, { size: MANIFEST_WEIGHT + url.length + source.weight });
      this.index(url, manifest);
    }
    const maxAge = isMediaPlaylist(manifest) ? maxAgeAsAnswer(manifest, directives) : manifest.maxAge;
    return { live: manifest.live, maxAge };
  }

  has(url: string): boolean {
    return this.entries.has(withoutDirectives(url));
  }

  isCurrent(url: string, now: number): boolean {
    const entry = this.entries.get(withoutDirectives(url));
    return entry?.manifest !== undefined && now - entry.readAt <= entry.manifest.maxAge * 1000;
  }

  /** For a manifest or anything one names. A master playlist is live if one of its media playlists is. */
  isLive(url: string): boolean {
    const manifestAt = (address: string) => this.entries.peek(address)?.manifest;
    const manifest = manifestAt(withoutDirectives(url));
    if (manifest) return manifest.children?.some((child) => manifestAt(child.url)?.live) ?? manifest.live;
    const named = (address: string) => this.byUrl.get(address).at(-1);
    return (named(url) ?? this.match({ url })?.rendition ?? named(withoutQuery(url)))?.info.live ?? false;
  }

  rendition(id: string | undefined): Rendition | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  /** Where several manifests name a URL, the last of `preferred` wins, and then the one read last. */
  match(request: Resource, preferred: readonly string[] = []): Match | undefined {
    const exact = this.matchExactly(request, preferred, '');
    if (exact || !request.url.includes('?')) return exact;
    const url = withoutQuery(request.url);
    return this.matchExactly({ ...request, url }, preferred, request.url.slice(url.length));
  }

  /** Also marks the manifests as in use, since players do not ask for on-demand ones again. */
  lineageOf({ info }: Rendition, preferred: readonly string[]): Lineage {
    const parent = this.masterOf(info.manifest, preferred);
    const manifests = parent ? [parent.master, info.manifest] : [info.manifest];
    for (const url of manifests) this.entries.get(url);
    const { kind, bitRate } = parent?.child ?? info;
    return { manifests, kind, bitRate };
  }

  private masterOf(url: string, preferred: readonly string[]): { master: string; child: Child } | undefined {
    const exact = this.masters.get(url);
    const parents = exact.length > 0 ? exact : this.masters.get(withoutQuery(url));
    return parents.findLast(({ master }) => preferred.includes(master)) ?? parents.at(-1);
  }

  private matchExactly(request: Resource, preferred: readonly string[], addedQuery: string): Match | undefined {
    const { url } = request;
    let candidates = this.byUrl.get(url);
    for (const length of this.prefixLengths.keys()) {
      if (url[length] >= '0' && url[length] <= '9')
        candidates = candidates.concat(this.byPrefix.get(url.slice(0, length)));
    }
    let best: Match | undefined;
    let bestRank = Number.NEGATIVE_INFINITY;
    for (let index = candidates.length - 1; index >= 0; index--) {
      const rendition = candidates[index];
      const rank = preferred.indexOf(rendition.info.manifest);
      if (rank <= bestRank) continue;
      const segment = rendition.segmentFor(request);
      const init = segment ? undefined : rendition.initFor(request);
      if (!segment && !init) continue;
      best = { rendition, segment, init, addedQuery };
      bestRank = rank;
    }
    return best;
  }

  private index(master: string, { renditions, children = [] }: Manifest): void {
    for (const child of children) this.masters.add(child.url, { master, child });
    // Look-ups try the last first, and should meet the earliest period that names a URL.
    for (const rendition of renditions.toReversed()) {
      this.byId.set(rendition.info.id, rendition);
      for (const url of rendition.urls) this.byUrl.add(url, rendition);
      if (!rendition.prefix) continue;
      this.byPrefix.add(rendition.prefix, rendition);
      this.countPrefix(rendition.prefix, 1);
    }
  }

  private unindex(url: string, { renditions, children = [] }: Manifest): void {
    const isOwn = ({ info }: Rendition) => info.manifest === url;
    for (const child of children) this.masters.remove(child.url, ({ master }) => master === url);
    for (const { info, urls, prefix } of renditions) {
      this.byId.delete(info.id);
      for (const named of urls) this.byUrl.remove(named, isOwn);
      if (!prefix) continue;
      this.byPrefix.remove(prefix, isOwn);
      this.countPrefix(prefix, -1);
    }
  }

  private countPrefix({ length }: string, change: number): void {
    const count = (this.prefixLengths.get(length) ?? 0) + change;
    if (count > 0) this.prefixLengths.set(length, count);
    else this.prefixLengths.delete(length);
  }
}

function isBehind(manifest: Manifest, previous: Manifest | undefined): boolean {
  if (!manifest.live || !isMediaPlaylist(manifest) || !isMediaPlaylist(previous)) return false;
  return reaches(previous, manifest.end.sequence, manifest.end.parts);
}

/** Several values under each key, oldest first. */
class Lists<Key, Value> {
  private readonly lists = new Map<Key, Value[]>();

  get(key: Key): readonly Value[] {
    return this.lists.get(key) ?? [];
  }

  add(key: Key, value: Value): void {
    const list = this.lists.get(key);
    if (list) list.push(value);
    else this.lists.set(key, [value]);
  }

  remove(key: Key, isGone: (value: Value) => boolean): void {
    const kept = this.get(key).filter((value) => !isGone(value));
    if (kept.length > 0) this.lists.set(key, kept);
    else this.lists.delete(key);
  }
}
