import { LRUCache } from 'lru-cache';
import type { Fields } from '../http/fields.js';
import type { Manifests } from '../manifests.js';
import type { Borrower } from '../nearby/borrower.js';
import type { Settings } from '../options.js';
import { type Entry, SLICE_BYTES } from '../store/entry.js';
import type { ObjectStore } from '../store/object-store.js';
import type { Ask } from './ask.js';
import { Flight, type Plan } from './flight.js';
import { Intake, type IntakeContext } from './intake.js';
import type { Upstream } from './upstream.js';

/** Bodies larger than a slice that are held whole while they arrive and are read, all together. */
const MAX_WHOLE_BYTES_IN_TRANSIT = 256 * 2 ** 20;
const MAX_UNFIT_KEY_BYTES = 2_000_000;
const UNFIT_FOR_MS = 60_000;
/** The uplink counts as congested when this many clients' downloads have each taken this long. */
const CONGESTED_FLIGHTS = 8;
const CONGESTED_AFTER_MS = 2000;

/** Starts fetches and knows which are under way. */
export class Fetcher {
  private readonly flights = new Map<string, Set<Flight>>();
  /** The URLs that are fetched without sharing for now. */
  private readonly unfit = new LRUCache<string, true>({
    maxSize: MAX_UNFIT_KEY_BYTES,
    sizeCalculation: (_, key) => key.length + 100,
    ttl: UNFIT_FOR_MS,
  });
  private readonly context: IntakeContext;

  constructor(
    private readonly upstream: Upstream,
    private readonly store: ObjectStore,
    private readonly borrower: Borrower,
    manifests: Manifests,
    { maxObjectBytes, logger }: Settings,
  ) {
    this.context = {
      store,
      manifests,
      logger,
      maxObjectBytes,
      purges: borrower.purges,
      transit: { bytesLeft: MAX_WHOLE_BYTES_IN_TRANSIT },
      noteFitness: (key, isFit) => this.noteFitness(key, isFit),
      onOver: (flight) => {
        const { key } = flight.ask.resource;
        this.flights.get(key)?.delete(flight);
        if (this.flights.get(key)?.size === 0) this.flights.delete(key);
      },
    };
  }

  /** The caller opens its cursor before it yields, so that no byte is missed. */
  start(ask: Ask, plan: Plan): Flight {
    const flight = new Flight(ask, plan);
    const { resource } = ask;
    this.flights.set(resource.key, (this.flights.get(resource.key) ?? new Set<Flight>()).add(flight));
    const intake = new Intake(flight, this.context);
    const borrowing = this.borrower.borrow(flight);
    flight.isBorrowed = borrowing !== undefined;
    if (borrowing) void borrowing.then((copy) => (copy ? intake.takeCopy(copy) : this.send(flight, intake)));
    else this.send(flight, intake);
    return flight;
  }

  /** A fetch of the same URL whose head has not come yet. */
  unanswered(ask: Ask): Flight | undefined {
    return this.find(ask, (flight) => flight.head === undefined);
  }

  /** The fetch that is bringing a piece of `entry`. */
  bringing(ask: Ask, entry: Entry, index: number): Flight | undefined {
    return this.find(ask, (flight) => {
      const { head, plan } = flight;
      return head
        ? flight.entry === entry && flight.index === index
        : plan.completing === entry && plan.slice === index;
    });
  }

  get isBusy(): boolean {
    return this.flights.size > 0;
  }

  isUnfit(key: string): boolean {
    return this.unfit.has(key);
  }

  /** Forgets a URL, with the answers that are on their way. Says how many stored responses went. */
  invalidate(key: string): number {
    for (const flight of this.flights.get(key) ?? []) flight.outdated = true;
    this.unfit.delete(key);
    this.borrower.purges.noteKey(key);
    return this.store.invalidate(key);
  }

  invalidatePrefix(prefix: string): number {
    this.borrower.purges.notePrefix(prefix);
    const keys = [...this.store.keys(), ...this.flights.keys()].filter((key) => key.startsWith(prefix));
    return keys.reduce((count, key) => count + this.invalidate(key), 0);
  }

  /** Only bodies of known length count: the others, like held-back playlists, are slow by design. */
  isCongested(): boolean {
    const longAgo = Date.now() - CONGESTED_AFTER_MS;
    let slow = 0;
    for (const flights of this.flights.values()) {
      for (const { ask, entry } of flights) {
        if (ask.by !== 'client' || entry?.record.length === undefined) continue;
        if (entry.record.freshness.receivedAt < longAgo) slow++;
      }
    }
    return slow >= CONGESTED_FLIGHTS;
  }

  private send(flight: Flight, intake: Intake): void {
    const { resource, peer } = flight.ask;
    let fields = requestFields(flight.ask, flight.plan);
    if (peer !== undefined) {
      // The peer then validates a copy from before a purge here, in place of passing it on.
      const seconds = Math.floor(this.borrower.purges.secondsSince(resource.key));
      fields = { ...fields, 'cache-control': Number.isFinite(seconds) ? `max-age=${seconds}` : undefined };
    }
    flight.isBorrowed = false;
    flight.sentAt = Date.now();
    this.upstream.send({ resource, method: 'GET', fields, peer }, intake);
  }

  private find(ask: Ask, matches: (flight: Flight) => boolean): Flight | undefined {
    for (const flight of this.flights.get(ask.resource.key) ?? []) {
      if (matches(flight) && flight.admits(ask)) return flight;
    }
    return undefined;
  }

  private noteFitness(key: string, isFit: boolean): void {
    if (isFit) this.unfit.delete(key);
    else if (!this.unfit.has(key)) this.unfit.set(key, true);
  }
}

function requestFields(ask: Ask, { slice, validating, completing, verbatim }: Plan): Fields {
  if (verbatim) return ask.fields;
  const fields: Fields = { ...ask.fields, range: undefined, 'if-range': undefined };
  if (slice !== undefined) fields.range = `bytes=${slice * SLICE_BYTES}-${(slice + 1) * SLICE_BYTES - 1}`;
  // On a plain miss the client's own validators go along: a 304 spares the uplink a body that the client has.
  if (validating || completing) {
    fields['if-none-match'] = validating?.record.fields.etag;
    fields['if-modified-since'] = validating?.record.fields['last-modified'];
  }
  // Every slice must be of the same bytes, whatever codings this client would accept.
  if (completing && !completing.record.varyNames.includes('accept-encoding')) {
    fields['accept-encoding'] = completing.record.fields['content-encoding'];
  }
  return fields;
}
