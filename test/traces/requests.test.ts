import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readRequests } from '../../traces/read-requests.js';
import { scratchFile } from '../support/scratch.js';
import { folderOf, holds, lines, oracleRecords, refusalOf } from './support.js';

const read = (content) => readRequests([scratchFile('requests', content)]);

function denseIds(keys) {
  const ids = new Map([...new Set(keys)].map((key, id) => [key, id]));
  return Int32Array.from(keys, (key) => ids.get(key));
}

describe('one key a line', () => {
  test('any keys are numbered by first appearance', () => {
    const keys = fc.array(fc.stringMatching(/^[a-c/]{0,2}[0-2]$/), { minLength: 1 });
    return holds(
      fc.asyncProperty(keys, async (written) => {
        expect((await read(written.join('\r\n'))).objects).toEqual(denseIds(written));
      }),
    );
  });

  test.each([
    ['a heading', lines('Object ID', '7', '8', '7')],
    ['an unknown heading', lines('lbn', '7', '8', '7')],
    ['a sep line and empty cells', lines('sep=;', 'key;', '7;', '"8";', '7;')],
    ['a code fence and comments', lines('```', '# keys', '#a', '', '#b', '#a', '```')],
    ['numbers above 2^53', lines('9007199254740992', '9007199254740993', '9007199254740992')],
    ['a comma in a key', lines('/a', '/b,c', '/a')],
  ])('with %s', async (_, content) => {
    expect(await read(content)).toMatchObject({
      objects: Int32Array.of(0, 1, 0),
      objectCount: 2,
      skipped: [],
      format: 'key-lines',
    });
  });

  test('a line with more on it is skipped and counted', async () => {
    expect((await read(lines('7', '8', '2 rows'))).skipped).toMatchObject([{ count: 1 }]);
  });

  test.each([
    ['CSV', lines('1,7,512', '2,8,512')],
    ['a log', lines('1189828805.2 10.0.0.1 GETVIDEO abc', '1189828806.2 10.0.0.1 GETVIDEO abd')],
    ['JSON Lines', lines('{"what":1}', '{"what":2}')],
    ['a JSON array', lines('[', '1', ']')],
    ['other binary records', Buffer.from(Uint32Array.from({ length: 600 }, (_, i) => i + 65).buffer)],
    ['zeros', Buffer.alloc(240)],
    ['rounded ids', lines('4.29E+17', '4.29E+17')],
  ])('%s is not taken for keys', async (_, content) => {
    expect((await refusalOf(read(content))).code).toBe('ROAMCACHE_BAD_FILE');
  });
});

describe('oracleGeneral', () => {
  test('any records keep their ids apart, with times and first sizes', () => {
    const half = fc.constantFrom(0n, 1n, 2n ** 21n, 2n ** 31n, 2n ** 32n - 1n);
    const record = fc.record({
      id: fc.tuple(half, half).map(([high, low]) => (high << 32n) | low),
      size: fc.integer({ min: 1, max: 2 ** 32 - 1 }),
      time: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
      next: fc.constantFrom(-1n, 5n, 2n ** 63n - 1n),
    });
    return holds(
      fc.asyncProperty(fc.array(record, { minLength: 1 }), async (records) => {
        const trace = await read(oracleRecords(records));
        const ids = records.map(({ id }) => id);
        expect(trace.objects).toEqual(denseIds(ids));
        expect([...trace.times]).toEqual(records.map(({ time }) => time));
        expect([...trace.sizes]).toEqual([...new Set(ids)].map((id) => records[ids.indexOf(id)].size));
      }),
    );
  });

  test('records run on across chunks, gzip and files', async () => {
    const ids = Array.from({ length: 30_000 }, (_, i) => 2n ** 63n + BigInt((i * 7919) % 20_011));
    const bytes = oracleRecords(ids.map((id) => ({ id })));
    const trace = await readRequests([folderOf({ a: bytes, b: gzipSync(bytes) })]);
    expect(trace.objects).toEqual(denseIds([...ids, ...ids]));
  });

  test('a first time that looks like a byte-order mark does not mislead', async () => {
    expect((await read(oracleRecords([{ id: 1n, time: 0xfeff }]))).format).toBe('oracle-general');
  });

  test('records of size zero are skipped and counted', async () => {
    const trace = await read(oracleRecords([{ id: 1n }, { id: 2n, size: 0 }]));
    expect(trace).toMatchObject({ objectCount: 1, skipped: [{ reason: 'the size is zero', count: 1 }] });
  });

  test('a cut or spoilt file is refused', async () => {
    const bytes = oracleRecords(Array(2000).fill({ id: 1n }));
    expect((await refusalOf(read(bytes.subarray(0, 58)))).message).toMatch(/record 3 has 10 of 24 bytes/);
    expect((await refusalOf(read(bytes.fill('text', 24 * 1500)))).message).toMatch(/record 1501 is not/);
  });

  test('cannot be joined to keys', async () => {
    const folder = folderOf({ a: oracleRecords([{ id: 1n }]), b: lines('1') });
    expect((await refusalOf(readRequests([folder]))).message).toMatch(/is key-lines, but the files before/);
  });
});
