import type { Command } from 'commander';
import { badOption } from '../../common/errors.js';
import { writeCsv } from '../output/csv-stream.js';
import { type DataFlags, dataFolderOf, withDataOptions } from '../server-settings.js';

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
  function* rows(): Generator<string[]> {
    yield ['timestamp', 'client', 'ap'];
    for (const { time, client, place } of events) {
      yield [new Date(Math.round(1000 * time)).toISOString(), client, place ?? 'OFF'];
    }
  }
  await writeCsv(rows());
}

export function addExportCommand(program: Command): void {
  withDataOptions(program.command('export'))
    .description('print what the server saw as a trace that replay reads, with clients under pseudonyms')
    .option('--from <time>', 'the first date or time')
    .option('--until <time>', 'the date or time to stop before')
    .option('--access-points', "name access points rather than edges, and so give only the network's events")
    .action(run);
}
