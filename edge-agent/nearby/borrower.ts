import type { EdgeTotals } from '../../protocol/messages.js';
import type { Flight } from '../fetching/flight.js';
import { isSameFile, recordFor } from '../fetching/storability.js';
import type { Fields, ResponseHead } from '../http/fields.js';
import { ageOf, timeToLive } from '../http/freshness.js';
import type { Settings } from '../options.js';
import { SLICE_BYTES } from '../store/entry.js';
import type { NearbyPeers, Peer } from './peers.js';
import { PurgeTimes } from './purge-times.js';
import { HELD_PATH, mayPassBetweenEdges, SHARED_FIELDS } from './terms.js';

/** A summary can be wrong or out of date, but a client should not wait for a tour of the campus. */
const MAX_PEERS_ASKED = 2;
const MAX_BYTES_ARRIVING = 32 * 2 ** 20;

export interface Copy {
  head: ResponseHead;
  chunks: Buffer[];
}

/**
 * Takes a miss to the nearest edge that holds the object. A copy is used only once all of it has come, so whatever
 * the peer does, the origin can still be asked.
 */
export class Borrower {
  readonly purges = new PurgeTimes();
  private bytesArriving = 0;

  constructor(
    private readonly peers: NearbyPeers,
    private readonly settings: Settings,
    private readonly totals: EdgeTotals,
  ) {}

  /** Undefined at once where no peer is worth asking. It never rejects. */
  borrow(flight: Flight): Promise<Copy | undefined> | undefined {
    const { ask, plan } = flight;
    const { key, url } = ask.resource;
    // A peer that asks has a time-out of its own, which a chain of requests would outlast.
    if (ask.by === 'peer') return undefined;
    // Validation, and a request that is particular about age, are the origin's business.
    if (ask.peer !== undefined || plan.validating || plan.verbatim || plan.unstored || ask.directives.size > 0)
      return undefined;
    const holders = this.settings.origins.isPrivate(url) ? [] : this.peers.likelyHolders(key);
    return holders.length > 0 ? this.askInTurn(holders.slice(0, MAX_PEERS_ASKED), flight) : undefined;
  }

  private async askInTurn(holders: Peer[], flight: Flight): Promise<Copy | undefined> {
    const { resource, fields: asked } = flight.ask;
    const { slice, completing } = flight.plan;
    let target = `${HELD_PATH}?key=${encodeURIComponent(resource.key)}`;
    if (slice !== undefined) target += `&slice=${slice}`;
    if (completing) target += '&completing=1';
    const fields: Fields = Object.fromEntries(SHARED_FIELDS.map((name) => [name, asked[name]]));
    for (const peer of holders) {
      let taken = 0;
      flight.sentAt = Date.now();
      const answer = await this.peers.ask(peer, target, fields, (head, length) => {
        if (this.bytesArriving + length > MAX_BYTES_ARRIVING || !this.suits(flight, head, length)) return false;
        taken = length;
        this.bytesArriving += length;
        return true;
      });
      this.bytesArriving -= taken;
      if (!answer?.chunks) continue;
      this.totals.peerBytes += taken;
      return { head: answer.head, chunks: answer.chunks };
    }
    return undefined;
  }

  /** Whether this is a fresh copy of the very piece that is wanted, from after any purge. */
  private suits(flight: Flight, head: ResponseHead, length: number): boolean {
    const { slice = 0, completing } = flight.plan;
    const fit = length <= this.settings.maxObjectBytes ? recordFor(flight, head, () => true) : undefined;
    if (!fit || fit.index !== slice || !mayPassBetweenEdges(fit.record)) return false;
    const { key, freshness, sliced, length: whole = 0 } = fit.record;
    if (length !== (sliced ? Math.min(SLICE_BYTES, whole - slice * SLICE_BYTES) : whole)) return false;
    if (completing && !isSameFile(completing.record, fit.record)) return false;
    const now = Date.now();
    return timeToLive(freshness, now) > 0 && ageOf(freshness, now) < this.purges.secondsSince(key);
  }
}
