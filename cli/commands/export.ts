import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { csvLine } from '../../common/csv.js';
import { badOption } from '../../common/errors.js';
import { type DataFlags, dataFolderOf, withDataOptions } from '../server-settings.js';

const ROWS_PER_WRITE = 1000;

function timeFlag(flag: string, text: string | undefined, otherwise: number): number {
  if (text === undefined) return otherwise;
  const time = /^\d{4}-\d\d-\d\d(T.+(Z|[+-]\d\d:\d\d))?$/.test(text) ? Date.parse(text) / 1000 : Number.NaN;
  if (Number.isNaN(time))
    throw badOption(`${flag} must be a date (2026-03-02, in UTC) or an ISO time with a zone, not "${text}"`);
  return time;
}

async function run(flags: DataFlags & { from?: string; until?: string; accessPoints?: boolean }): Promise<void> {
  const { storedEvents } = await import('../../server/offline.js');
  const from = timeFlag('--from', flags.from, Number.NEGATIVE_INFINITY);
  const until = timeFlag('--until', flags.until, Number.POSITIVE_INFINITY);
  const events = storedEvents(await dataFolderOf(flags), { from, until, byAccessPoint: flags.accessPoints ?? false });
  function* chunks(): Generator<string> {
    const lines = ['timestamp,client,ap\n'];
    for (const { time, client, place } of events) {
      lines.push(`${csvLine([new Date(Math.round(1000 * time)).toISOString(), client, place ?? 'OFF'])}\n`);
      if (lines.length === ROWS_PER_WRITE) yield lines.splice(0).join('');
    }
    yield lines.join('');
  }
  await pipeline(chunks, process.stdout, { end: false }).catch((error) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

export function addExportCommand(program: Command): void {
  withDataOptions(program.command('export'))
    .description('print what the server saw as a trace that replay reads, with clients under pseudonyms')
    .option('--from <time>', 'the first date or time')
    .option('--until <time>', 'the date or time to stop before')
    .option('--access-points', "name access points rather than edges, and so give only the network's events")
    .action(run);
}
