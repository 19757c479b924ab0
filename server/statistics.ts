import { z } from 'zod';
import { ratio } from '../common/quantities.js';
import { prefetchBytesOf } from '../placement/prefetch-ledger.js';
import type { EdgeTotals } from '../protocol/messages.js';
import type { Core } from './core.js';
import type { HandoverCounts } from './store/event-log.js';

const figure = (meaning: string) => z.number().describe(meaning);

export const handoverFiguresSchema = z.object({
  handovers: figure('within the retention period'),
  top1: figure('the share whose destination was the first prediction'),
  top3: figure('the share whose destination was among the first three'),
  streamingHandovers: figure('handovers of clients that were playing a stream'),
  seamless: figure('those at which the new edge held, or in shadow mode would have held, the next object'),
  seamlessRatio: figure('seamless over streamingHandovers'),
});

export const trafficFiguresSchema = z.object({
  requests: figure("clients' requests"),
  hits: figure('those answered from a store'),
  hitRatio: figure('hits over requests'),
  deliveredBytes: figure('sent to clients'),
  originBytes: figure('fetched from origins, for prefetch too'),
  prefetchBytes: figure('pushed to edges, used or not, and read-ahead that nobody took'),
  readAheadBytes: figure("fetched early by a client's own edge, on the way to others"),
  overhead: figure('prefetchBytes over deliveredBytes'),
  savedBytes: figure('deliveredBytes less originBytes: what the uplink was spared'),
  firstRequests: figure('first requests of streaming clients after a handover'),
  firstRequestDelayMs: figure('their mean time at the edge, from the request to the last byte'),
});

export const statisticsSchema = z.object({
  strategy: z.string(),
  shadow: z.boolean(),
  budget: figure('the overhead that prefetch keeps within; absent for a strategy that has no budget').optional(),
  shadowOverhead: figure(
    'in shadow mode: the overhead that prefetch would have had since the server started',
  ).optional(),
  clients: figure('present now'),
  edges: figure('known'),
  agents: figure('connected now'),
  ...handoverFiguresSchema.shape,
  ...trafficFiguresSchema.shape,
});

export type Statistics = z.infer<typeof statisticsSchema>;

export function handoverFigures(counts: HandoverCounts): z.infer<typeof handoverFiguresSchema> {
  const { handovers, streamingHandovers, seamless } = counts;
  return {
    handovers,
    top1: ratio(counts.predictedFirst, handovers),
    top3: ratio(counts.predictedInThree, handovers),
    streamingHandovers,
    seamless,
    seamlessRatio: ratio(seamless, streamingHandovers),
  };
}

export function trafficFigures(totals: EdgeTotals): z.infer<typeof trafficFiguresSchema> {
  const { requests, hits, deliveredBytes, originBytes, readAheadBytes, firstRequests } = totals;
  const prefetchBytes = prefetchBytesOf(totals);
  const [hitRatio, overhead] = [ratio(hits, requests), ratio(prefetchBytes, deliveredBytes)];
  return {
    requests,
    hits,
    hitRatio,
    deliveredBytes,
    originBytes,
    prefetchBytes,
    readAheadBytes,
    overhead,
    savedBytes: deliveredBytes - originBytes,
    firstRequests,
    firstRequestDelayMs: ratio(totals.firstRequestMilliseconds, firstRequests),
  };
}

export function statisticsOf({ strategy, shadow, log, edges, coordinator }: Core): Statistics {
  const { prefetchBytes, deliveredBytes } = coordinator.orders.traffic();
  return {
    strategy,
    shadow,
    ...(coordinator.prefetcher.setBudget && { budget: coordinator.prefetcher.overhead }),
    ...(shadow && { shadowOverhead: ratio(prefetchBytes, deliveredBytes) }),
    clients: coordinator.presence.count,
    edges: edges.all.length,
    agents: edges.connected.length,
    ...handoverFigures(log.counts),
    ...trafficFigures(edges.totals),
  };
}
