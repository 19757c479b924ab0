import type { EdgeTotals } from './messages.js';

/** What agent and server both call an edge's totals in Prometheus. */
export const TOTAL_METRICS: Record<keyof EdgeTotals, [name: string, help: string]> = {
  requests: ['requests', "Clients' requests"],
  hits: ['hits', 'Requests answered from the store'],
  deliveredBytes: ['delivered_bytes', 'Bytes sent to clients'],
  originBytes: ['origin_bytes', 'Bytes fetched from origins'],
  peerBytes: ['peer_bytes', 'Bytes fetched from other edges'],
  pushedBytes: ['pushed_bytes', 'Bytes prefetched for clients that might come or had just come'],
  pushedUsedBytes: ['pushed_used_bytes', 'Pushed bytes that a client then used'],
  readAheadBytes: ['read_ahead_bytes', 'Bytes fetched early because another edge asked for them'],
  readAheadUsedBytes: ['read_ahead_used_bytes', 'Read-ahead bytes that a client then used'],
  firstRequests: ['first_requests', 'First requests of streaming clients after a handover'],
  firstRequestMilliseconds: ['first_request_milliseconds', 'The time that those took in all'],
};
