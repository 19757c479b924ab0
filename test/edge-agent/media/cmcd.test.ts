import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCmcd } from '../../../edge-agent/media/cmcd.js';
import { edgeWith, LECTURE, ORIGIN, onDemand, PUBLIC, testEdge } from './follower-support.js';

const fromHeader = (text) => readCmcd('/a.m4s', { 'cmcd-request': text }).cmcd;

describe('reading CMCD', () => {
  test('joins the four headers', () => {
    const { url, cmcd } = readCmcd('/a.m4s?x=1', {
      'cmcd-object': 'br=800,d=2002,ot=v',
      'cmcd-request': 'bl=9000,nor="b.m4s",nrr="10-19",su',
      'cmcd-session': 'sid="s,1",st=l',
      'cmcd-status': 'bs',
    });
    expect(url).toBe('/a.m4s?x=1');
    expect(cmcd).toEqual({
      sessionId: 's,1',
      objectType: 'v',
      live: true,
      seconds: 2.002,
      bitRate: 800_000,
      next: [{ reference: 'b.m4s', range: '10-19' }],
    });
  });

  test('undoes both encodings of a version 1 path in the query', () => {
    const data = `nor="${encodeURIComponent('../hi/b%20c.m4s?k=a%2Fb')}",st=v`;
    const { url, cmcd } = readCmcd(`/lo/a.m4s?CMCD=${encodeURIComponent(data)}`, {});
    expect(url).toBe('/lo/a.m4s');
    expect(cmcd).toMatchObject({ live: false, next: [{ reference: '../hi/b%20c.m4s?k=a%2Fb' }] });
  });

  test('leaves a version 1 path alone that the player did not encode', () => {
    expect(fromHeader('nor="b.m4s?k=a%2Fb"').next[0].reference).toBe('b.m4s?k=a%2Fb');
  });

  test("reads version 2's lists, whose paths are not encoded again", () => {
    const query = new URLSearchParams({ CMCD: 'br=(900;v 64;a),nor=("b%2F.m4s";x;r="5-9" "c.m4s"),st=ll,v=2' });
    expect(readCmcd(`/a?${query}`, {}).cmcd).toMatchObject({
      bitRate: 900_000,
      live: true,
      next: [{ reference: 'b%2F.m4s', range: '5-9' }, { reference: 'c.m4s' }],
    });
  });

  test('keeps the good keys among bad and custom ones', () => {
    const cmcd = fromHeader('edu.campus-roomName="a \\" ,d=9",d=NaN,br=-3,ot=VIDEO,nor=bare,sid="ok"');
    expect(cmcd).toEqual({ sessionId: 'ok', next: [] });
  });

  test('ignores data that is too long, but still takes it out of the URL', () => {
    expect(readCmcd(`/a?CMCD=${'d=1,'.repeat(5000)}`, {})).toEqual({ url: '/a' });
  });

  test('leaves every other byte of the query as it was', () => {
    const pair = fc.oneof(
      fc.constantFrom('', 'xCMCD=1', 'cmcd=1', 'a=%7e+b', 'u=?CMCD=2'),
      fc.stringMatching(/^[ -%'-~]*$/),
    );
    const pairs = fc.array(
      pair.filter((text) => !text.startsWith('CMCD=')),
      { minLength: 1 },
    );
    fc.assert(
      fc.property(pairs, fc.nat(), fc.string(), (others, place, data) => {
        const all = others.toSpliced(place % (others.length + 1), 0, `CMCD=${encodeURIComponent(data)}`);
        expect(readCmcd(`/a?${all.join('&')}`, {}).url).toBe(`/a?${others.join('&')}`);
      }),
      { seed: 1 },
    );
  });
});

describe('following hints', () => {
  test.each([
    ['nor="2.m4s"', 'show/lo/2.m4s'],
    ['nor="..%2Fhi%2F2.m4s"', 'show/hi/2.m4s'],
    ['nor="%2Fshow%2Flo%2F2.m4s"', 'show/lo/2.m4s'],
    ['nor="/other/2.m4s"', 'other/2.m4s'],
    ['nor="show%2Flo%2F2.m4s"', 'show/lo/2.m4s'],
    [`nor="${PUBLIC}2.m4s"`, '2.m4s'],
    ['nrr="100-199"', 'show/lo/1.m4s@100-199'],
    ['nor=("2.m4s";r="0-49" "3.m4s"),v=2', 'show/lo/2.m4s@0-49'],
  ])('%s', (cmcd, next) => {
    expect(testEdge().ask('show/lo/1.m4s', { cmcd })).toEqual([next]);
  });

  test.each([
    'nor="%2F%2Felsewhere.test%2F2.m4s"',
    'nor="http://elsewhere.test/2.m4s"',
    'nor="http://user:word@origin.test/2.m4s"',
    'nor="file:///2.m4s"',
    'nor="1.m4s"',
    'nrr="9-1"',
    'nor="2.m4s",ot=m',
    'nor="2.key",ot=k',
  ])('nothing comes of %s', (cmcd) => {
    expect(testEdge().ask('1.m4s', { cmcd })).toBeUndefined();
  });

  test('open and suffix ranges end with the file, and are never huge', () => {
    const edge = testEdge();
    expect(edge.ask('a.mp4', { cmcd: 'nrr="0-"' })).toEqual([`a.mp4@0-${2 ** 24 - 1}`]);
    edge.follower.noteSize(`${ORIGIN}a.mp4`, 1000);
    expect(edge.ask('a.mp4', { cmcd: 'nrr="600-"' })).toEqual(['a.mp4@600-999']);
    expect(edge.ask('a.mp4', { cmcd: 'nrr="-100"' })).toEqual(['a.mp4@900-999']);
  });

  test('hints alone give one entry a track, with size, interval and liveness, until they end', () => {
    const edge = testEdge();
    edge.ask('a1.m4s', { cmcd: 'ot=a,br=64,d=2000,st=l,nor="a2.m4s"' });
    expect(edge.need('v1.m4s', { cmcd: 'ot=v,br=800,d=3000,st=l,nor="v2.m4s"' })).toEqual({
      interval: 3,
      objects: [
        { url: `${ORIGIN}v2.m4s`, bytes: 300_000, realTime: true },
        { url: `${ORIGIN}a2.m4s`, bytes: 16_000, realTime: true },
      ],
    });
    expect(edge.ask('hd2.m4s', { cmcd: 'ot=v,nor="hd3.m4s"' })).toEqual(['hd3.m4s', 'a2.m4s']);
    expect(edge.ask('hd3.m4s', { cmcd: 'ot=v' })).toEqual(['a2.m4s']);
    expect(edge.ask('a2.m4s', { cmcd: 'ot=a' })).toBeNull();
  });

  test.each(['../high/4.m4s', '../high/init.mp4'])('a hint of %s announces a switch', (path) => {
    const edge = edgeWith(LECTURE);
    expect(edge.ask('talk/low/3.m4s', { cmcd: `nor="${path}"` })).toEqual(['talk/high/4.m4s', 'talk/high/init.mp4']);
    expect(edge.ask('talk/high/init.mp4')).toEqual(['talk/high/4.m4s']);
  });

  test("the manifest's range stands against a hint that is one byte long", () => {
    const ranged = (range) => ['#EXTINF:4,', `#EXT-X-BYTERANGE:${range}`, 'all.ts'];
    const edge = edgeWith({ 'a.m3u8': onDemand(ranged('100@0'), ranged('100')) });
    expect(edge.ask('all.ts@0-99', { cmcd: 'nor=("all.ts";r="100-200")' })).toEqual(['all.ts@100-199']);
  });

  test('no text makes a need that is malformed or off the origin', () => {
    const piece = fc.constantFrom(
      ...'nor= nrr= d= br= ot=v " ( ) ;r= , \\ / .. %2F % - 0 99999999999999 x.test :'.split(' '),
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 8 }), fc.array(piece), (path, rest) => {
        const need = testEdge().need('a/1.m4s', { cmcd: `nor="${path.join('')}",${rest.join('')}` });
        expect(need?.objects.filter(({ url }) => !url.startsWith(ORIGIN)) ?? []).toEqual([]);
      }),
      { seed: 2, numRuns: 200 },
    );
  });
});
