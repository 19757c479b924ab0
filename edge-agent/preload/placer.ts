import { messageOf } from '../../common/errors.js';
import { type EdgeTotals, MAX_REPORTS_PER_BATCH, type PlacementOrder } from '../../protocol/messages.js';
import { Reading } from '../fetching/reading.js';
import { NO_DIRECTIVES } from '../http/cache-control.js';
import { withoutQuery } from '../media/urls.js';
import type { Resource } from '../origins.js';
import type { Allowance } from '../store/object-store.js';
import type { PreloadParts } from './preload.js';

const MAX_WAITING = 20_000;
const MAX_WAITING_URL_BYTES = 8_000_000;

interface Placing {
  resource: Resource;
  /** Shared by one order, which it keeps from evicting its own beginning. */
  allowance: Allowance;
  isCancelled: boolean;
}

/** Carries out the placement orders of a server that manages what whole edges hold, one piece at a time. */
export class Placer {
  /** By key, in the order given. The first is being fetched. */
  private readonly waiting = new Map<string, Placing>();
  private waitingUrlBytes = 0;
  /** That of an order whose last message is yet to come. */
  private openAllowance: Allowance | undefined;
  private isWorking = false;
  private readonly stop = new AbortController();

  constructor(
    private readonly parts: PreloadParts,
    private readonly totals: EdgeTotals,
  ) {}

  /** Takes one message. An order goes on for as long as its messages' `place` lists are full. */
  order({ remove, place }: PlacementOrder): void {
    const { settings, store } = this.parts;
    for (const { key } of this.listed(remove)) {
      const placing = this.waiting.get(key);
      if (placing) this.dismiss(placing);
      store.dropFromRegular(key);
    }
    const allowance = this.openAllowance ?? { bytesLeft: store.sizes.regular.capacity };
    this.openAllowance = place.length === MAX_REPORTS_PER_BATCH ? allowance : undefined;
    let dropped = 0;
    for (const resource of this.listed(place)) {
      if (this.waiting.has(resource.key)) continue;
      if (this.waiting.size < MAX_WAITING && this.waitingUrlBytes < MAX_WAITING_URL_BYTES) {
        this.waiting.set(resource.key, { resource, allowance, isCancelled: false });
        this.waitingUrlBytes += resource.url.length;
      } else dropped++;
    }
    if (dropped > 0) settings.logger.warn({ objects: dropped }, 'too many placements are waiting; these were dropped');
    if (!this.isWorking) void this.work();
  }

  /** The rest of an order will not come. */
  lostServer(): void {
    this.openAllowance = undefined;
  }

  close(): void {
    this.stop.abort();
  }

  private listed(urls: readonly string[]): Resource[] {
    const { origins, logger } = this.parts.settings;
    const resources = urls.flatMap((url) => origins.forUrl(url) ?? []);
    const objects = urls.length - resources.length;
    if (objects > 0) logger.warn({ objects }, 'a placement order names an unlisted origin');
    return resources;
  }

  private dismiss(placing: Placing): void {
    if (placing.isCancelled) return;
    placing.isCancelled = true;
    this.waiting.delete(placing.resource.key);
    this.waitingUrlBytes -= placing.resource.url.length;
  }

  private async work(): Promise<void> {
    const { settings, store } = this.parts;
    this.isWorking = true;
    for (const placing of this.waiting.values()) {
      if (this.stop.signal.aborted) break;
      const { url, key } = placing.resource;
      await this.place(placing).catch((error) => {
        settings.logger.debug({ url: withoutQuery(url), cause: messageOf(error) }, 'a placement failed');
      });
      if (placing.isCancelled && !this.waiting.has(key)) store.dropFromRegular(key);
      this.dismiss(placing);
    }
    this.isWorking = false;
  }

  private async place(placing: Placing): Promise<void> {
    const { settings, store, resolver, streams, pace } = this.parts;
    const { resource, allowance } = placing;
    const fields = settings.prefetchFields;
    if (streams.isRealTime(resource, undefined)) throw new Error('it is live');
    const stored = store.match(resource.key, fields);
    if (stored?.holds(undefined)) {
      for (const piece of [...stored.pieces.values()]) store.keep(piece, allowance);
      return;
    }
    if (allowance.bytesLeft <= 0) throw new Error('the order does not fit in the store');
    await pace.turn(this.stop.signal);
    if (placing.isCancelled) return;
    const ask = { resource, fields, directives: NO_DIRECTIVES, realTime: false, segment: false, preload: allowance };
    const answer = await resolver.resolve({ ...ask, by: 'agent' });
    try {
      if (!(answer instanceof Reading) || answer.entry.record.status !== 200) throw new Error('it cannot be stored');
      await this.keepAll(answer, placing);
    } finally {
      answer.close();
    }
  }

  private async keepAll(reading: Reading, placing: Placing): Promise<void> {
    const { store, pace } = this.parts;
    const { entry } = reading;
    const { allowance } = placing;
    const fits = (entry.record.length ?? 0) <= allowance.bytesLeft;
    for (const index of entry.indexesFor(undefined)) {
      if (index > 0 && !entry.pieces.has(index)) await pace.turn(this.stop.signal);
      const bytes = await reading.fetch(index);
      pace.charge(bytes);
      this.totals.pushedBytes += bytes;
      // What found no room may be retired too, and must still end the order.
      if (placing.isCancelled || (entry.retired && fits) || entry.record.realTime) return;
      const piece = entry.pieces.get(index);
      if (fits && piece && store.keep(piece, allowance)) continue;
      // The rest of the order would fare no better, and fetching it would only waste the uplink.
      allowance.bytesLeft = 0;
      throw new Error('the order does not fit in the store');
    }
  }
}
