import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import { messageOf } from '../common/errors.js';
import type { EdgeTotals, ObjectReference, StandbyOrder, StreamNeed } from '../protocol/messages.js';
import type { Upstream } from './fetching/upstream.js';

const AVOID_FAILED_PEER_MS = 10_000;
const MAX_UNANSWERED_ORDERS = 64;
/** Clients of one live stream all need the same segment, which a peer is asked to take once. */
const REMEMBERED_ORDERS = { maxSize: 4_000_000, ttl: 60_000 };

/** The accounts of one absence of the server. */
interface Outage {
  deliveredBefore: number;
  /** By the objects' estimated sizes. */
  orderedBytes: number;
  /** What peers have really taken, which tells where the estimates were too low. */
  takenBytes: number;
}

/** Keeps the likeliest next edges warm while the server is away, by its last standby order. */
export class Standby {
  order: StandbyOrder = { peers: [], budget: 0 };
  /** This agent's address, as the source that peers are to ask. */
  ownUrl = '';
  /** Orders that a peer has accepted. */
  ordersGiven = 0;
  private outage: Outage | undefined;
  private unanswered = 0;
  private readonly failedPeers = new LRUCache<string, true>({ max: 100, ttl: AVOID_FAILED_PEER_MS });
  private readonly ordered = new LRUCache<string, true>({
    ...REMEMBERED_ORDERS,
    sizeCalculation: (_, name) => name.length + 100,
  });

  constructor(
    private readonly upstream: Pick<Upstream, 'orderPeer'>,
    private readonly totals: EdgeTotals,
    private readonly logger: Logger,
  ) {}

  begin(): void {
    this.outage ??= { deliveredBefore: this.totals.deliveredBytes, orderedBytes: 0, takenBytes: 0 };
  }

  end(): void {
    this.outage = undefined;
    this.ordered.clear();
  }

  noteTakenByPeer(bytes: number): void {
    if (this.outage) this.outage.takenBytes += bytes;
  }

  /** A client of this edge has a new need. */
  advanced({ objects, interval }: StreamNeed): void {
    const { outage, order } = this;
    if (!outage) return;
    const allowed = order.budget * (this.totals.deliveredBytes - outage.deliveredBefore);
    for (const text of order.peers) {
      const peer = URL.parse(text)?.origin;
      if (peer === undefined || peer === this.ownUrl || this.failedPeers.has(peer)) continue;
      const lacking = objects.filter((object) => !this.ordered.has(nameOf(peer, object)));
      if (lacking.length === 0) continue;
      const bytes = lacking.reduce((sum, object) => sum + Math.max(object.bytes, 1), 0);
      outage.orderedBytes = Math.max(outage.orderedBytes, outage.takenBytes);
      if (outage.orderedBytes + bytes > allowed || this.unanswered >= MAX_UNANSWERED_ORDERS) return;
      void this.ask(peer, { objects: lacking, interval }, bytes, outage);
    }
  }

  private async ask(peer: string, need: StreamNeed, bytes: number, outage: Outage): Promise<void> {
    const names = need.objects.map((object) => nameOf(peer, object));
    for (const name of names) this.ordered.set(name, true);
    outage.orderedBytes += bytes;
    this.unanswered++;
    try {
      await this.upstream.orderPeer(peer, { source: this.ownUrl, need });
      this.ordersGiven++;
    } catch (error) {
      for (const name of names) this.ordered.delete(name);
      outage.orderedBytes -= bytes;
      if (outage === this.outage && !this.failedPeers.has(peer)) {
        this.logger.warn({ peer, cause: messageOf(error) }, 'a peer took no order, and is left alone for a while');
      }
      this.failedPeers.set(peer, true);
    } finally {
      this.unanswered--;
    }
  }
}

function nameOf(peer: string, { url, range }: ObjectReference): string {
  return `${peer} ${url} ${range ?? ''}`;
}
