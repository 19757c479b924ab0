import { ratio } from '../common/quantities.js';
import { prefetchBytesOf } from '../placement/prefetch-ledger.js';
import type { ServerParts } from './agent-hub.js';
import type { HandoverCounts } from './event-log.js';

/** Handovers are those within the retention period; traffic is what agents have counted since they started. */
export interface Statistics extends HandoverCounts {
  seamlessRatio: number;
  clients: number;
  edges: number;
  agents: number;
  requests: number;
  hits: number;
  hitRatio: number;
  deliveredBytes: number;
  originBytes: number;
  prefetchBytes: number;
  readAheadBytes: number;
  overhead: number;
}

export function statisticsOf({ log, edges, coordinator }: ServerParts): Statistics {
  const { counts } = log;
  const { requests, hits, deliveredBytes, originBytes, readAheadBytes } = edges.totals;
  const prefetchBytes = prefetchBytesOf(edges.totals);
  return {
    ...counts,
    seamlessRatio: ratio(counts.seamless, counts.streamingHandovers),
    clients: coordinator.clientsPresent,
    edges: edges.all.length,
    agents: edges.all.filter((edge) => edge.agent).length,
    requests,
    hits,
    hitRatio: ratio(hits, requests),
    deliveredBytes,
    originBytes,
    prefetchBytes,
    readAheadBytes,
    overhead: ratio(prefetchBytes, deliveredBytes),
  };
}
