import { expect, test } from 'vitest';
import { csvLine } from '../../common/csv.js';
import { canonicalRows } from '../../traces/canonical.js';
import { recogniseColumns } from '../../traces/input/columns.js';
import { readMobility } from '../../traces/read-mobility.js';
import { scratchFile } from '../support/scratch.js';
import { folderOf, lines, refusalOf, rowsOf } from './support.js';

const read = (content, options?) => readMobility([scratchFile('log', content)], options);
const walkOf = (trace) => rowsOf(trace).map(([time, , place]) => `${time} ${place ?? 'OFF'}`);

test.each([
  ['Status', 'Start', 'Stop'],
  ['Status,Type', 'ok,Start', 'ok,Stop'],
  ['State', 'Connected', 'Disconnected'],
])('under %s, rows of %s and %s are events whose durations look back', async (header, start, stop) => {
  const rows = [`0,a,P,${start},0`, `600,a,P,${stop},600`, `700,a,Q,${start},`, `900,a,Q,${stop},200`];
  const trace = await read(lines(`Time,MAC,AP,${header},Session Time`, ...rows));
  expect(walkOf(trace)).toEqual(['0 P', '600 OFF', '700 Q', '900 OFF']);
});

test('the status of a session leaves it an interval', async () => {
  const log = lines('Time,MAC,AP,Status,Session Time', '0,a,P,Disassociated,60', '100,a,Q,Associated,30');
  expect(walkOf(await read(log))).toEqual(['0 P', '60 OFF', '100 Q', '130 OFF']);
});

test.each([
  ['client', 'Client', 'MAC Address'],
  ['client', 'Device', 'Calling-Station-Id'],
  ['client', 'Device', 'Station MAC'],
  ['client', 'Device', 'Client IP'],
  ['object', 'uri', 'request_uri'],
])('as the %s, %s gives way to %s', (role, vague, exact) => {
  expect(recogniseColumns([vague, exact])[role].name).toBe(exact);
});

test("polls that give each session's age are polls, in one file or in many", async () => {
  const header = 'Timestamp,MAC,AP,Session Duration';
  const polls = [['0,a,P,1000'], ['300,a,P,1300'], ['600,a,Q,20', '600,a,P,1600'], ['900,a,Q,320'], ['1200,a,Q,620']];
  const folder = folderOf(Object.fromEntries(polls.map((rows, poll) => [`${poll}.csv`, lines(header, ...rows)])));
  for (const trace of [await read(lines(header, ...polls.flat())), await readMobility([folder])]) {
    expect(walkOf(trace)).toEqual(['0 P', '300 P', '600 P', '900 Q', '1200 Q']);
    expect(trace.detected.rows).toContain('polls every 300 s');
  }
});

test('stays that begin at regular times are not polls', async () => {
  const trace = await read(lines('time,mac,ap,duration', '0,a,P,60', '300,a,P,70', '600,a,P,60', '900,a,P,80'));
  expect(trace.detected.rows).toBe('intervals');
});

test.each([
  ...['Connection lost', 'Connection closed', 'Association ended', 'Client removed', 'SessionEnded'].map((word) => [
    word,
    'OFF',
  ]),
  ...['Endpoint connected', 'Roaming ended', 'Association extended'].map((word) => [word, 'P']),
])('after the event %s a client is at %s', async (word, place) => {
  expect(walkOf(await read(lines('time,client,ap,event', '0,a,P,assoc', `9,a,P,${word}`)))).toEqual([
    '0 P',
    `9 ${place}`,
  ]);
});

test.each([
  ['Connection Duration', 'duration'],
  ['DurationSeconds', 'duration'],
  ['Last Seen', 'end'],
])('the unread column %s is offered as the %s', async (name, role) => {
  const log = lines(`time,client,ap,${name}`, '0,a,P,5');
  expect((await read(log)).warnings).toEqual([expect.stringMatching(`"${name}" is not read.*--columns ${role}=`)]);
  expect(walkOf(await read(log, { columns: `${role}=${name}` }))).toEqual(['0 P', '5 OFF']);
});

test('names that begin like a formula come back from the canonical CSV', async () => {
  const trace = await read(lines('time,client,ap', '0,@home,-1F-East', '5,\'t Hooft,"=a,b"'));
  const written = lines(...[...canonicalRows({ kind: 'mobility', trace })].map(csvLine));
  expect(written).toContain("'-1F-East");
  expect(rowsOf(await read(written))).toEqual([
    [0, '@home', '-1F-East'],
    [5, "'t Hooft", '=a,b'],
  ]);
});

test('dotted dates have the day first, unless --time-format says otherwise', async () => {
  const dated = (date, timeFormat?) => read(lines('time,client,ap', `${date} 00:00,a,P`), { timeFormat });
  expect((await dated('03.04.2026')).times[0]).toBe(Date.UTC(2026, 3, 3) / 1000);
  expect((await dated('03.04.2026', 'mdy')).times[0]).toBe(Date.UTC(2026, 2, 4) / 1000);
  expect((await refusalOf(dated('14.03.2026', 'mdy'))).message).toContain('another order than --time-format');
});

test('a RADIUS detail file is in local time only where it has no Timestamp', async () => {
  const attributes = [
    'Acct-Status-Type = Start',
    'Calling-Station-Id = "00-00-5E-00-53-01"',
    'Called-Station-Id = "hall:eduroam"',
  ];
  const detail = (...more) =>
    read(lines('Wed Mar  4 09:00:00 2026', ...[...attributes, ...more].map((one) => `\t${one}`)));
  expect((await detail()).assumesUtc).toBe(true);
  expect((await detail('Timestamp = 1772611200')).assumesUtc).toBe(false);
});
