import { Counter, Gauge, Registry } from 'prom-client';
import type { EdgeTotals } from '../protocol/messages.js';
import { TOTAL_METRICS } from '../protocol/metric-names.js';
import type { AccessLog } from './access-log.js';
import type { Backlog } from './backlog.js';
import type { NearbyPeers } from './nearby/peers.js';
import type { ServerLink } from './server-link.js';
import type { Standby } from './standby.js';
import type { ObjectStore } from './store/object-store.js';

export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

interface MetricsParts {
  totals: EdgeTotals;
  store: ObjectStore;
  backlog: Backlog;
  standby: Standby;
  nearby: NearbyPeers;
  link: ServerLink | undefined;
  accessLog: AccessLog | undefined;
}

/** The present state in Prometheus's text format. */
export function prometheusText({
  totals,
  store,
  backlog,
  standby,
  nearby,
  link,
  accessLog,
}: MetricsParts): Promise<string> {
  const registry = new Registry();
  const describe = (name: string, help: string, ...labelNames: string[]) => ({
    name: `roamcache_agent_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  for (const [key, [name, help]] of Object.entries(TOTAL_METRICS)) {
    new Counter(describe(`${name}_total`, help)).inc(totals[key as keyof EdgeTotals]);
  }
  const usedBytes = new Gauge(describe('store_used_bytes', 'What a part of the store holds', 'part'));
  const capacityBytes = new Gauge(describe('store_capacity_bytes', 'What a part of the store may hold', 'part'));
  const pieces = new Gauge(describe('store_pieces', 'Whole bodies and slices in a part of the store', 'part'));
  for (const [part, { used, capacity, count }] of Object.entries(store.sizes)) {
    usedBytes.set({ part }, used);
    capacityBytes.set({ part }, capacity);
    pieces.set({ part }, count);
  }
  new Gauge(describe('process_resident_bytes', 'Memory of the agent')).set(process.memoryUsage.rss());
  if (accessLog)
    new Counter(describe('dropped_log_lines_total', 'Access log lines that the disk did not take')).inc(
      accessLog.dropped,
    );
  if (link) {
    const { peers, objects } = nearby.known;
    new Gauge(describe('nearby_peers', 'Edges whose summaries are in hand')).set(peers);
    new Gauge(describe('nearby_objects', 'Objects that those summaries stand for')).set(objects);
    new Gauge(describe('server_up', '1 while the server is connected')).set(Number(link.isUp));
    new Gauge(describe('backlog_reports', 'Reports that the server has yet to acknowledge')).set(backlog.size);
    new Counter(describe('dropped_reports_total', 'Reports dropped from a full backlog')).inc(backlog.dropped);
    new Gauge(describe('standby_peers', 'Agents that it would keep warm without the server')).set(
      standby.order.peers.length,
    );
    new Counter(describe('standby_orders_total', 'Orders that peers took while the server was away')).inc(
      standby.ordersGiven,
    );
  }
  return registry.metrics();
}
