import { formatBytes } from '../../common/quantities.js';
import type { MobilityTrace } from '../../traces/mobility-trace.js';
import type { Skew } from '../../traces/popularity.js';
import { profileMovement, profilePlaces, profileRequests } from '../../traces/profile.js';
import type { AnyInput } from '../../traces/read-any.js';
import type { RequestTrace } from '../../traces/request-trace.js';
import { type EdgeGrouping, groupIntoEdges } from '../../traces/site-plan.js';
import { showTime } from '../../traces/stray-times.js';
import { summariseTrace } from '../../traces/summary.js';
import { suspicionsOfMobility, suspicionsOfRequests } from '../../traces/suspicions.js';
import { count, percent, printable } from './table.js';

/** What `trace info` says: for programs, and as titled lines for people. */
interface Info {
  document: object;
  rows: Record<string, string | string[] | undefined>;
}

export function describeInput(input: AnyInput, gap: number, grouping?: EdgeGrouping): Info {
  if (input.kind === 'mobility') return describeMobility(input.trace, gap, grouping);
  if (input.kind === 'requests') return describeRequests(input.trace);
  const { kind, format, detected, list } = input;
  const positioned = list.filter(({ position }) => position).length;
  const groups = new Set(list.flatMap(({ group }) => group ?? [])).size;
  return {
    document: { kind, format, detected, accessPoints: list.length, positioned, groups, skipped: 0 },
    rows: {
      format,
      ...detected,
      'access points': `${count(list.length)}, ${count(positioned)} with a position`,
      buildings: count(groups),
    },
  };
}

export function infoText({ rows }: Info): string {
  const width = Math.max(...Object.keys(rows).map(({ length }) => length)) + 2;
  const linesOf = ([title, values = []]: [string, Info['rows'][string]]) =>
    [values].flat().map((value, index) => (index === 0 ? title : '').padEnd(width) + printable(value));
  return Object.entries(rows).flatMap(linesOf).join('\n');
}

function lengthOfTime(seconds: number): string {
  const units = [
    [2 * 86_400, 86_400, 'days'],
    [2 * 3600, 3600, 'h'],
    [120, 60, 'min'],
  ] as const;
  const [, size = 1, unit = 's'] = units.find(([from]) => seconds >= from) ?? [];
  return `${count(Number((seconds / size).toFixed(1)))} ${unit}`;
}

const spanText = (start: number, end: number, wallClock: boolean | undefined) =>
  `${showTime(start, wallClock)} to ${showTime(end, wallClock)}${wallClock ? ' UTC' : ''} (${lengthOfTime(end - start)})`;

function skewText({ top10Percent, zipfAlpha }: Skew, things: string, events: string): string {
  const fit = zipfAlpha === null ? '' : `; Zipf alpha about ${zipfAlpha.toFixed(2)}`;
  return `the busiest tenth of ${things} has ${percent(top10Percent)} of ${events}${fit}`;
}

function describeMobility(recorded: MobilityTrace, gap: number, grouping?: EdgeGrouping): Info {
  const grouped = groupIntoEdges(recorded, grouping);
  const { accessPoints, detected = {} } = recorded;
  const facts = {
    kind: 'mobility',
    ...summariseTrace(grouped, gap),
    accessPoints: accessPoints.length,
    positioned: accessPoints.filter(({ position }) => position).length,
    edges: new Set(grouped.places).add(-1).size - 1,
    detected,
    ...profilePlaces(recorded),
    ...profileMovement(grouped, gap),
    suspicious: suspicionsOfMobility(recorded),
  };
  const { dwell } = facts;
  const rows = {
    format: `${facts.format}${facts.synthetic ? ' (synthetic)' : ''}`,
    ...detected,
    span: spanText(facts.start, facts.end, facts.wallClock),
    events: count(facts.events),
    clients: `${count(facts.clients)}, at most ${count(facts.peakClients)} at once`,
    'access points': `${count(facts.accessPoints)}, ${count(facts.positioned)} with a position`,
    edges: count(facts.edges),
    handovers: count(facts.handovers),
    'ping-pong': `${percent(facts.pingPongShare)} of handovers go straight back`,
    dwell: dwell
      ? `median ${lengthOfTime(dwell.median)}; 80% from ${lengthOfTime(dwell.p10)} to ${lengthOfTime(dwell.p90)}`
      : undefined,
    busiest: facts.busiest.map(
      ({ name, events, clients }) => `${name}: ${count(events)} events, ${count(clients)} clients`,
    ),
    skew: skewText(facts.skew, 'access points', 'events'),
    'skipped rows': count(facts.skipped),
    suspicious: facts.suspicious,
  };
  return { document: facts, rows };
}

function describeRequests(trace: RequestTrace): Info {
  const { format, detected = {}, wallClock } = trace;
  const facts = {
    kind: 'requests',
    format,
    detected,
    events: trace.objects.length,
    ...profileRequests(trace),
    wallClock: wallClock === true,
    skipped: trace.skipped.reduce((total, rows) => total + rows.count, 0),
    skippedRows: trace.skipped,
    suspicious: suspicionsOfRequests(trace),
  };
  const { start, end, bytes, skew } = facts;
  const rows = {
    format,
    ...detected,
    span: start === undefined || end === undefined ? 'no times' : spanText(start, end, wallClock),
    requests: count(facts.requests),
    objects: `${count(facts.objects)}, ${percent(skew.singles)} of them asked for once`,
    clients: facts.clients === 0 ? 'not named' : count(facts.clients),
    bytes: bytes ? `${formatBytes(bytes.requested)}; ${formatBytes(bytes.distinct)} with each object once` : 'no sizes',
    busiest: facts.busiest.map(({ name, requests }) => `${name.slice(0, 100)}: ${count(requests)} requests`),
    skew: skewText(skew, 'objects', 'requests'),
    'skipped rows': count(facts.skipped),
    suspicious: facts.suspicious,
  };
  return { document: facts, rows };
}
