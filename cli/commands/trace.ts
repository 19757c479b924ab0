import type { Command } from 'commander';
import { DEFAULT_GAP_SECONDS } from '../../traces/presence.js';
import { gapOf, type MobilityFlags, readTraceFor, withMobilityOptions } from '../options.js';
import { count, printJson } from '../output/table.js';

async function info(files: string[], flags: MobilityFlags & { json?: boolean }): Promise<void> {
  const { summariseTrace } = await import('../../traces/summary.js');
  const gap = gapOf(flags) ?? DEFAULT_GAP_SECONDS;
  const { recorded, grouped } = await readTraceFor(files, flags);
  const summary = {
    ...summariseTrace(grouped, gap),
    accessPoints: recorded.accessPoints.length,
    edges: new Set(grouped.places.filter((place) => place >= 0)).size,
  };
  if (flags.json) return printJson(summary);

  const { formatDistanceStrict } = await import('date-fns/formatDistanceStrict');
  const moment = (time: number) =>
    recorded.wallClock ? new Date(1000 * time).toISOString().slice(0, 19).replace('T', ' ') : `${count(time)} s`;
  const rows = {
    format: `${summary.format}${summary.synthetic ? ' (synthetic)' : ''}`,
    span: `${moment(summary.start)} to ${moment(summary.end)} (about ${formatDistanceStrict(0, 1000 * (summary.end - summary.start))})`,
    events: count(summary.events),
    clients: count(summary.clients),
    'access points': `${count(summary.accessPoints)}, ${count(recorded.accessPoints.filter((ap) => ap.position).length)} with a position`,
    edges: count(summary.edges),
    handovers: count(summary.handovers),
    'skipped rows': count(summary.skipped),
  };
  for (const [name, value] of Object.entries(rows)) console.log(`${name.padEnd(15)}${value}`);
}

export function addTraceCommand(program: Command): void {
  const command = program
    .command('trace')
    .description('look at a mobility trace')
    .command('info')
    .description('say what a mobility trace holds')
    .argument('<file...>', 'files, folders or a generator name');
  withMobilityOptions(command).option('--json', 'print one JSON document').action(info);
}
