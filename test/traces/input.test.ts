import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { InputError } from '../../common/errors.js';
import { readAccessPoints } from '../../traces/access-points.js';
import { splitFields } from '../../traces/input/fields.js';
import { Findings } from '../../traces/input/findings.js';
import { parseNumber } from '../../traces/input/numbers.js';
import { Source } from '../../traces/input/source.js';
import { splitLines } from '../../traces/input/text.js';
import { TimeColumn } from '../../traces/input/time-column.js';
import { readMobility } from '../../traces/read-mobility.js';
import { readRequests } from '../../traces/read-requests.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { collection, feature, folderOf, holds, lines, oracleRecords, refusalOf } from './support.js';

function timesOf(texts, unit?) {
  const column = new TimeColumn({ file: 'log.csv', settings: {}, findings: new Findings() }, { unit });
  for (const [i, text] of texts.entries()) column.add(text, i + 2);
  return [...column.finish()];
}

describe('times', () => {
  const instant = Date.UTC(2026, 2, 14, 21, 5) / 1000;

  test.each([
    '2026-03-14 21:05:00',
    '2026-03-14T21:05:00.000Z',
    '2026-03-14T22:05:00+01:00',
    '2026-03-14 15:35 -0530',
    '2026/3/14 9:05 PM',
    '14.03.2026 21:05',
    '14/03/2026 21:05',
    '3/14/2026 9:05:00 pm',
    'Sat, 14 Mar 2026 21:05:00 GMT',
    'March 14, 2026 9:05 PM',
    '20260314T210500Z',
    '202603142105',
    '3/14/26 21:05',
    '14-Mar-26 21:05',
    '14/Mar/2026:22:05:00 +0100',
    'Sat Mar 14 21:05:00 UTC 2026',
    ...['', '000', '000000', '000000000'].map((zeros) => instant + zeros),
  ])('reads %s', (text) => expect(timesOf([text])).toEqual([instant]));

  test.each(['2026-02-30 10:00', '2026-03-14 25:00', '2026-03-14', '26-03-14 9:05', '21:05', '0x10', '', '9e10'])(
    'does not read %j',
    (text) => expect(timesOf([text])).toEqual([]),
  );

  test('a unit in the header scales numbers', () => {
    expect([timesOf(['1500'], 'ms'), timesOf(['2'], 'min'), timesOf(['45000.5'], 's')]).toEqual([
      [1.5],
      [120],
      [45_000.5],
    ]);
  });

  test('a later date settles whether the day or the month comes first', () => {
    expect(timesOf(['03/04/2026 00:00', '03/14/2026 00:00'])[0]).toBe(Date.UTC(2026, 2, 4) / 1000);
    expect(timesOf(['03/04/2026 00:00', '14/04/2026 00:00'])[0]).toBe(Date.UTC(2026, 3, 3) / 1000);
  });

  test.each([
    [['03/04/2026 09:00'], /log.csv:2: nothing shows whether .* has the day or the month first/],
    [['03/14/2026 09:00', '14/03/2026 09:00'], /:3: .* another order/],
    [['45363.91', '45363.95'], /spreadsheet days or seconds/],
    [['1.71E+09'], /rounded by a spreadsheet/],
    [['20260314', '20260315'], /dates with no time of day/],
  ])('refuses %j', (texts, message) => expect(() => timesOf(texts)).toThrow(message));

  test.each(['Europe/Stockholm', 'America/Los_Angeles'])('any date reads as UTC on a machine in %s', (zone) => {
    vi.stubEnv('TZ', zone);
    try {
      const seconds = fc.integer({ min: 2e8, max: 4e9 });
      holds(
        fc.property(seconds, (time) => {
          const date = new Date(time * 1000);
          expect(timesOf([date.toISOString().slice(0, 19), date.toUTCString()])).toEqual([time, time]);
        }),
      );
    } finally {
      vi.unstubAllEnvs();
    }
  });
});

test('any finite number is read back exactly', () => {
  const numbers = fc.double({ noNaN: true, noDefaultInfinity: true });
  holds(fc.property(numbers, (value) => parseNumber(String(value)) === value));
  expect(['1,234.5', '−３', '1 234'].map(parseNumber)).toEqual([1234.5, -3, 1234]);
  expect(['', '0x1f', 'Infinity', '1e999', '1,23', '.'].map(parseNumber).filter((n) => !Number.isNaN(n))).toEqual([]);
});

test('quoted fields are read back whatever they hold', () => {
  const fields = fc.array(fc.string({ unit: fc.constantFrom(...'a,;" \t\n') }), { minLength: 1 });
  holds(
    fc.property(fields, fc.constantFrom(',', ';', '\t', ' '), (written, delimiter) => {
      const row = written.map((field) => `"${field.replaceAll('"', '""')}"`).join(delimiter);
      expect(splitFields(row, delimiter)).toEqual(written.map((field) => field.trim()));
    }),
  );
});

test('lines do not depend on where the chunks end', () => {
  const chunks = fc.array(fc.string({ unit: fc.constantFrom(...'ab\r\n'), maxLength: 4 }));
  return holds(
    fc.asyncProperty(chunks, async (texts) => {
      const found = [];
      await splitLines([...texts, 'end'], 'log', (text, line) => {
        found[line - 1] = text;
      });
      expect(found).toEqual(`${texts.join('')}end`.split(/\r\n|\r|\n/));
    }),
    300,
  );
});

test.each(['utf8', 'utf16le'])('%s characters survive the chunk ends of a long file', async (encoding) => {
  const trace = await readRequests([scratchFile('keys', Buffer.from(`\ufeff${'€𝄞é\n'.repeat(100_000)}`, encoding))]);
  expect([trace.objects.length, trace.objectCount]).toEqual([100_000, 1]);
});

