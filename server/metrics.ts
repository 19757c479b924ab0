import { Counter, Gauge, Registry } from 'prom-client';
import { prefetchBytesOf } from '../placement/prefetch-ledger.js';
import { TOTAL_METRICS } from '../protocol/metric-names.js';
import type { Core } from './core.js';
import type { SourceStatus } from './sources/sources.js';
import { type Statistics, statisticsOf } from './statistics.js';

const EDGE_COUNTERS = ['requests', 'hits', 'deliveredBytes', 'originBytes', 'peerBytes', 'pushedBytes'] as const;

/** Handover counts fall as retention drops old ones, so they are gauges. */
const GAUGES: Partial<Record<keyof Statistics, [name: string, help: string]>> = {
  clients: ['clients', 'Clients present'],
  agents: ['agents', 'Agents connected'],
  shadow: ['shadow_mode', '1 in shadow mode'],
  handovers: ['handovers', 'Handovers within the retention period'],
  streamingHandovers: ['streaming_handovers', 'Those of clients that were playing'],
  seamless: ['seamless_handovers', 'Those that found the next object ready'],
  top1: ['predictor_top1_ratio', 'Handovers that went where the first prediction said'],
  top3: ['predictor_top3_ratio', 'Handovers that went to one of the first three predictions'],
  overhead: ['overhead_ratio', 'Prefetched bytes over delivered bytes'],
};

/** The present state in Prometheus's text format. */
export function prometheusText(core: Core, sources: readonly SourceStatus[]): Promise<string> {
  const registry = new Registry();
  const describe = (name: string, help: string, ...labelNames: string[]) => ({
    name: `roamcache_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  const statistics = statisticsOf(core);
  for (const [key, [name, help]] of Object.entries(GAUGES)) {
    new Gauge(describe(name, help)).set(Number(statistics[key as keyof Statistics]));
  }
  const here = core.edges.connected.filter(({ agent }) => agent?.socket);
  new Gauge(describe('agents_here', 'Agents connected to this server, of all in its cluster')).set(here.length);
  new Gauge(describe('process_resident_bytes', 'Memory of the server')).set(process.memoryUsage.rss());

  const served = core.edges.all.filter((edge) => edge.agent || edge.totals.requests > 0);
  for (const key of EDGE_COUNTERS) {
    const [name, help] = TOTAL_METRICS[key];
    const counter = new Counter(describe(`edge_${name}_total`, help, 'edge'));
    for (const edge of served) counter.inc({ edge: edge.name }, edge.totals[key]);
  }
  const up = new Gauge(describe('edge_up', "1 while the edge's agent is connected", 'edge'));
  const prefetched = new Gauge(describe('edge_prefetch_bytes', 'The numerator of overhead', 'edge'));
  for (const edge of served) {
    up.set({ edge: edge.name }, edge.agent ? 1 : 0);
    prefetched.set({ edge: edge.name }, prefetchBytesOf(edge.totals));
  }

  const heard = new Gauge(
    describe('source_last_event_timestamp_seconds', 'When a source last brought an event', 'source'),
  );
  for (const [source, time] of core.intake.heardAt) heard.set({ source }, time);
  const accepted = new Counter(describe('source_events_total', 'Events stored', 'source'));
  const refused = new Counter(describe('source_refused_total', 'Messages not used', 'source', 'reason'));
  for (const { name: source, ...status } of sources) {
    accepted.inc({ source }, status.accepted);
    for (const [reason, count] of Object.entries(status.refused)) refused.inc({ source, reason }, count);
  }
  return registry.metrics();
}
