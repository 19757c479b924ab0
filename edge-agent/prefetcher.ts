import { LRUCache } from 'lru-cache';
import { messageOf } from '../common/errors.js';
import type { ObjectReference, PrefetchOrder } from '../protocol/messages.js';
import type { Ask } from './fetching/ask.js';
import { Reading } from './fetching/reading.js';
import type { Resolver } from './fetching/resolver.js';
import { isRedirect } from './fetching/storability.js';
import { UpstreamError } from './fetching/upstream.js';
import { NO_DIRECTIVES } from './http/cache-control.js';
import { timeToLive } from './http/freshness.js';
import { withoutQuery } from './media/urls.js';
import type { Settings } from './options.js';
import type { Resource } from './origins.js';
import { REAL_TIME_FIELD } from './peer-key.js';
import { PrefetchQueue } from './prefetch-queue.js';
import { type Entry, SLICE_BYTES } from './store/entry.js';
import type { ObjectStore } from './store/object-store.js';
import type { Streams } from './streams.js';

/** The waits between tries for a live segment that does not exist yet; the last is repeated. */
const RETRY_DELAYS_MS = [250, 250, 500, 500, 1000];
/** It is tried for twice its own length where a manifest tells that, within these bounds. */
const PATIENCE_SECONDS = { least: 6, most: 60 };
const MAX_REDIRECTS = 3;
const AVOID_FAILED_PEER_MS = 5000;
const MAX_JOBS = 1024;
const WARN_AGAIN_MS = 600_000;

interface Job {
  name: string;
  resource: Resource;
  object: ObjectReference;
  kind: PrefetchOrder['kind'];
  source: string | undefined;
  tries: number;
  waitedMs: number;
  withdrawn: boolean;
  retry?: NodeJS.Timeout;
}

interface PrefetcherParts {
  settings: Settings;
  store: ObjectStore;
  resolver: Resolver;
  streams: Streams;
}

const nameOf = ({ key }: Resource, { range }: ObjectReference) => `${key} ${range ?? ''}`;
const rangesOf = ({ range }: ObjectReference) => range && [{ first: Math.floor(range[0]), last: Math.floor(range[1]) }];

/** Carries out the server's orders. No failure here reaches a client. */
export class Prefetcher {
  /** This agent's own address as a source: it does not ask itself. */
  ownUrl = '';
  private hasWarned = false;
  private readonly jobs = new Map<string, Job>();
  readonly queue: PrefetchQueue;
  private readonly failedPeers = new LRUCache<string, true>({ max: 1000, ttl: AVOID_FAILED_PEER_MS });
  private readonly warnedOrigins = new LRUCache<string, true>({ max: 1000, ttl: WARN_AGAIN_MS });

  constructor(private readonly parts: PrefetcherParts) {
    this.queue = new PrefetchQueue(parts.settings.prefetchBytesPerSecond);
  }

  /** Whether a client's request for the object would be a hit now. */
  holds(object: ObjectReference): boolean {
    const entry = this.stored(object);
    return entry !== undefined && timeToLive(entry.record.freshness, Date.now()) > 0 && entry.holds(rangesOf(object));
  }

  order({ kind, objects, source }: PrefetchOrder): void {
    const { settings, streams, store } = this.parts;
    if (!store.takesPrefetch) {
      if (!this.hasWarned) settings.logger.warn(`${settings.strategy} keeps no prefetched objects; orders are ignored`);
      this.hasWarned = true;
      return;
    }
    const peer = source === undefined ? undefined : URL.parse(source)?.origin;
    for (const object of objects) {
      const resource = settings.origins.forUrl(object.url);
      if (!resource) {
        settings.logger.warn({ url: withoutQuery(object.url) }, 'refused to prefetch from an unlisted origin');
        continue;
      }
      streams.prepareFor(object.manifests);
      const name = nameOf(resource, object);
      const known = this.jobs.get(name);
      if (known) {
        known.withdrawn = false;
        known.waitedMs = 0;
      }
      if (known || this.holds(object) || this.jobs.size >= MAX_JOBS) continue;
      const source = peer === this.ownUrl ? undefined : peer;
      const job: Job = { name, resource, object, kind, source, tries: 0, waitedMs: 0, withdrawn: false };
      this.jobs.set(name, job);
      this.enqueue(job);
    }
  }

  withdraw(objects: ObjectReference[]): void {
    for (const object of objects) {
      const resource = this.parts.settings.origins.forUrl(object.url);
      const job = resource && this.jobs.get(nameOf(resource, object));
      if (job) job.withdrawn = true;
      this.dropUnused(object);
    }
  }

  close(): void {
    this.queue.close();
    for (const job of this.jobs.values()) {
      job.withdrawn = true;
      clearTimeout(job.retry);
    }
  }