describe('limits', () => {
  const read = (content) => readMobility([scratchFile('input', content)], { grid: 100 });
  const drain = async ({ bytes }) => {
    for await (const _ of bytes.chunks);
  };
  const bomb = Buffer.concat(Array(80).fill(gzipSync(Buffer.alloc(2 ** 20, 'a\n'))));

  test.each([
    ['a long first line', () => read('a b'.repeat(200_000)), /:1: the line is longer than 65536/],
    ['a long later line', () => read(lines('time,client,AP', 'a'.repeat(70_000))), /:2: the line is longer/],
    ['deep JSON', () => read(`{"features":\n${'['.repeat(100_000)}`), /:2: JSON is nested more than 32 deep/],
    ['a deep JSON line', () => read(`{"a":${'['.repeat(9000)}${']'.repeat(9000)}}`), /:1: JSON is nested more/],
    [
      'a long JSON object',
      () => read(`[{"time":1,"mac":"a","ap":"P"},\n{"a":"${'a'.repeat(70_000)}`),
      /:2: the JSON object/,
    ],
    ['a long course', () => read('0 1 2 '.concat('9 1 2 '.repeat(3e6))), /:1: the line is longer than 16777216/],
    ['large GeoJSON', () => read(`{"features":[${' '.repeat(2 ** 26)}]}`), /limited to 64 MiB/],
    ['deep folders', () => readMobility([folderOf({ [`${'a/'.repeat(9)}log`]: '' })]), /nested more than 8 deep/],
    ['a gzip bomb', () => Source.use(scratchFile('bomb.gz', bomb), drain), /more than 300 times its size/],
  ])('%s', async (_, reading, message) => {
    const error = await refusalOf(reading());
    expect(error.message).toMatch(message);
    expect(error.code).toBe('ROAMCACHE_LIMIT_EXCEEDED');
  });
});

test.each([
  ['a missing file', () => join(scratchFolder(), 'gone'), /gone: no such file/],
  ['an empty folder', () => scratchFolder(), /holds no data files/],
  ['cut gzip', () => scratchFile('a.gz', gzipSync('time,client,AP\n1,a,P\n').subarray(0, 20)), /gzip data is damaged/],
  ['zstd', () => scratchFile('a', Buffer.from('28b52ffd0058210000', 'hex')), /compressed with zstd/],
  ['a workbook', () => scratchFile('a', Buffer.from('504b030414000000', 'hex')), /save the sheet as CSV/],
  ['requests', () => scratchFile('a', oracleRecords([{ id: 1n }])), /looks like a request trace \(oracle-general\)/],
])('says what is wrong with %s', async (_, path, message) => {
  expect((await refusalOf(readMobility([path()]))).message).toMatch(message);
});

const readMobilityFile = (file) => readMobility([file], { grid: 100 });
const readRequestFile = (file) => readRequests([file]);

test.each([
  ['association-csv', readMobilityFile, lines('time,client,AP', '2026-03-04 09:00,a,P', '2026-03-04 09:01,"b",Q')],
  ['intervals', readMobilityFile, lines('start,duration,client,AP', '5,1:00:00,a,P', '9,2 min,a,Q')],
  ['association-jsonl', readMobilityFile, '[{"time":5,"client":"a","ap":"P"},{"time":6,"client":"a","ap":"Q"}]'],
  ['dartmouth', readMobilityFile, lines('1018000000\tBldg1AP1', '1018000009\tOFF')],
  ['gpx', readMobilityFile, '<gpx><trk><trkseg><trkpt lat="5" lon="6"><time>7</time></trkpt></trkseg></trk></gpx>'],
  ['ns2', readMobilityFile, lines('$node_(0) set X_ 1', '$node_(0) set Y_ 2', '$ns_ at 1 "$node_(0) setdest 9 9 2"')],
  ['bonnmotion', readMobilityFile, lines('0 1 2 9 30 40', '0 5 6')],
  ['one', readMobilityFile, lines('0 9 0 99 0 99', '0 a 1 2', '9 a 30 40')],
  ['common-log', readRequestFile, lines('::1 - - [14/Mar/2026:09:00:00 +0000] "GET /a HTTP/1.1" 200 5')],
  ['squid', readRequestFile, lines('1773479400.123 5 ::1 TCP_HIT/200 9 GET http://a/ - HIER_NONE/- -')],
  ['umass', readRequestFile, lines('1189828805.2 192.0.2.1 192.0.2.2 GETVIDEO abc 192.0.2.3')],
  ['request-csv', readRequestFile, lines('time,url,size', '1,/a,5', '2,/b,6')],
  ['track-text', readMobilityFile, lines('0 10.5 20', '30 110 -20', '60 210 1e2')],
  ['track-geojson', readMobilityFile, collection(feature('MultiLineString', [[[18, 59]]], { times: [[1]] }))],
  ['access-point-csv', readAccessPoints, lines('name,lat,lon,floor', 'P,59.3,18.1,2', 'Q,59.4,18.2,NA')],
  ['access-point-geojson', readAccessPoints, collection(feature('Point', [18, 59], { name: 'P', floor: 1 }))],
  ['key-lines', readRequestFile, lines('1', '2', '1')],
  ['oracle-general', readRequestFile, oracleRecords([{ id: 1n }, { id: 2n }])],
])('damaged %s is read or refused, and never crashes', (_, read, sample) => {
  const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(6), fc.uint8Array({ maxLength: 3 })), { maxLength: 3 });
  return holds(
    fc.asyncProperty(edits, async (changes) => {
      let bytes = Buffer.from(sample);
      for (const [at, cut, added] of changes)
        bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]);
      await read(scratchFile('input', bytes)).catch((error) => expect(error).toBeInstanceOf(InputError));
    }),
  );
});
