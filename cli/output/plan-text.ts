import { formatBytes, ratio } from '../../common/quantities.js';
import type { Applied } from '../../plan/apply.js';
import type { Plan, PlannedCache, PlanResult } from '../../plan/plan.js';
import { type Column, count, percent, printable, table } from './table.js';
import { traceLine } from './trace-text.js';

const MAX_ROWS = 30;
/** A smaller difference in traffic is called none. */
const LEAST_DIFFERENCE = 0.001;

const LABELS: Record<PlanResult['name'], string> = {
  plan: 'this plan',
  'plan-without-preload': 'this plan, no preload',
  none: 'no caches',
  equal: 'an equal split',
  busiest: 'the busiest places',
  central: 'one central cache',
};
const TIERS = { edge: 'edge', regional: 'switch', gateway: 'gateway' };

const counted = (amount: number, noun: string) => `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;
const hours = (seconds: number) => `${count(Number((seconds / 3600).toFixed(1)))} h`;
const bytesOf = (items: readonly { bytes: number }[]) => formatBytes(items.reduce((sum, { bytes }) => sum + bytes, 0));

const cacheColumns: Column<PlannedCache>[] = [
  { title: 'place', cell: (cache) => cache.place, left: true },
  { title: 'kind', cell: (cache) => TIERS[cache.tier], left: true },
  { title: 'size', cell: (cache) => formatBytes(cache.bytes) },
];

const preloadColumns: Column<PlannedCache>[] = [
  {
    title: 'preload',
    cell: ({ preload }) => (preload.length > 0 ? `${count(preload.length)}, ${bytesOf(preload)}` : ''),
  },
  { title: 'first of them', cell: ({ preload }) => preload[0]?.name.slice(0, 60) ?? '', left: true },
];

const resultColumns: Column<PlanResult>[] = [
  { title: '', cell: (result) => LABELS[result.name], left: true },
  { title: 'caches', cell: (result) => count(result.caches) },
  { title: 'hit ratio', cell: (result) => percent(result.hitRatio) },
  { title: 'at the edge', cell: (result) => percent(result.edgeHitRatio) },
  { title: 'from origin', cell: (result) => formatBytes(result.originBytes) },
  { title: 'link traffic', cell: (result) => formatBytes(result.linkTraffic) },
  { title: 'mean delay', cell: (result) => `${result.meanDelayMs.toFixed(1)} ms` },
  { title: 'overhead', cell: (result) => result.overhead.toFixed(3) },
];

function compared(ours: number, theirs: number): string {
  const change = ratio(ours - theirs, theirs);
  if (Math.abs(change) < LEAST_DIFFERENCE) return 'about as much';
  return `${percent(Math.abs(change))} ${change < 0 ? 'less' : 'more'}`;
}

function preloadLine({ preloadBytes, edgeHitRatio }: PlanResult, bare: PlanResult): string {
  if (preloadBytes === 0) return 'Preloading fetched nothing: once warm, the caches held their lists anyway.';
  const hits = `from ${percent(bare.edgeHitRatio)} to ${percent(edgeHitRatio)}`;
  return `Preloading fetches ${formatBytes(preloadBytes)}, and takes hits at the edge ${hits}.`;
}

function verdict({ results, requestTrace, settings, synthetic }: Plan): string[] {
  const find = (name: PlanResult['name']) => results.find((result) => result.name === name);
  const [ours, none, bare] = [results[0], find('none') as PlanResult, find('plan-without-preload')];
  const [rival] = results
    .filter(({ name }) => !name.startsWith('plan') && name !== 'none')
    .sort((a, b) => a.linkTraffic - b.linkTraffic);
  const isBeaten = ours.linkTraffic > rival.linkTraffic * (1 + LEAST_DIFFERENCE);
  const isAllowed =
    rival.caches <= (settings.caches ?? rival.caches) && !(settings.edgesOnly && rival.name === 'central');
  const lines = [
    `The plan answers ${percent(ours.hitRatio)} of requests from a cache. Against no caches, the origin sends ` +
      `${compared(ours.originBytes, none.originBytes)} and the links carry ${compared(ours.linkTraffic, none.linkTraffic)}.`,
    `Against the best simple choice, ${LABELS[rival.name]}, the links carry ` +
      `${compared(ours.linkTraffic, rival.linkTraffic)}.` +
      (isBeaten ? ` That choice did better${isAllowed ? '' : ', but is outside your limits'}.` : ''),
    bare && preloadLine(ours, bare),
    requestTrace && !bare && 'No named object was likely enough to be worth preloading.',
    synthetic.length > 0 && `These figures rest on synthetic ${synthetic.join(' and ')}.`,
  ];
  return lines.flatMap((line) => line || []);
}

export function planText(plan: Plan): string {
  const { mobility, requestTrace, parts, caches, settings } = plan;
  const heading = [
    mobility && `Mobility  ${traceLine(mobility)}`,
    `Requests  ${requestTrace ? `${count(requestTrace.requests)} for ${count(requestTrace.objects)} objects` : 'synthetic'}`,
    ...plan.notes.map((note) => `Note      ${note}`),
    ...plan.warnings.map((warning) => `Warning   ${warning}`),
  ];
  const hasPreload = caches.some(({ preload }) => preload.length > 0);
  const rest = caches.slice(MAX_ROWS);
  const uplink = settings.uplinkCost === 1 ? '' : ` (the uplink counts ${settings.uplinkCost} times)`;
  return [
    heading.flatMap((line) => (line ? [printable(line)] : [])).join('\n'),
    `Put ${bytesOf(caches)} in ${counted(caches.length, 'cache')}. ` +
      `Planned on the first ${count(parts.earlier.requests)} requests (${hours(parts.earlier.seconds)}):`,
    table([...cacheColumns, ...(hasPreload ? preloadColumns : [])], caches.slice(0, MAX_ROWS)) +
      (rest.length > 0 ? `\nand ${count(rest.length)} more with ${bytesOf(rest)}, which --json and --out list` : ''),
    `Checked on the other ${count(parts.later.requests)} (${hours(parts.later.seconds)}). ` +
      `Link traffic is bytes times links crossed${uplink}, preloads included:`,
    table(resultColumns, plan.results),
    verdict(plan).join('\n'),
  ].join('\n\n');
}

export function appliedText({ start, deadline, every, scheduled, replaced, skipped }: Applied): string {
  const columns: Column<Applied['scheduled'][number]>[] = [
    { title: 'preload', cell: ({ id }) => String(id) },
    { title: 'edge', cell: ({ place }) => place, left: true },
    { title: 'URLs', cell: ({ urls }) => count(urls) },
  ];
  const lines = [
    `Scheduled from ${start} to ${deadline}${every ? `, and every ${hours(every)} after` : ''}.`,
    table(columns, scheduled),
    replaced.length > 0 && `Replaced ${counted(replaced.length, 'earlier preload')} of the same lists.`,
    skipped.length > 0 && printable(`Skipped, for want of an edge: ${skipped.join(', ')}.`),
  ];
  return lines.filter(Boolean).join('\n');
}
