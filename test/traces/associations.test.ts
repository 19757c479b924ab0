import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readMobility } from '../../traces/read-mobility.js';
import { summariseTrace } from '../../traces/summary.js';
import { scratchFile } from '../support/scratch.js';
import { folderOf, holds, lines, refusalOf, rowsOf } from './support.js';

const read = (content, options?) => readMobility([scratchFile('log.csv', content)], options);

const HEADER = 'timestamp,client,AP';
const CLEAN = lines(HEADER, '2026-03-04 09:00:00,a,Café€', '2026-03-04 09:00:30,b,Hall', '2026-03-04 09:01:00,a,Hall');
const NINE = Date.UTC(2026, 2, 4, 9) / 1000;
const ROWS = [
  [NINE, 'a', 'Café€'],
  [NINE + 30, 'b', 'Hall'],
  [NINE + 60, 'a', 'Hall'],
];

describe('the same log saved another way', () => {
  test.each([
    ['as it is', CLEAN],
    ['gzipped', gzipSync(CLEAN)],
    ['with a byte-order mark', `\ufeff${CLEAN}`],
    ['as UTF-16LE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['as UTF-16BE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
    ['as UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le')],
    ['as Windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
    ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['with CR', CLEAN.replaceAll('\n', '\r')],
    ['with semicolons and a sep line', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
    ['with tabs', CLEAN.replaceAll(',', '\t')],
    ['with blanks', CLEAN.replaceAll(' ', 'T').replaceAll(',', '   ')],
    ['quoted and padded', CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
    ['under a title', `Time client AP report\n\n${CLEAN}`],
    ['with empty rows and a repeated header', `${CLEAN},,\n\n${HEADER}\n`],
    ['with usual names', CLEAN.replace(HEADER, 'Association Time,MAC Address,AP Name')],
    ['in another column order', CLEAN.replace(/(.*),(.*),(.*)/g, '$3,$1,$2')],
    ['with date and time apart', CLEAN.replace('timestamp', 'Date,Time').replaceAll(' ', ',')],
    ['with a note over two lines', CLEAN.replace('AP', 'AP,note').replace('€', '€,"one,\n""two"""')],
    ['in a code fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
    ['with NUL padding and colours', CLEAN.replace(',a,', ',a\0\0,').replace(',b,', ',\x1b[32mb\x1b[0m,')],
  ])('%s', async (_, content) => {
    const trace = await read(content);
    expect(rowsOf(trace)).toEqual(ROWS);
    expect(trace).toMatchObject({ skipped: [], wallClock: true, synthetic: false, format: 'association-csv' });
  });

  test('any rows come back in stable time order', () => {
    const name = fc.stringMatching(/^x[a-c ,;"é|]{0,3}y$/);
    const rows = fc.array(fc.tuple(fc.integer({ min: NINE, max: NINE + 9 }), name, name), { minLength: 1 });
    const form = [fc.constantFrom(',', ';', '\t'), fc.constantFrom('\n', '\r\n', '\r')];
    return holds(
      fc.asyncProperty(rows, ...form, async (written, delimiter, ending) => {
        const quoted = (field) => `"${String(field).replaceAll('"', '""')}"`;
        const text = [HEADER.split(','), ...written].map((row) => row.map(quoted).join(delimiter)).join(ending);
        expect(rowsOf(await read(text))).toEqual(written.toSorted((a, b) => a[0] - b[0]));
      }),
    );
  });
});

test('every spelling of a MAC address is one client', async () => {
  const spellings = ['aa:bb:cc:00:11:22', 'AA-BB-CC-00-11-22', 'aabb.cc00.1122', 'AABBCC001122'];
  const trace = await read(lines(HEADER, ...spellings.map((mac, i) => `${i},${mac},ap${i}`)));
  expect(trace.clientNames).toEqual([spellings[0]]);
});

test('the summary counts handovers within the gap, and OFF disconnects', async () => {
  const trace = await read(lines(HEADER, '0,a,P', '5,b,P', '10,a,Q', '20,b,OFF', '500,a,P', 'soon,a,P'));
  const facts = { events: 5, clients: 2, accessPoints: 2, peakClients: 2, skipped: 1, start: 0, end: 500 };
  expect(summariseTrace(trace, 100)).toMatchObject({ ...facts, handovers: 1, wallClock: false });
  expect(summariseTrace(trace, 490).handovers).toBe(2);
  expect(rowsOf(trace)[3]).toEqual([20, 'b', null]);
});

test('skipped rows are counted by reason, with their lines', async () => {
  const file = scratchFile(
    'log.csv',
    CLEAN + lines('2026-03-04 09:02:00,,Hall', '2026-03-04 09:02:00,a,Hall,2', '7,a,X'),
  );
  expect((await readMobility([file])).skipped).toEqual([
    { reason: 'no client', count: 1, examples: [`${file}:5`] },
    { reason: 'more fields than columns', count: 1, examples: [`${file}:6`] },
    { reason: 'dates and elapsed seconds are mixed', count: 1, examples: [`${file}:7`] },
  ]);
});

test.each([
  ['mostly bad rows', lines(HEADER, '1,a,P', 'x,a,P', 'y,a,P'), /:3: the time is neither .*"x"; 2 of 3 rows/],
  ['unknown columns', lines('when,who,where', '1,a,P'), /:1: not a mobility trace .*"when,who,where"/],
  ['a column twice', lines(`${HEADER},AP`, '1,a,P,Q'), /:1: two columns are named "AP"/],
  ['an open quote', lines(HEADER, '1,"a,P', '2,a,P'), /:2: a quoted field is never closed/],
  ['a clock with no colons', lines('date,time,client,AP', '2026-03-04,93000,a,P'), /:2: the time is neither/],
  ['no rows', lines(HEADER), /no events/],
  ['no bytes', '', /the file is empty/],
  [
    'a stray byte',
    Buffer.concat([Buffer.from(CLEAN), Buffer.from('1,\xe9,P\n', 'latin1')]),
    /:5: .*partly valid UTF-8/,
  ],
])('refuses %s', async (_, content, message) => {
  expect((await refusalOf(read(content))).message).toMatch(message);
});

describe('access points', () => {
  const log = lines(HEADER, '1,a,Bldg11AP21', '2,a,lobby');
  const list = lines('AP,x,y,floor,building', 'Lobby,10,20,0,Main', 'Unused,0,0,1,Main');

  test('take position, floor and group from the list, or else the group from their name', async () => {
    expect((await read(log, { aps: scratchFile('aps.csv', list) })).accessPoints).toEqual([
      { name: 'Bldg11AP21', group: 'Bldg11' },
      { name: 'lobby', position: { x: 10, y: 20 }, floor: 0, group: 'Main' },
    ]);
  });

  test('come from a list in a folder that is read, unless one is given', async () => {
    const folder = folderOf({ 'log.csv': log, 'aps.csv': list, 'README.md': 'notes', '.hidden': 'x y' });
    const groupOfLobby = async (path, options?) => (await readMobility([path], options)).accessPoints[1].group;
    expect(await groupOfLobby(folder)).toBe('Main');
    expect(await groupOfLobby(folder, { aps: [{ name: 'lobby', group: 'Given' }] })).toBe('Given');
    expect(await groupOfLobby(join(folder, 'log.csv'))).toBeUndefined();
  });

  test('must have something in common with the list', async () => {
    expect((await refusalOf(read(log, { aps: [{ name: 'elsewhere' }] }))).message).toMatch(/names none of the trace's/);
  });
});

describe('several files', () => {
  test('merge by time, and a file named twice counts once', async () => {
    const folder = folderOf({ '1.csv': lines(HEADER, '2,a,P'), 'more/2.csv': lines(HEADER, '1,b,Q', '2,a,Q') });
    expect(rowsOf(await readMobility([folder, join(folder, '1.csv')]))).toEqual([
      [1, 'b', 'Q'],
      [2, 'a', 'P'],
      [2, 'a', 'Q'],
    ]);
  });

  test.each([
    [
      lines(HEADER, '1,a,P'),
      /2\.csv: holds associations with elapsed seconds, but .*1\.csv holds associations with dates/,
    ],
    [lines('0 10 20'), /2\.csv: holds positions in metres/],
    [lines('something else'), /2\.csv:1: not a mobility trace/],
  ])('must be of one kind', async (second, message) => {
    expect((await refusalOf(readMobility([folderOf({ '1.csv': CLEAN, '2.csv': second })]))).message).toMatch(message);
  });
});
