import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { cacheBefore } from './support/edge.js';
import { bodyOf, bytesOf, FRESH, files, MiB, reply } from './support/origin.js';

const WEAKLY_TAGGED = { ...FRESH, etag: 'W/"1"', 'last-modified': 'Mon, 06 Jan 2020 09:00:00 GMT' };
const SMALL_OBJECTS = { maxObjectSize: '1MiB' };

/** Each part of a 206, with the place that it claims in the file. */
function partsOf({ headers, body }) {
  const boundary = /^multipart\/byteranges; boundary=(.+)$/.exec(headers['content-type'] ?? '')?.[1];
  const spanIn = (text) => /bytes (\d+)-(\d+)\//.exec(text).slice(1).map(Number);
  if (!boundary) return [{ span: spanIn(headers['content-range']), bytes: body }];
  const [before, ...parts] = `\r\n${body.toString('latin1')}`.split(`\r\n--${boundary}`);
  expect([before, parts.pop()]).toEqual(['', '--\r\n']);
  return parts.map((part) => {
    const start = part.indexOf('\r\n\r\n') + 4;
    return { span: spanIn(part.slice(0, start)), bytes: Buffer.from(part.slice(start), 'latin1') };
  });
}

describe('ranges', () => {
  it.each([
    ['a small file', 5000, () => ({})],
    ['slices in memory, evicted as they are read', 3.5 * MiB, () => ({ ...SMALL_OBJECTS, cacheSize: '3MiB' })],
    ['slices on disk', 3.5 * MiB, () => ({ ...SMALL_OBJECTS, data: scratchFolder(), memorySize: '1KB' })],
    ['a whole file on disk', 2.5 * MiB, () => ({ data: scratchFolder(), memorySize: '1.5MiB' })],
  ])("give exactly the origin's bytes of %s", async (_, length, options) => {
    const { edge } = await cacheBefore(files(length), options());
    const bodies = Object.fromEntries(['/a', '/b', '/c'].map((path) => [path, bodyOf(path, length)]));
    await edge.get('/a');
    const nearEdge = fc
      .tuple(fc.constantFrom(0, MiB, 2 * MiB, length), fc.integer({ min: -2, max: 2 }))
      .map(([edge, step]) => Math.max(0, edge + step));
    const position = fc.oneof(nearEdge, fc.nat(length));
    const range = fc.oneof(
      fc.tuple(position, position).map((ends) => {
        const [first, last] = ends.sort((one, other) => one - other);
        return { text: `${first}-${last}`, first, last: Math.min(last, length - 1) };
      }),
      position.map((first) => ({ text: `${first}-`, first, last: length - 1 })),
      position.map((size) => ({ text: `-${size}`, first: Math.max(0, length - size), last: length - 1 })),
    );
    const request = [fc.constantFrom(...Object.keys(bodies)), fc.array(range, { minLength: 1, maxLength: 3 })];
    const property = fc.asyncProperty(...request, async (path, ranges) => {
      const answer = await edge.get(path, { range: `bytes=${ranges.map(({ text }) => text).join(', ')}` });
      const wanted = ranges.filter(({ first, last }) => first <= last);
      expect(answer.status).toBe(wanted.length > 0 ? 206 : 416);
      if (wanted.length === 0) expect(answer.headers['content-range']).toBe(`bytes */${length}`);
      const parts = wanted.length > 0 ? partsOf(answer) : [];
      for (const { span, bytes } of parts) expect(bytes.equals(bodies[path].subarray(span[0], span[1] + 1))).toBe(true);
      for (const { first, last } of wanted) {
        expect(parts.some(({ span }) => span[0] <= first && last <= span[1])).toBe(true);
      }
    });
    await fc.assert(property, { seed: 4, numRuns: 40 });
  });

  it('fetch only the slices that a seek in a 2 GB lecture needs', async () => {
    const length = 2_000_000_000;
    const { edge, origin } = await cacheBefore(files(length));
    const [first, last] = [1500 * MiB + 17, 1502 * MiB - 1];
    for (const outcome of ['fwd=uri-miss', 'hit']) {
      const { body, cache } = await edge.get('/talk.mp4', { range: `bytes=${first}-${last}` });
      expect([body.equals(bytesOf('/talk.mp4', first, last)), cache]).toEqual([true, expect.stringContaining(outcome)]);
    }
    const tail = await edge.get('/talk.mp4', { range: 'bytes=-10' });
    expect(tail.body).toEqual(bytesOf('/talk.mp4', length - 10, length - 1));
    expect(tail.cache).toContain('fwd=partial');
    const slices = origin.requests.map(({ headers }) => Number(/\d+/.exec(headers.range)[0]) / MiB);
    expect(slices).toEqual([1500, 1501, 1907]);
  });

  it('complete a large file from the slices at hand', async () => {
    const { edge } = await cacheBefore(files(4 * MiB), SMALL_OBJECTS);
    await edge.get('/talk.mp4', { range: `bytes=${2 * MiB}-${2 * MiB}` });
    const { status, body } = await edge.get('/talk.mp4');
    expect([status, body.equals(bodyOf('/talk.mp4', 4 * MiB))]).toEqual([200, true]);
    expect(edge.totals().originBytes).toBe(4 * MiB);
  });

  it('are stored under a weak tag where the date is strong', async () => {
    const { edge } = await cacheBefore(files(100 * MiB, WEAKLY_TAGGED));
    const range = `bytes=${50 * MiB}-${51 * MiB + 9}`;
    await edge.get('/talk.mp4', { range });
    const { body, cache } = await edge.get('/talk.mp4', { range });
    expect(body.equals(bytesOf('/talk.mp4', 50 * MiB, 51 * MiB + 9))).toBe(true);
    expect(cache).toContain('hit');
  });

  it('never join slices of two versions', async () => {
    let version = '1';
    const { edge } = await cacheBefore(
      (...call) => files(4 * MiB, { ...FRESH, etag: `"${version}"` }, version)(...call),
      SMALL_OBJECTS,
    );
    await edge.get('/talk.mp4', { range: 'bytes=0-9' });
    version = '2';
    await expect(edge.open('/talk.mp4').then(buffer)).rejects.toThrow();
    expect((await edge.get('/talk.mp4')).body.equals(bodyOf('/talk.mp42', 4 * MiB))).toBe(true);
    version = '3';
    await edge.get('/other.mp4', { range: 'bytes=0-9' });
    version = '4';
    const later = await edge.get('/other.mp4', { range: `bytes=${MiB}-${MiB + 9}` });
    expect([later.headers.etag, later.body]).toEqual(['"4"', bytesOf('/other.mp44', MiB, MiB + 9)]);
  });

  it.each([
    ['has no validator', FRESH],
    ['has a weak tag and a coding', { ...WEAKLY_TAGGED, 'content-encoding': 'gzip' }],
    ['has only a weak tag', { ...FRESH, etag: 'W/"1"' }],
    ['is private', { 'cache-control': 'private', etag: '"1"' }],
  ])('are passed on as asked where the file %s', async (_, headers) => {
    const { edge, origin } = await cacheBefore(files(4 * MiB, headers), SMALL_OBJECTS);
    const whole = await edge.get('/other.mp4', { range: 'bytes=0-' });
    expect(whole.headers['content-range']).toBe(`bytes 0-${4 * MiB - 1}/${4 * MiB}`);
    for (const first of [5, 2 * MiB]) {
      const answer = await edge.get('/talk.mp4', { range: `bytes=${first}-${first + MiB}` });
      expect(answer.body.equals(bytesOf('/talk.mp4', first, first + MiB))).toBe(true);
    }
    expect(origin.requests.filter(({ url }) => url === '/talk.mp4')).toHaveLength(3);
  });

  it('are cut from a small file whose origin knows none, while its large files still arrive whole', async () => {
    const { edge } = await cacheBefore((request, response) => {
      const body = bodyOf(request.url, request.url === '/small' ? 5000 : 4 * MiB);
      reply({ ...FRESH, etag: '"1"' }, 200, body)(request, response);
    }, SMALL_OBJECTS);
    expect((await edge.get('/small', { range: 'bytes=10-19' })).body).toEqual(bytesOf('/small', 10, 19));
    for (const _ of [1, 2]) expect((await edge.get('/large')).body.equals(bodyOf('/large', 4 * MiB))).toBe(true);
  });

  it.each([
    [{ range: 'bytes=0-9', 'if-range': '"1"' }, 206],
    [{ range: 'bytes=0-9', 'if-range': '"0"' }, 200],
    [{ range: 'bytes=0-9', 'if-range': 'W/"1"' }, 200],
    [{ range: 'bytes=9-0' }, 200],
    [{ range: 'lines=0-9' }, 200],
    [{ range: `bytes=${Array.from({ length: 33 }, (_, part) => `${part * 2}-${part * 2}`)}` }, 200],
    [{ range: `bytes=${'9'.repeat(30)}-` }, 416],
  ])('are honoured, ignored or refused alike on a miss and a hit (case %#)', async (headers, status) => {
    const { edge } = await cacheBefore(files(5000));
    expect((await edge.get('/file', headers)).status).toBe(status);
    await edge.get('/file');
    expect((await edge.get('/file', headers)).status).toBe(status);
  });
});
