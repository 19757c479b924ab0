import { formatBytes } from '../common/quantities.js';
import type { FailedRun, MeanFigures, RunNames, RunSummary, SweepReport } from '../replay/sweep/results.js';

/** One measure of a run, as the terminal and the report both show it. */
export interface Figure {
  title: string;
  meaning: string;
  of(figures: MeanFigures): number;
  format(value: number): string;
}

/** What tells one row of a table from another. */
export interface NameColumn {
  title: string;
  cell(row: RunNames & Pick<RunSummary, 'settings'>): string;
}

export const whole = (value: number) => Math.round(value).toLocaleString('en-US');
export const share = (value: number) => `${(100 * value).toFixed(1)}%`;
export const milliseconds = (value: number) => `${value.toFixed(1)} ms`;
export const counted = (value: number, noun: string) => `${whole(value)} ${noun}${Math.round(value) === 1 ? '' : 's'}`;

export const sizeOf = ({ cacheSize, cacheUnit }: Pick<RunNames, 'cacheSize' | 'cacheUnit'>) =>
  cacheUnit === 'bytes' ? formatBytes(cacheSize) : counted(cacheSize, 'object');

const figure = (title: string, of: Figure['of'], format: Figure['format'], meaning: string): Figure => ({
  title,
  meaning,
  of,
  format,
});
const decimals = (digits: number) => (value: number) => value.toFixed(digits);
const seconds = (value: number) => `${value.toFixed(1)} s`;

export const hitRatio = figure('hit ratio', (run) => run.hitRatio, share, 'Requests answered from any cache.');
export const originBytes = figure(
  'from origin',
  (run) => run.originBytes,
  formatBytes,
  'All that the origin sent, for prefetch too.',
);
export const meanDelay = figure(
  'mean delay',
  (run) => run.delayMs.mean,
  milliseconds,
  'From a request to its whole answer.',
);
export const seamless = figure(
  'seamless',
  (run) => run.seamlessRatio,
  share,
  'Handovers at which the new edge already held what the client needed next.',
);
export const overhead = figure(
  'overhead',
  (run) => run.overhead,
  decimals(3),
  'Bytes prefetched, used or not, for each byte delivered.',
);
export const firstDelay = figure(
  'first delay',
  (run) => run.firstRequestDelayMs.mean,
  milliseconds,
  'The mean delay of the first request after a handover.',
);

const traffic = [
  figure('requests', (run) => run.requests, whole, 'Requests answered.'),
  hitRatio,
  figure('byte hit', (run) => run.byteHitRatio, share, 'Bytes answered from any cache.'),
  figure('edge hit', (run) => run.tiers.edge?.onDemandHitRatio ?? 0, share, 'The mean hit ratio of the edge caches.'),
  figure(
    'hop ratio',
    (run) => run.hopDistanceRatio,
    decimals(3),
    'How far answers came: 0 from the edge, 1 from the origin.',
  ),
  originBytes,
  meanDelay,
  figure('p99 delay', (run) => run.delayMs.p99, milliseconds, 'One request in a hundred waits longer than this.'),
];

const handovers = [
  figure(
    'handovers',
    (run) => run.streamingHandovers,
    whole,
    'Moves to another edge by clients that were playing a stream.',
  ),
  seamless,
  overhead,
  figure(
    'first hit',
    (run) => run.firstRequestHitRatio,
    share,
    'First requests after a handover that the new edge answered.',
  ),
  firstDelay,
  figure('stalls', (run) => run.stalls, whole, 'Times that a player ran out of video.'),
  figure('stalled', (run) => run.stallSeconds, seconds, 'The length of all stalls together.'),
];

const retransmissions = [
  figure(
    'retransmissions',
    (run) => run.retransmissions,
    whole,
    'Requests sent again because a handover lost their answer.',
  ),
  figure('one-hop hit', (run) => run.oneHopHitRatio, share, 'Retransmissions that the new edge answered.'),
  figure(
    'within 3 hops',
    (run) => run.threeHopHitRatio,
    share,
    'Retransmissions answered by a cache within three hops.',
  ),
  figure(
    'mean hops',
    (run) => run.retransmissionHops,
    decimals(2),
    'How far a retransmission went; the new edge is hop 1.',
  ),
  overhead,
];

export const isMobile = ({ results }: SweepReport) => results.some((run) => run.streamingHandovers > 0);

/** The tables that suit the workload. */
export function figureTables(report: SweepReport): { title: string; figures: Figure[] }[] {
  const moves = { title: 'Handovers', figures: report.workload.startsWith('real-time') ? retransmissions : handovers };
  const showsOverhead = !isMobile(report) && report.results.some((run) => run.prefetchBytes > 0);
  return [
    ...(isMobile(report) ? [moves] : []),
    { title: 'Traffic', figures: showsOverhead ? [...traffic, overhead] : traffic },
  ];
}

/** The interval's half width, where there is one. */
export const marginText = ({ of, format }: Figure, { margin }: RunSummary) =>
  margin && format(of(margin)) !== format(0) ? `±${format(of(margin))}` : '';

export const varies = <Row>(rows: readonly Row[], cell: (row: Row) => unknown) => new Set(rows.map(cell)).size > 1;

export const sweptAxes = ({ axes }: SweepReport) => axes.filter(({ key }) => key !== 'seed');

export const seedsOf = ({ axes, seed }: SweepReport) => axes.find(({ key }) => key === 'seed')?.values ?? [seed];

/** The swept keys and the strategy, then whatever else differs between the rows. */
export function nameColumns(report: SweepReport): NameColumn[] {
  const optional: NameColumn[] = [
    { title: 'eviction', cell: (row) => row.eviction },
    { title: 'cache', cell: sizeOf },
  ];
  return [
    ...sweptAxes(report).map(({ key }): NameColumn => ({ title: key, cell: (row) => String(row.settings[key]) })),
    { title: 'strategy', cell: (row) => row.strategy },
    ...optional.filter(({ cell }) => varies(report.summaries, cell)),
  ];
}

export const settingsText = (settings: RunSummary['settings']) =>
  Object.entries(settings).map(([key, value]) => `${key}=${value}`);

/** Everything that tells one run from the others. */
export const runText = (run: RunNames & Pick<RunSummary, 'settings'>) =>
  [run.strategy, run.eviction, sizeOf(run), ...settingsText(run.settings)].join(', ');

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}

/** One entry for each cause, since a sweep repeats a failure at every setting and seed. */
export const failuresByCause = (failures: readonly FailedRun[]) =>
  [...groupBy(failures, ({ error }) => error)].map(([cause, [first, ...others]]) => ({
    cause,
    runs: `${runText(first)}${others.length > 0 ? ` and ${counted(others.length, 'more run')}` : ''}`,
  }));

/** For CSV, which has no use for the 21 points of each delay curve. */
export const withoutQuantiles = <T>(rows: T): T =>
  JSON.parse(JSON.stringify(rows, (key, value) => (key === 'quantiles' ? undefined : value)));
