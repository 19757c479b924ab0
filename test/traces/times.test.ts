import { utimesSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseDateTime, parsePlainIso } from '../../traces/input/dates.js';
import { readMobility } from '../../traces/read-mobility.js';
import { scratchFile } from '../support/scratch.js';
import { holds, lines, refusalOf } from './support.js';

const read = (times, hints?, heading = 'time') =>
  readMobility(
    [scratchFile('log', lines(`${heading};client;ap`, ...times.map((time, i) => `${time};c${i};P`)))],
    hints,
  );
const iso = (time) => new Date(1000 * time).toISOString().replace('.000', '');
/** In file order. */
const instantsOf = ({ times, clientNames }) => clientNames.map((_, row) => iso(times[clientNames.indexOf(`c${row}`)]));

function onMachineIn(zone) {
  vi.stubEnv('TZ', zone);
  onTestFinished(() => vi.unstubAllEnvs());
}

describe.each(['UTC', 'America/New_York'])('on a machine in %s', (machine) => {
  test.each([
    ['dmy', '08/03/2026 02:30'],
    ['MM/DD/YYYY', '03/08/2026 02:30'],
    ['excel', '46089,1041666667'],
    ['ms', '1772937000000'],
    ["dd|MM|yyyy HH'h'mm", '08|03|2026 02h30'],
    ['YYYY-DD-MM hh:mm A', '2026-08-03 02:30 AM'],
    ['%y%m%d at %H%M %z', '260308 at 0330 +0100'],
  ])('--time-format %s reads %s', async (timeFormat, text) => {
    // New York has no 02:30 on this day.
    onMachineIn(machine);
    expect(instantsOf(await read([text], { timeFormat }))).toEqual(['2026-03-08T02:30:00Z']);
  });

  test.each(['Europe/Stockholm', 'Australia/Lord_Howe'])('any log in order in %s comes back', (timezone) => {
    onMachineIn(machine);
    const written = new Intl.DateTimeFormat('sv-SE', { timeZone: timezone, dateStyle: 'short', timeStyle: 'medium' });
    const changes = ['2026-03-29T01:00Z', '2026-10-25T01:00Z', '2026-04-04T15:00Z', '2026-10-03T15:30Z'];
    const step = fc.integer({ min: 400, max: 1200 });
    return holds(
      fc.asyncProperty(fc.constantFrom(...changes), step, fc.boolean(), async (change, seconds, newestFirst) => {
        const instants = Array.from({ length: 40 }, (_, i) => Date.parse(change) / 1000 + (i - 20) * seconds + 7);
        if (newestFirst) instants.reverse();
        const trace = await read(
          instants.map((time) => written.format(1000 * time)),
          { timezone },
        );
        expect(instantsOf(trace)).toEqual(instants.map(iso));
      }),
      16,
    );
  });
});

test('--timezone leaves alone what has an offset', async () => {
  const local = ['2026-07-01 14:00', '1 Jul 2026 2:00 PM CEST'];
  const fixed = [
    '2026-07-01T12:00:00Z',
    '2026-07-01 08:00 -0400',
    '20260701T1200Z',
    '1 Jul 2026 12:00 GMT',
    '1782907200',
  ];
  const trace = await read([...local, ...fixed], { timezone: 'Europe/Stockholm' });
  expect(new Set(instantsOf(trace))).toEqual(new Set(['2026-07-01T12:00:00Z']));
  expect(instantsOf(await read(local, { timezone: '-03:30' }))[0]).toBe('2026-07-01T17:30:00Z');
  expect(instantsOf(await read(local, { timezone: '-03:30' }, 'time (UTC)'))[0]).toBe('2026-07-01T14:00:00Z');
});

test.each([
  [['2026-10-25 02:58', '2026-10-25 02:03'], undefined, /goes back on a Sunday night.*--timezone/],
  [['2026-07-01 12:00', '2026-07-01 12:00Z'], undefined, /only some times have an offset/],
  [['2026-03-29 02:30'], 'Europe/Stockholm', /hour that Europe\/Stockholm skips/],
  [['2026-10-25 02:30'], 'Europe/Stockholm', /hour that Europe\/Stockholm repeats/],
])('%j in the zone %s is warned of', async (times, timezone, warning) => {
  expect((await read(times, { timezone })).warnings).toEqual([expect.stringMatching(warning)]);
});

test('syslog with no year follows --timezone through the repeated hour and New Year', async () => {
  const stamps = ['Oct 25 02:50:00', 'Oct 25 02:10:00', 'Dec 31 23:59:50', 'Jan  1 00:00:10'];
  const log = stamps.map((stamp, i) => `${stamp} ap${i} hostapd: wlan0: AP-STA-CONNECTED 00:00:5e:00:53:01`);
  const file = scratchFile('messages', lines(...log));
  utimesSync(file, new Date('2027-01-02'), new Date('2027-01-02'));
  const { times } = await readMobility([file], { timezone: 'Europe/Stockholm' });
  const expected = ['2026-10-25T00:50:00Z', '2026-10-25T01:10:00Z', '2026-12-31T22:59:50Z', '2026-12-31T23:00:10Z'];
  expect([...times].map(iso)).toEqual(expected);
});

test("a spreadsheet's day numbers are known by their whole seconds", async () => {
  const instants = [7, 1234, 50_001].map((second) => Date.UTC(2026, 2, 14) / 1000 + second);
  const trace = await read(instants.map((time) => (time / 86_400 + 25_569).toFixed(8)));
  expect([instantsOf(trace), trace.wallClock]).toEqual([instants.map(iso), true]);
});

test.each([
  [['03/04/2026 09:00'], {}, /log:2: .*--time-format dmy or --time-format mdy/],
  [['46095.123457', '46095.234561', '46095.345673'], {}, /--time-format excel or --time-format s/],
  [['14/03/2026 09:00'], { timeFormat: 'mdy' }, /another order than --time-format says/],
  [['14/03/26 09:00'], { timeFormat: 'dd/MM/yyyy HH:mm' }, /does not fit the pattern/],
  [['5'], { timeFormat: 'excel' }, /5 is no spreadsheet date/],
  [['5'], { timeFormat: 'HH:mm' }, /has no year/],
  [['5'], { timeFormat: 'yyyy-MM-dd hh:mm' }, /12-hour clock/],
  [['5'], { timeFormat: 'yyyy-MM-dd HH:mm jj' }, /is no pattern/],
  [['5'], { timezone: 'Mars/Base-01' }, /--timezone must be a zone/],
])('%j with %j is refused', async (times, hints, message) => {
  expect((await refusalOf(read(times, hints))).message).toMatch(message);
});

test('the quick reading of ISO times agrees with the general one', () => {
  const text = fc.stringMatching(
    /^20[0-9]{2}-[01][0-9]-[0-3][0-9][T ][0-2][0-9]:[0-5][0-9]:[0-5][0-9](\.[0-9]{1,6})?Z?$/,
  );
  holds(
    fc.property(text, (written) => {
      expect(parsePlainIso(written)).toBe(parseDateTime(written));
    }),
    500,
  );
});
