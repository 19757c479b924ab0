import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  edgeWith,
  live,
  numbered,
  ORIGIN,
  onDemand,
  PUBLIC,
  playlist,
  segments,
  testEdge,
} from './follower-support.js';

describe('on-demand HLS', () => {
  test('resolves relative, root-relative and public URLs', () => {
    const uris = ['a.ts', '../b c.ts', '/c.ts?k=%7e#part', `${PUBLIC}d.ts`, '//origin.test/é.ts'];
    const edge = edgeWith({ 'x/y/i.m3u8': onDemand(segments(uris)) });
    expect(edge.walk('x/y/a.ts')).toEqual(['x/y/a.ts', 'x/b%20c.ts', 'c.ts?k=%7e', 'd.ts', '%C3%A9.ts']);
    expect(edge.ask('%C3%A9.ts')).toBeNull();
  });

  test('names nothing in place of a segment or init segment on an unlisted origin', () => {
    const uris = ['1.ts', 'http://ads.test/ad.ts', '2.ts'];
    const elsewhere = '#EXT-X-MAP:URI="http://ads.test/init.mp4"';
    const edge = edgeWith({ 'i.m3u8': onDemand(segments(uris), elsewhere, segments(['3.ts'])) });
    expect(edge.ask('1.ts')).toBeNull();
    expect(edge.ask('2.ts')).toEqual(['3.ts']);
  });

  test('lists a new init segment until the client has fetched it', () => {
    const map = (uri) => `#EXT-X-MAP:URI="${uri}"`;
    const edge = edgeWith({
      'i.m3u8': onDemand(map('a.mp4'), segments(['1.m4s', '2.m4s']), map('b.mp4'), segments(['3.m4s', '4.m4s'])),
    });
    expect(edge.ask('a.mp4')).toEqual(['1.m4s']);
    expect(edge.ask('1.m4s')).toEqual(['2.m4s']);
    expect(edge.ask('2.m4s')).toEqual(['3.m4s', 'b.mp4']);
    expect(edge.ask('b.mp4')).toEqual(['3.m4s']);
  });

  test('passes over gaps and keeps its place where a file is listed twice', () => {
    const edge = edgeWith({
      'i.m3u8': onDemand(segments(['1.ts', 'ad.ts', '2.ts']), '#EXT-X-GAP', segments(['lost.ts', 'ad.ts', '3.ts'])),
    });
    expect(edge.walk('1.ts')).toEqual(['1.ts', 'ad.ts', '2.ts', 'ad.ts', '3.ts']);
  });

  test('follows byte ranges, with or without offsets, and requests that join several', () => {
    const ranges = fc.array(fc.tuple(fc.integer({ min: 1, max: 2 ** 34 }), fc.boolean()), { minLength: 3 });
    fc.assert(
      fc.property(ranges, (entries) => {
        let offset = 700;
        const expected = [];
        const lines = entries.flatMap(([length, explicit], index) => {
          const tag = `#EXT-X-BYTERANGE:${length}${explicit || index === 0 ? `@${offset}` : ''}`;
          expected.push(`f.mp4@${offset}-${offset + length - 1}`);
          offset += length;
          return ['#EXTINF:4,', tag, 'f.mp4'];
        });
        const edge = edgeWith({ 'i.m3u8': onDemand('#EXT-X-MAP:URI="f.mp4",BYTERANGE="700@0"', lines) });
        expect(edge.walk('f.mp4@0-699').slice(1)).toEqual(expected);
        expect(edge.ask(`f.mp4@0-${expected[1].split('-')[1]}`)).toEqual([expected[2]]);
      }),
      { seed: 3, numRuns: 50 },
    );
  });

  test('substitutes defined, imported and query variables', () => {
    const edge = edgeWith({
      'm.m3u8': playlist(
        '#EXT-X-DEFINE:NAME="dir",VALUE="hd"',
        '#EXT-X-STREAM-INF:BANDWIDTH=1',
        '{$dir}.m3u8?key=k%31',
      ),
      'hd.m3u8?key=k%31': onDemand(
        '#EXT-X-DEFINE:IMPORT="dir"',
        '#EXT-X-DEFINE:QUERYPARAM="key"',
        '#EXT-X-MAP:URI="{$dir}/init.mp4"',
        segments(['{$dir}/1.m4s?key={$key}']),
      ),
    });
    expect(edge.walk('hd/init.mp4')).toEqual(['hd/init.mp4', 'hd/1.m4s?key=k1']);
  });

  test('reads a byte-order mark, CRLF, comments and stray spaces', () => {
    const text = onDemand('# made by hand', '', segments([' 1.ts ', '2.ts\t']));
    expect(edgeWith({ 'i.m3u8': `\ufeff${text.replaceAll('\n', '\r\n')}` }).ask('1.ts')).toEqual(['2.ts']);
  });

  test.each([
    [onDemand('1.ts'), 'line 3: a segment must follow EXTINF'],
    [onDemand('#EXTINF:four,', '1.ts'), 'line 3: the duration in EXTINF must be a number of seconds, not "four"'],
    [onDemand('#EXT-X-BYTERANGE:10', segments(['1.ts'])), 'must follow a range of the same file'],
    [onDemand(segments(['{$nowhere}.ts'])), 'defined before its use'],
    [onDemand('#EXT-X-DEFINE:IMPORT="dir"'), 'defined by a master playlist'],
    [onDemand(segments(['1.ts']), '#EXT-X-MEDIA-SEQUENCE:4'), 'must precede the segments'],
    [playlist(segments(['1.ts'])), 'must have EXT-X-TARGETDURATION'],
    [Buffer.from(`\ufeff${onDemand()}`, 'utf16le'), 'must be in UTF-8'],
    ['\n', 'it is empty'],
    ['Not found', 'neither #EXTM3U nor'],
  ])('says why it refuses a playlist (%#)', (body, problem) => {
    expect(testEdge().read('i.m3u8', body)).toEqual({
      live: false,
      maxAge: 1,
      problem: expect.stringContaining(problem),
    });
  });
});

