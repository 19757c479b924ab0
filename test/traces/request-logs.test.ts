import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TextTable } from '../../traces/input/text-table.js';
import { readRequests } from '../../traces/read-requests.js';
import { scratchFile } from '../support/scratch.js';
import { folderOf, holds, lines, refusalOf, requestsOf } from './support.js';

const read = (content, hints?) => readRequests([scratchFile('log', content)], hints);
const NINE = Date.UTC(2026, 2, 14, 9) / 1000;
const iso = (time) => new Date(1000 * time).toISOString();

const WRITERS = {
  'common-log': ([time, client, url, size]) =>
    `${client} - a user [14/Mar/2026:10:${iso(time).slice(14, 19)} +0100] "GET ${url} HTTP/1.1" 200 ${size} "-" "A \\"b\\""`,
  squid: ([time, client, url, size]) =>
    `${time + 2}.500   2500 ${client} TCP_MISS/200 ${size} GET ${url} - HIER_NONE/- -`,
  'agent-log': ([time, client, url, bytes]) =>
    JSON.stringify({
      time: iso(time),
      edge: 'hall',
      client,
      method: 'GET',
      url,
      status: 200,
      bytes,
      cache: 'hit',
      ms: 3,
    }),
  'request-jsonl': ([time, client, url, size]) =>
    JSON.stringify({ msec: 1, ts: time, remote_addr: client, request: `GET ${url} HTTP/2.0`, body_bytes_sent: size }),
  'request-csv': ([time, client, url, size]) => `"${url}";${size};${client};${iso(time)}`,
  umass: ([time, client, url]) => `${time}.000000 192.0.2.7 ${client} GETVIDEO ${url}&origin 192.0.2.8 `,
};

test.each(Object.keys(WRITERS))('any requests come back from %s in time order', (format) => {
  const url = fc.stringMatching(/^\/[a-c%=,;é]{1,2}$/);
  const client = fc.constantFrom('192.0.2.1', '2001:db8::1');
  const rows = fc.array(fc.tuple(fc.integer({ min: NINE, max: NINE + 3599 }), client, url), { minLength: 1 });
  return holds(
    fc.asyncProperty(rows, async (drawn) => {
      const written = drawn.map((row) => [...row, format === 'umass' ? undefined : 1000 + row[2].charCodeAt(1)]);
      const header = format === 'request-csv' ? ['URL;Bytes;Client IP;Time'] : [];
      const trace = await read(lines(...header, ...written.map(WRITERS[format])));
      expect(requestsOf(trace)).toEqual(written.toSorted((a, b) => a[0] - b[0]));
      expect(trace).toMatchObject({ format, skipped: [], warnings: [], wallClock: true });
    }),
    25,
  );
});

describe('a web log', () => {
  const line = (request, status, size, lead = '192.0.2.1') =>
    `${lead} - - [14/Mar/2026:09:00:00 +0000] "${request}" ${status} ${size}`;

  test('gives only what a cache could answer, each object at its full size', async () => {
    const others = [line('POST /a HTTP/1.1', 200, 9), line('GET /b HTTP/1.1', 404, 9), line('\\x16\\x03', 400, 0)];
    const parts = [
      line('GET /a HTTP/1.1', 304, '-'),
      line('GET /a HTTP/1.1', 200, 500),
      line('GET /a HTTP/1.1', 206, 10),
    ];
    const trace = await read(lines(...others, ...others, ...parts));
    expect(requestsOf(trace)).toEqual(Array(3).fill([NINE, '192.0.2.1', '/a', 500]));
    expect(trace.skipped.map(({ count }) => count)).toEqual([2, 2, 2]);
    expect(trace.warnings).toEqual([expect.stringContaining('only a range (206): 1')]);
  });

  test('keeps virtual hosts apart', async () => {
    const log = ['a', 'b'].map((host) => line('GET /x HTTP/1.1', 200, 5, `${host}.example.edu:443 192.0.2.1`));
    expect(await read(lines(...log))).toMatchObject({
      objectNames: ['a.example.edu/x', 'b.example.edu/x'],
      clientNames: ['192.0.2.1'],
    });
  });

  test('with nothing to cache says why', async () => {
    const { message } = await refusalOf(read(lines(line('POST /a HTTP/1.1', 200, 9))));
    expect(message).toMatch(/no requests; 1 skipped: the method is not GET/);
  });
});

test('rotated logs are merged by time', async () => {
  const file = (time, url) => lines(WRITERS.squid([time, '192.0.2.1', url, 5]));
  const trace = await readRequests([
    folderOf({ 'access.log': file(NINE + 9, '/new'), 'access.log.1': file(NINE, '/old') }),
  ]);
  expect(trace.objectNames).toEqual(['/old', '/new']);
});

test("the agent's passes are left out", async () => {
  const hit = WRITERS['agent-log']([NINE, 'c1', '/a', 5]);
  expect(await read(lines(hit, hit.replace('hit', 'pass')))).toMatchObject({
    objects: { length: 1 },
    skipped: [{ count: 1 }],
  });
});

describe('a table', () => {
  test('needs no times, and scales sizes by their unit', async () => {
    const trace = await read(lines('id,size (kB)', '7,1.5', '8,2', '7,1.5'));
    expect(requestsOf(trace).map((row) => row.join())).toEqual([',,7,1500', ',,8,2000', ',,7,1500']);
  });

  test('takes --columns, unless those are for the mobility trace', async () => {
    const content = lines('When,What,url', '03/04/2026 09:00,a,/x');
    const names = async (hints) => (await read(content, { timeFormat: 'dmy', ...hints })).objectNames;
    expect(await names({ columns: 'time=When,object=What', mobility: ['m'] })).toEqual(['a']);
    expect(await names({ columns: 'time=Seen', mobility: ['m'] })).toEqual(['/x']);
    expect(await names({ columns: 'time=Seen', requestColumns: 'object=2' })).toEqual(['What', 'a']);
    const { times } = await read(content, { columns: 'time=When', timeFormat: 'dmy', requestTimeFormat: 'mdy' });
    expect(iso(times[0])).toBe('2026-03-04T09:00:00.000Z');
  });

  test.each([
    ['row numbers', lines('id,thing,size', '1,a,5', '2,a,5'), /"id" differs in every row.*--columns object=NAME/],
    ['unknown names', lines('when,thing', '1,a'), /--columns object=NAME/],
    ['associations', lines('time,client,ap', '1,a,P'), /looks like a mobility trace/],
  ])('with %s is refused', async (_, content, message) => {
    expect((await refusalOf(read(content))).message).toMatch(message);
  });
});

test('the table of names agrees with a Map', () => {
  const key = fc.string({ unit: fc.constantFrom(...'ab\0þÿ\u01fe\uffff'), maxLength: 4 });
  holds(
    fc.property(fc.array(key, { maxLength: 300, size: 'max' }), (keys) => {
      const [table, map] = [new TextTable(), new Map()];
      for (const [value, text] of keys.entries()) {
        expect(table.get(text)).toBe(map.get(text) ?? -1);
        if (!map.has(text)) table.add(text, map.set(text, value).get(text));
      }
    }),
    20,
  );
});

test('names with one hash stay apart', async () => {
  // A known collision of 32-bit FNV-1a.
  expect((await read(lines('costarring', 'liquid', 'costarring'))).objects).toEqual(Int32Array.of(0, 1, 0));
});
