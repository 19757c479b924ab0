import { formatBytes } from '../../common/quantities.js';
import type { ReplayReport, RunResult } from '../../replay/replay.js';
import { type Column, count, percent, printable, table } from './table.js';
import { traceLine } from './trace-text.js';

const milliseconds = (value: number) => `${value.toFixed(1)} ms`;

const sizeOf = ({ cacheSize, cacheUnit }: RunResult) =>
  cacheUnit === 'bytes' ? formatBytes(cacheSize) : `${count(cacheSize)} objects`;

const traffic: Column<RunResult>[] = [
  { title: 'requests', cell: (run) => count(run.requests) },
  { title: 'hit ratio', cell: (run) => percent(run.hitRatio) },
  { title: 'byte hit', cell: (run) => percent(run.byteHitRatio) },
  { title: 'edge hit', cell: (run) => percent(run.tiers.edge?.onDemandHitRatio ?? 0) },
  { title: 'hop ratio', cell: (run) => run.hopDistanceRatio.toFixed(3) },
  { title: 'from origin', cell: (run) => formatBytes(run.originBytes) },
  { title: 'mean delay', cell: (run) => milliseconds(run.delayMs.mean) },
  { title: 'p99 delay', cell: (run) => milliseconds(run.delayMs.p99) },
];

const overhead: Column<RunResult> = { title: 'overhead', cell: (run) => run.overhead.toFixed(3) };

const handovers: Column<RunResult>[] = [
  { title: 'handovers', cell: (run) => count(run.streamingHandovers) },
  { title: 'seamless', cell: (run) => percent(run.seamlessRatio) },
  overhead,
  { title: 'first hit', cell: (run) => percent(run.firstRequestHitRatio) },
  { title: 'first delay', cell: (run) => milliseconds(run.firstRequestDelayMs.mean) },
  { title: 'stalls', cell: (run) => count(run.stalls) },
  { title: 'stalled', cell: (run) => `${run.stallSeconds.toFixed(1)} s` },
];

const retransmissions: Column<RunResult>[] = [
  { title: 'retransmissions', cell: (run) => count(run.retransmissions) },
  { title: 'one-hop hit', cell: (run) => percent(run.oneHopHitRatio) },
  { title: 'within 3 hops', cell: (run) => percent(run.threeHopHitRatio) },
  { title: 'mean hops', cell: (run) => run.retransmissionHops.toFixed(2) },
  overhead,
];

export function replayText(report: ReplayReport): string {
  const { results, topology, mobility, requestTrace } = report;
  const varies = (cell: Column<RunResult>['cell']) => new Set(results.map(cell)).size > 1;
  const evictionOf = (run: RunResult) => run.eviction;
  const names: Column<RunResult>[] = [
    { title: 'strategy', cell: (run) => run.strategy, left: true },
    ...(varies(evictionOf) ? [{ title: 'eviction', cell: evictionOf, left: true }] : []),
    ...(varies(sizeOf) ? [{ title: 'cache', cell: sizeOf }] : []),
  ];
  const caches = [
    `${count(topology.caches)} in all, ${count(topology.edges)} at the edge`,
    !varies(sizeOf) && `${sizeOf(results[0])} each`,
    !varies(evictionOf) && results[0].eviction,
  ];
  const heading = [
    report.description,
    mobility && `Mobility  ${traceLine(mobility)}`,
    requestTrace
      ? `Requests  ${count(requestTrace.requests)} for ${count(requestTrace.objects)} objects`
      : `Workload  ${report.workload} (synthetic)`,
    `Caches    ${topology.name}: ${caches.filter(Boolean).join(', ')}`,
    `Run       ${report.mode}, seed ${report.seed}`,
    ...report.notes.map((note) => `Note      ${note}`),
  ];
  const isMobile = results.some((run) => run.streamingHandovers > 0);
  const isRealTime = isMobile && report.workload.startsWith('real-time');
  return [
    heading.flatMap((line) => (line ? [printable(line)] : [])).join('\n'),
    ...(isMobile ? [table([...names, ...(isRealTime ? retransmissions : handovers)], results)] : []),
    table([...names, ...traffic], results),
  ].join('\n\n');
}