describe('live HLS', () => {
  const windowOf = (from, to) => live(from, segments(numbered(from, to, (n) => `s${n}.ts`)));

  test('is fresh for half a target duration, and on-demand once it ends', () => {
    const edge = testEdge();
    expect(edge.load('i.m3u8', windowOf(1, 3))).toEqual({ live: true, maxAge: 2 });
    expect(edge.need('s1.ts').objects[0].realTime).toBe(true);
    expect(edge.load('i.m3u8', `${windowOf(1, 3)}#EXT-X-ENDLIST`)).toEqual({ live: false, maxAge: Infinity });
    expect(edge.need('s2.ts').objects[0].realTime).toBe(false);
    expect(edge.ask('s3.ts')).toBeNull();
  });

  test('continues counted names of any size and padding', () => {
    const counter = fc.oneof(fc.constantFrom(7n, 97n, 2n ** 32n - 2n, 2n ** 53n - 2n), fc.bigInt(0n, 2n ** 63n));
    fc.assert(
      fc.property(counter, counter, fc.nat(12), (sequence, first, width) => {
        const name = (n) => `720p/v2_${`${first + BigInt(n)}`.padStart(width, '0')}.m4s?k=1`;
        const edge = edgeWith({ 'i.m3u8': live(sequence, segments(numbered(0, 2, name))) });
        expect(edge.walk(name(0))).toEqual(numbered(0, 5, name));
      }),
      { seed: 4, numRuns: 60 },
    );
  });

  test.each([
    ['time stamps', segments(['t1000.ts', 't1004.ts', 't1008.ts'])],
    ['signatures', segments(['1.ts?s=af', '2.ts?s=c0', '3.ts?s=9e'])],
    ['numeric signatures', segments(['1.ts?s=51', '2.ts?s=17', '3.ts?s=80'])],
    ['one name', segments(['1.ts'])],
    ['names before a discontinuity', [...segments(['1.ts', '2.ts']), '#EXT-X-DISCONTINUITY', ...segments(['3.ts'])]],
  ])('infers nothing from %s', (_, lines) => {
    expect(edgeWith({ 'i.m3u8': live(1, lines) }).ask(lines.at(-1))).toBeNull();
  });

  test('a reload supplies what could not be inferred, and corrects what was', () => {
    const edge = edgeWith({ 'i.m3u8': windowOf(1, 2) });
    expect(edge.ask('s2.ts')).toEqual(['s3.ts']);
    edge.load('i.m3u8', live(1, segments(['s1.ts', 's2.ts', 'ad.ts'])));
    expect(edge.follower.needOf('phone').objects[0].url).toBe(`${ORIGIN}ad.ts`);
  });

  test('still follows a client just behind the window, but does not keep the past for ever', () => {
    const edge = testEdge();
    for (let first = 1; first <= 30; first++) edge.load('i.m3u8', windowOf(first, first + 2));
    expect(edge.ask('s28.ts')).toEqual(['s29.ts']);
    expect(edge.ask('s5.ts')).toBeUndefined();
  });

  test('ignores a late answer, but believes a restart', () => {
    const edge = edgeWith({ 'i.m3u8': windowOf(50, 52) });
    edge.load('i.m3u8', windowOf(1, 3));
    expect(edge.ask('s51.ts')).toEqual(['s52.ts']);
    edge.wait(11);
    edge.load('i.m3u8', windowOf(1, 3));
    expect(edge.ask('s1.ts')).toEqual(['s2.ts']);
  });

  test('a torn reload leaves the last good copy in use', () => {
    const edge = edgeWith({ 'i.m3u8': windowOf(1, 3) });
    expect(edge.read('i.m3u8', '')).toMatchObject({ live: true, maxAge: 1 });
    expect(edge.ask('s1.ts')).toEqual(['s2.ts']);
  });

  test('a delta update keeps the segments and the init segment it skips', () => {
    const edge = edgeWith({ 'i.m3u8?k=1': live(1, '#EXT-X-MAP:URI="i.mp4"', segments(['a.m4s', 'b.m4s', 'c.m4s'])) });
    edge.load('i.m3u8?k=1&_HLS_skip=YES', live(2, '#EXT-X-SKIP:SKIPPED-SEGMENTS=2', segments(['d.m4s'])));
    expect(edge.walk('b.m4s')).toEqual(['b.m4s', 'c.m4s', 'd.m4s']);
  });

  test('a delta update alone gives the segments it lists', () => {
    const edge = edgeWith({
      'i.m3u8?_HLS_skip=YES': live(2, '#EXT-X-SKIP:SKIPPED-SEGMENTS=9', segments(['d.ts', 'e.ts'])),
    });
    expect(edge.ask('d.ts')).toEqual(['e.ts']);
  });
});

