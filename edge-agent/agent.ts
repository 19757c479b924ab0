import { type EdgeTotals, emptyEdgeTotals } from '../protocol/messages.js';
import { AccessLog } from './access-log.js';
import { ClientNews } from './client-news.js';
import { Demand } from './demand.js';
import { edgeDetail } from './detail.js';
import { Fetcher } from './fetching/fetcher.js';
import { Resolver } from './fetching/resolver.js';
import { Upstream } from './fetching/upstream.js';
import { FirstRequests } from './first-requests.js';
import { Manifests } from './manifests.js';
import { StreamFollower } from './media/stream-follower.js';
import { prometheusText } from './metrics.js';
import { Borrower } from './nearby/borrower.js';
import { Lender } from './nearby/lender.js';
import { NearbyPeers } from './nearby/peers.js';
import { type AgentOptions, readOptions } from './options.js';
import { PeerKey } from './peer-key.js';
import { Prefetcher } from './prefetcher.js';
import { Pace } from './preload/pace.js';
import { Placer } from './preload/placer.js';
import { Preloader } from './preload/preloader.js';
import { Purger } from './purger.js';
import { Reporter } from './reporter.js';
import { type Edge, ServerLink } from './server-link.js';
import { ClientRequests } from './serving/client-requests.js';
import { Control } from './serving/control.js';
import { Gateway } from './serving/gateway.js';
import { startListener } from './serving/listener.js';
import { PeerOrders } from './serving/peer-orders.js';
import { Standby } from './standby.js';
import { ObjectStore } from './store/object-store.js';
import { Streams } from './streams.js';

export type { AgentOptions };

const LAST_REPORTS_MS = 5000;

export interface RunningAgent {
  /** Where it listens. */
  readonly url: string;
  /** Resolves at the server's first welcome; at once for an agent without a server. */
  readonly connected: Promise<void>;
  totals(): EdgeTotals;
  /** Lets answers under way finish, sends the last reports, and finishes the writes to disk. */
  close(): Promise<void>;
}

/** Starts an edge. Bad options, a port in use and a store that cannot be read reject with an `InputError`. */
export async function startAgent(options: AgentOptions): Promise<RunningAgent> {
  const settings = readOptions(options);
  const { origins, logger, overrides } = settings;
  const startedAt = performance.now();
  const totals = emptyEdgeTotals();
  const accessLog = settings.accessLog === undefined ? undefined : new AccessLog(settings.accessLog, settings);
  const store = new ObjectStore(settings, totals);
  await store.restore();

  const peerKey = new PeerKey();
  const follower = new StreamFollower({ now: Date.now, toOriginUrl: (url) => origins.forUrl(url)?.url, overrides });
  const manifests = new Manifests(follower, logger);
  const upstream = new Upstream(settings.originTimeoutMs, peerKey, totals);
  const nearby = new NearbyPeers(peerKey, logger);
  const fetcher = new Fetcher(upstream, store, new Borrower(nearby, settings, totals), manifests, settings);
  const resolver = new Resolver(store, fetcher);
  const streams = new Streams({ settings, follower, manifests, store, resolver });
  const demand = new Demand(settings);
  const firstRequests = new FirstRequests(totals);
  const gateway = new Gateway({ resolver, fetcher, upstream, streams, demand, origins, logger });
  const prefetcher = new Prefetcher({ settings, store, resolver, streams });
  const preloadParts = { settings, store, resolver, streams, pace: new Pace(prefetcher.queue, fetcher) };
  const preloader = new Preloader(preloadParts);
  const placer = new Placer(preloadParts, totals);
  const purger = new Purger(settings, fetcher, store);
  const reporter = new Reporter(() => ({ totals: { ...totals }, congested: fetcher.isCongested() }), demand, logger);
  const standby = new Standby(upstream, totals, logger);
  const peerOrders = new PeerOrders({ origins, peerKey, prefetcher, store });
  const news = new ClientNews(settings, reporter, standby);
  const edge: Edge = {
    welcomed(welcome) {
      peerKey.secret = welcome.peerKey;
      accessLog?.useKey(welcome.peerKey);
      demand.monitor(welcome.monitor === true);
      standby.end();
    },
    lostServer() {
      standby.begin();
      placer.lostServer();
    },
    arrived({ client, need }) {
      const hasAsked = firstRequests.arrived({ client, need });
      // What the client has asked for here is newer than the server's word, if it has shown all of its tracks.
      const isFollowed = hasAsked && (streams.needOf(client)?.objects.length ?? 0) >= need.objects.length;
      if (!isFollowed)
        void streams.adopt(client, need).then(() => news.needChanged({ client }, streams.needOf(client)));
      return need.objects.every((object) => prefetcher.holds(object));
    },
    prefetch: (order) => prefetcher.order(order),
    withdraw: (objects) => prefetcher.withdraw(objects),
    reserve: (bytes) => store.split.reserve(bytes),
    purge: (order) => purger.obey(order),
    preload: (order) => preloader.preload(order),
    nearby: (order) => nearby.order(order, prefetcher.ownUrl),
    placement: (order) => placer.order(order),
    inspect: () => edgeDetail(store, origins, startedAt),
    standby(order) {
      standby.order = order;
    },
  };
  const link = settings.servers.length === 0 ? undefined : new ServerLink(settings, reporter, edge);

  let closing: Promise<void> | undefined;
  const isStopping = () => closing !== undefined;
  const metrics = () => prometheusText({ totals, store, backlog: reporter.backlog, standby, nearby, link, accessLog });
  const listener = await startListener(settings, {
    clients: new ClientRequests({
      origins,
      store,
      gateway,
      streams,
      totals,
      demand,
      firstRequests,
      accessLog,
      news: link && news,
    }),
    control: new Control({
      settings,
      peerKey,
      gateway,
      purger,
      peerOrders,
      lender: new Lender(store, peerKey),
      standby,
      isStopping,
      metrics,
    }),
    via: upstream.via,
  }).catch(async (error) => {
    await reporter.close(0);
    await store.close();
    throw error;
  });
  prefetcher.ownUrl = new URL(settings.advertise ?? listener.url).origin;
  standby.ownUrl = prefetcher.ownUrl;
  link?.connect(prefetcher.ownUrl, store.split.assuredRegularBytes);
  news.watchNetwork();

  async function close(): Promise<void> {
    prefetcher.close();
    preloader.close();
    placer.close();
    await listener.close();
    await news.close();
    await reporter.close(LAST_REPORTS_MS);
    link?.close();
    standby.end();
    peerOrders.close();
    await nearby.close();
    await upstream.close();
    await accessLog?.close();
    await store.close();
  }
  return {
    url: listener.url,
    connected: link?.connected ?? Promise.resolve(),
    totals: () => ({ ...totals }),
    close: () => (closing ??= close()),
  };
}
