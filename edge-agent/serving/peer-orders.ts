import type { IncomingMessage, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { RateLimit } from '../../common/rate-limit.js';
import type { StreamNeed } from '../../protocol/messages.js';
import type { Origins } from '../origins.js';
import type { PeerKey } from '../peer-key.js';
import { digestOf, MAX_PEER_ORDER_BYTES, type PeerOrder, peerOrderSchema, signedText } from '../peer-order.js';
import type { Prefetcher } from '../prefetcher.js';
import { SLICE_BYTES } from '../store/entry.js';
import type { ObjectStore } from '../store/object-store.js';
import { refuseStranger, sendOwn } from './exchange.js';

const MAX_ORDERS_PER_SECOND = 500;
/** Nobody withdraws these copies, so each is given room for as long as its client is likely to need it. */
const ROOM_FOR = { intervals: 3, leastSeconds: 10, mostSeconds: 60 };

interface PeerOrderParts {
  origins: Origins;
  peerKey: PeerKey;
  prefetcher: Prefetcher;
  store: ObjectStore;
}

/** Takes the prefetch orders that other agents give while they are without the server. */
export class PeerOrders {
  private readonly rate = new RateLimit(MAX_ORDERS_PER_SECOND);
  /** The bytes whose room lapses at each second of the monotonic clock. */
  private readonly lapsing = new Map<number, number>();
  private release: NodeJS.Timeout | undefined;

  constructor(private readonly parts: PeerOrderParts) {}

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { origins, peerKey, prefetcher, store } = this.parts;
    const { authorization, 'content-length': length } = request.headers;
    const digest = String(request.headers['content-digest']);
    if (!peerKey.accepts(signedText(prefetcher.ownUrl, digest), authorization)) return refuseStranger(response);
    if (!this.rate.allows()) return sendOwn(response, 429, `Send at most ${MAX_ORDERS_PER_SECOND} orders a second.`);
    if (length === undefined) return sendOwn(response, 411, 'An order needs a Content-Length.');
    if (Number(length) > MAX_PEER_ORDER_BYTES) {
      return sendOwn(response, 413, `An order has at most ${MAX_PEER_ORDER_BYTES} bytes.`);
    }
    const body = await buffer(request).catch(() => undefined);
    if (!body || digestOf(body) !== digest) return refuseStranger(response);
    const order = parseOrder(body);
    if (!order) return sendOwn(response, 400, 'That is not a prefetch order.');
    const { source, need } = order;
    if (!need.objects.every(({ url }) => origins.forUrl(url))) {
      return sendOwn(response, 403, 'The order names a URL that is not on one of the listed origins.');
    }
    if (!store.takesPrefetch) return sendOwn(response, 409, "This agent's strategy keeps no prefetched objects.");
    this.makeRoomFor(need);
    prefetcher.order({ kind: 'push', objects: need.objects, source });
    sendOwn(response, 202, 'The order is taken.');
  }

  close(): void {
    clearTimeout(this.release);
  }

  private makeRoomFor({ objects, interval }: StreamNeed): void {
    const { store } = this.parts;
    const { intervals, leastSeconds, mostSeconds } = ROOM_FOR;
    const now = performance.now() / 1000;
    const lapse = Math.ceil(now + Math.min(Math.max(intervals * interval, leastSeconds), mostSeconds));
    // A range is stored as the whole slices that it touches.
    const bytes = objects.reduce((sum, object) => sum + object.bytes + (object.range ? SLICE_BYTES : 0), 0);
    this.lapsing.set(lapse, (this.lapsing.get(lapse) ?? 0) + bytes);
    let wanted = 0;
    for (const [second, amount] of this.lapsing) {
      if (second < now) this.lapsing.delete(second);
      else wanted += amount;
    }
    store.split.reserveForPeers(wanted);
    clearTimeout(this.release);
    this.release = setTimeout(() => store.split.reserveForPeers(0), 1000 * mostSeconds).unref();
  }
}

function parseOrder(body: Buffer): PeerOrder | undefined {
  try {
    return peerOrderSchema.parse(JSON.parse(body.toString()));
  } catch {
    return undefined;
  }
}