  private stored({ url }: ObjectReference): Entry | undefined {
    const { settings, store } = this.parts;
    const resource = settings.origins.forUrl(url);
    const entry = resource && store.match(resource.key, settings.prefetchFields);
    return entry?.record.status === 200 ? entry : undefined;
  }

  private dropUnused(object: ObjectReference): void {
    const entry = this.stored(object);
    const [first, last] = object.range ?? [0, Number.POSITIVE_INFINITY];
    for (const piece of entry?.pieces.values() ?? []) {
      // A piece that runs on past the range also holds the start of the next segment.
      const [, end] = piece.entry.spanOf(piece.index);
      if (end >= first && end <= last) this.parts.store.withdraw(piece);
    }
  }

  private enqueue(job: Job): void {
    this.queue.add(() => this.run(job), job.kind === 'arrival');
  }

  private async run(job: Job): Promise<void> {
    const awaited = job.withdrawn ? undefined : await this.parts.streams.awaitedSeconds(job.object);
    const status = job.withdrawn || awaited !== undefined ? undefined : await this.fetchFromAnywhere(job);
    const isEarly = awaited !== undefined || (status === 404 && job.object.realTime);
    const patience = Math.min(Math.max(2 * (awaited ?? 0), PATIENCE_SECONDS.least), PATIENCE_SECONDS.most);
    if (isEarly && !job.withdrawn && job.waitedMs < 1000 * patience) {
      const delay = RETRY_DELAYS_MS[Math.min(job.tries++, RETRY_DELAYS_MS.length - 1)];
      job.waitedMs += delay;
      job.retry = setTimeout(() => this.enqueue(job), delay);
      return;
    }
    this.jobs.delete(job.name);
    if (job.withdrawn) this.dropUnused(job.object);
  }

  /** The status that the fetch ended with, if any. */
  private async fetchFromAnywhere(job: Job): Promise<number | undefined> {
    const { source, resource } = job;
    if (source !== undefined && !this.failedPeers.has(source)) {
      try {
        const status = await this.fetch(job, resource, source, 0);
        // The peer has asked the origin, and will again: asking it too would cross the uplink once for each edge.
        if (status === 200 || (status === 404 && job.object.realTime)) return status;
      } catch (error) {
        if (error instanceof UpstreamError) this.failedPeers.set(source, true);
      }
    }
    if (job.withdrawn) return undefined;
    return this.fetch(job, resource, undefined, MAX_REDIRECTS).catch((error) => {
      this.parts.settings.logger.debug({ url: withoutQuery(resource.url), cause: messageOf(error) }, 'prefetch failed');
      return undefined;
    });
  }

  /** Otherwise the only sign would be handovers that are never seamless. */
  private warnOfUselessCopy({ origin, url }: Resource): void {
    if (this.warnedOrigins.has(origin)) return;
    this.warnedOrigins.set(origin, true);
    const advice =
      'prefetch cannot help: this segment cannot be stored, or is stale as it arrives; see its Cache-Control';
    this.parts.settings.logger.warn({ url: withoutQuery(url) }, advice);
  }

  private async fetch(job: Job, resource: Resource, peer: string | undefined, redirectsLeft: number): Promise<number> {
    const { settings, resolver, streams } = this.parts;
    const { realTime, range } = job.object;
    const ask: Ask = {
      resource,
      fields: {
        ...settings.prefetchFields,
        range: range && `bytes=${Math.floor(range[0])}-${Math.floor(range[1])}`,
        [REAL_TIME_FIELD]: peer !== undefined && realTime ? '?1' : undefined,
      },
      directives: NO_DIRECTIVES,
      ranges: rangesOf(job.object),
      by: 'agent',
      prefetch: job.kind,
      peer,
      realTime,
      segment: true,
    };
    const answer = await resolver.resolve(ask);
    const { status, fields } = answer instanceof Reading ? answer.entry.record : answer.head;
    const freshness = answer instanceof Reading ? answer.entry.record.freshness : undefined;
    if (status === 200 && !freshness?.lifetime && !freshness?.staleWhileRevalidate) this.warnOfUselessCopy(resource);
    try {
      if (answer instanceof Reading) {
        streams.noteSize(resource, answer.entry);
        let slicesLeft = Math.ceil(settings.maxObjectBytes / SLICE_BYTES);
        for (const index of answer.entry.indexesFor(ask.ranges)) {
          if (slicesLeft-- === 0 || job.withdrawn) break;
          this.queue.charge(await answer.fetch(index));
        }
      }
    } finally {
      answer.close();
    }
    const isFollowed = isRedirect(status) && redirectsLeft > 0;
    const next = isFollowed && fields.location ? settings.origins.forUrl(fields.location, resource.url) : undefined;
    return next ? this.fetch(job, next, undefined, redirectsLeft - 1) : status;
  }
}