describe('low-latency HLS', () => {
  const CONTROL = ['#EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES', '#EXT-X-PART-INF:PART-TARGET=1'];
  const part = (uri, more = '') => `#EXT-X-PART:DURATION=1,URI="${uri}"${more}`;
  const hint = (uri, more = '') => `#EXT-X-PRELOAD-HINT:TYPE=PART,URI="${uri}"${more}`;
  /** Segment 9 whole, 10 and 11 with their four parts each, and 12 with two parts and a hint of the third. */
  const inParts = (name) =>
    live(
      9,
      CONTROL,
      segments(['s9.m4s']),
      ...[10, 11].map((n) => [...numbered(0, 3, (p) => part(name(n, p))), ...segments([`s${n}.m4s`])]),
      part(name(12, 0)),
      part(name(12, 1)),
      hint(name(12, 2)),
    );
  const byPlace = (segment, index) => `s${segment}.${index}.m4s`;
  const byCount = (segment, index) => `p${4 * segment + index}.m4s`;

  test.each([[byPlace], [byCount]])('follows parts to the hint and beyond (%#)', (name) => {
    const edge = edgeWith({ 'i.m3u8': inParts(name) });
    expect(edge.walk(name(11, 2))).toEqual(numbered(46, 53, (n) => name(Math.floor(n / 4), n % 4)));
    expect(edge.need(name(12, 0)).interval).toBe(1);
  });

  test('infers no part where segments differ in how many they have', () => {
    const edge = edgeWith({ 'i.m3u8': inParts(byPlace).replace(`${part('s10.3.m4s')}\n`, '') });
    expect(edge.ask('s12.2.m4s')).toBeNull();
  });

  test('only a client that makes blocking reloads goes from segments to parts', () => {
    const edge = edgeWith({ 'i.m3u8': inParts(byPlace) });
    expect(edge.ask('s11.m4s')).toEqual(['s12.m4s']);
    edge.ask('i.m3u8?_HLS_msn=12&_HLS_part=2');
    expect(edge.ask('s10.m4s')).toEqual(['s11.m4s']);
    expect(edge.ask('s11.m4s')).toEqual(['s12.0.m4s']);
  });

  test("tells parts that are ranges from their parent's file, and names no open range", () => {
    const parts = (uri) => [part(uri, ',BYTERANGE="50@0"'), part(uri, ',BYTERANGE="70"')];
    const edge = edgeWith({
      'i.m3u8': live(
        1,
        CONTROL,
        parts('a.mp4'),
        segments(['a.mp4', 'b.mp4']),
        parts('c.mp4'),
        hint('c.mp4', ',BYTERANGE-START=120'),
      ),
    });
    expect(edge.walk('a.mp4@0-49')).toEqual(['a.mp4@0-49', 'a.mp4@50-119', 'b.mp4']);
    expect(edge.ask('a.mp4@0-')).toEqual(['b.mp4']);
    expect(edge.ask('c.mp4@50-119')).toBeNull();
  });

  test('a hinted init segment is needed with the hinted part', () => {
    const edge = edgeWith({
      'i.m3u8': live(1, CONTROL, part('a.m4s'), hint('b.m4s'), '#EXT-X-PRELOAD-HINT:TYPE=MAP,URI="new.mp4"'),
    });
    expect(edge.ask('a.m4s')).toEqual(['b.m4s', 'new.mp4']);
  });

  test.each([
    ['', 0.5],
    ['?_HLS_skip=YES', 0.5],
    ['?_HLS_msn=11', 24],
    ['?_HLS_msn=12&_HLS_part=1', 24],
    ['?_HLS_msn=12&_HLS_part=2', 0.5],
    ['?_HLS_msn=12', 0.5],
  ])('the answer to "%s" is fresh for %d s', (query, maxAge) => {
    const edge = testEdge();
    expect(edge.load(`i.m3u8${query}`, inParts(byPlace))).toEqual({ live: true, maxAge });
    expect(edge.follower.hasManifest(`${ORIGIN}i.m3u8?_HLS_msn=99`)).toBe(true);
  });

  test('an origin that does not block gets no longer life for a blocking URL', () => {
    expect(testEdge().load('i.m3u8?_HLS_msn=1', live(1, segments(['a.ts', 'b.ts']))).maxAge).toBe(2);
  });
});
