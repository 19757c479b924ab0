import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isManifest, MAX_MANIFEST_BYTES } from '../../../edge-agent/media/stream-follower.js';
import {
  edgeWith,
  LECTURE,
  live,
  mpd,
  names,
  numbered,
  ORIGIN,
  onDemand,
  PUBLIC,
  playlist,
  segments,
  testEdge,
} from './follower-support.js';

const inTalk = (...files) => files.map((file) => `talk/${file}`);
const CHANNEL = {
  'tv/master.m3u8': playlist(
    '#EXT-X-STREAM-INF:BANDWIDTH=1000',
    'a.m3u8',
    '#EXT-X-STREAM-INF:BANDWIDTH=2000',
    'b.m3u8',
  ),
  'tv/a.m3u8': live(5, '#EXT-X-MAP:URI="a.mp4"', segments(numbered(5, 9, (n) => `a${n}.m4s`))),
  'tv/b.m3u8': live(6, '#EXT-X-MAP:URI="b.mp4"', segments(numbered(6, 10, (n) => `b${n}.m4s`))),
};

function watchingLecture() {
  const edge = edgeWith({ ...LECTURE, ...CHANNEL });
  edge.ask('talk/en/3.m4s');
  edge.ask('talk/low/3.m4s');
  return edge;
}

test.each([
  ['a/index.m3u8?k=1', '', true],
  ['a/INDEX.MPD', 'text/plain', true],
  ['play', 'application/vnd.apple.mpegurl; charset=utf-8', true],
  ['play', 'audio/x-mpegURL', true],
  ['play', 'application/dash+xml', true],
  ['a.m3u8/1.ts?from=a.m3u8', 'video/mp2t', false],
])('isManifest(%s, %s) is %s', (path, type, expected) => {
  expect(isManifest(ORIGIN + path, type)).toBe(expected);
});

describe('tracks', () => {
  test('manifests and other objects are no segments, and each client is followed alone', () => {
    const edge = watchingLecture();
    expect(edge.ask('talk/master.m3u8')).toBeUndefined();
    expect(edge.ask('logo.png')).toBeUndefined();
    expect(edge.ask('talk/high/9.m4s', { client: 'tablet' })).toEqual(inTalk('high/10.m4s'));
    expect(edge.ask('talk/en/4.m4s')).toEqual(inTalk('low/4.m4s', 'en/5.m4s'));
  });

  test('a switch of variant or language replaces that track alone, from its init segment on', () => {
    const edge = watchingLecture();
    expect(edge.ask('talk/high/init.mp4')).toEqual(inTalk('high/4.m4s', 'en/4.m4s'));
    expect(edge.ask('talk/de/4.m4s')).toEqual(inTalk('high/4.m4s', 'de/5.m4s'));
  });

  test('a live switch keeps the sequence number, and a live start is not guessed', () => {
    const edge = edgeWith(CHANNEL);
    expect(edge.ask('tv/a.mp4')).toBeNull();
    edge.ask('tv/a7.m4s');
    expect(edge.ask('tv/b.mp4')).toEqual(['tv/b8.m4s']);
  });

  test('a track the client stops asking for is dropped, but a pause drops none', () => {
    const edge = watchingLecture();
    edge.wait(600);
    expect(edge.ask('talk/low/4.m4s')).toEqual(inTalk('low/5.m4s', 'en/4.m4s'));
    expect(edge.ask('talk/low/5.m4s')).toEqual(inTalk('low/6.m4s'));
  });

  test('a burst of one track drops no other', () => {
    const edge = watchingLecture();
    for (let n = 4; n < 15; n++) expect(edge.ask(`talk/low/${n}.m4s`)).toContain('talk/en/4.m4s');
  });

  test('another stream ends the first, unless that goes on beside it', () => {
    const edge = watchingLecture();
    expect(edge.ask('tv/a7.m4s')).toEqual(['tv/a8.m4s']);
    expect(edge.ask('talk/low/4.m4s')).toEqual(['talk/low/5.m4s', 'tv/a8.m4s']);
  });

  test('the need is null once the last track ends', () => {
    const edge = watchingLecture();
    expect(edge.ask('talk/low/19.m4s')).toEqual(inTalk('en/4.m4s'));
    expect(edge.ask('talk/en/19.m4s')).toBeNull();
  });

  test('a query that the player adds to every URL is added to the next', () => {
    const edge = edgeWith(Object.fromEntries(Object.entries(LECTURE).map(([path, body]) => [`${path}?t=a%2F`, body])));
    edge.ask('talk/en/1.m4s?t=a%2F');
    expect(edge.ask('talk/low/1.m4s?t=a%2F')).toEqual(inTalk('low/2.m4s?t=a%2F', 'en/2.m4s?t=a%2F'));
  });

  test("of signed manifests that name the same segments, a client's need carries its own", () => {
    const edge = testEdge();
    for (const client of ['ann', 'ben']) {
      edge.ask(`i.m3u8?sig=${client}`, { client });
      edge.load(`i.m3u8?sig=${client}`, onDemand(segments(['1.ts', '2.ts'])));
    }
    expect(edge.need('1.ts', { client: 'ann' }).objects[0].manifests).toEqual([`${ORIGIN}i.m3u8?sig=ann`]);
  });

  test('sizes come from the declared bit rate, then the measured one, then the object itself', () => {
    const edge = edgeWith(LECTURE);
    const bytes = () => edge.need('talk/high/1.m4s').objects[0].bytes;
    expect(bytes()).toBe(1_200_000);
    edge.follower.noteSize(`${ORIGIN}talk/high/1.m4s`, 500_000);
    expect(bytes()).toBe(500_000);
    edge.follower.noteSize(`${ORIGIN}talk/high/2.m4s`, 123);
    expect(bytes()).toBe(123);
  });
});

describe('real-time content', () => {
  test('is what a live manifest names, and the manifests themselves', () => {
    const { follower } = watchingLecture();
    const paths = [
      'tv/master.m3u8',
      'tv/a.m3u8?_HLS_msn=9',
      'tv/a.mp4',
      'tv/a10.m4s',
      'talk/master.m3u8',
      'talk/en/1.m4s',
      'x',
    ];
    expect(paths.filter((path) => follower.isRealTime(ORIGIN + path))).toEqual(paths.slice(0, 4));
  });

  test('yields to the first override that matches, in needs too', () => {
    const overrides = [
      { match: `${ORIGIN}tv/a`, realTime: false },
      { match: '/talk/en/', realTime: true },
      { match: /\d\.m4s$/g, realTime: true },
    ];
    const edge = edgeWith({ ...LECTURE, ...CHANNEL }, { overrides });
    const paths = ['talk/en/x', 'y1.m4s', 'y2.m4s', 'tv/a6.m4s', 'old/talk/en/x'];
    expect(paths.filter((path) => edge.follower.isRealTime(ORIGIN + path))).toEqual(paths.slice(0, 3));
    expect(edge.need('talk/en/1.m4s').objects[0].realTime).toBe(true);
  });
});

describe('progressive files', () => {
  test('a media file is read on in ranges of the same length, to its end', () => {
    const edge = testEdge();
    edge.follower.noteSize(`${ORIGIN}talk`, 2_500_000, 'video/webm');
    expect(edge.need('talk@0-999999').interval).toBe(4);
    expect(edge.walk('talk@0-999999')).toEqual(['talk@0-999999', 'talk@1000000-1999999', 'talk@2000000-2499999']);
  });

  test('a seek moves the one track', () => {
    const edge = testEdge();
    edge.ask('a.mp4@0-1999');
    expect(edge.ask('a.mp4@5000000000-5000001999')).toEqual(['a.mp4@5000002000-5000003999']);
  });

  test('a file of unknown type must be read in order first, and one of another type is never followed', () => {
    const edge = testEdge();
    edge.follower.noteSize(`${ORIGIN}paper`, 1e6, 'application/pdf');
    expect(
      ['a.bin@0-1999', 'a.bin@2000-3999', 'paper@0-1999', 'paper@2000-3999'].map((name) => edge.ask(name)),
    ).toEqual([undefined, ['a.bin@4000-5999'], undefined, undefined]);
  });

  test.each(['0-1', '0-', '-5000', '0-1999,4000-5999', '9999-0'])('the range %s starts no run', (range) => {
    expect(testEdge().ask(`a.mp4@${range}`)).toBeUndefined();
  });
});

describe('adopting a client', () => {
  const arriving = () => watchingLecture().follower.needOf('phone');
  const loadAll = (edge, urls) => {
    for (const url of urls) edge.load(url.replace(ORIGIN, ''), LECTURE[url.replace(ORIGIN, '')]);
  };

  test('asks for the missing manifests, outermost first, and then follows every track', () => {
    const edge = testEdge();
    const missing = edge.follower.adopt('phone', arriving());
    expect(missing).toEqual(inTalk('master.m3u8', 'low/index.m3u8', 'en/index.m3u8').map((path) => ORIGIN + path));
    expect(edge.follower.needOf('phone')).toEqual(arriving());
    loadAll(edge, missing);
    expect(edge.ask('talk/low/4.m4s')).toEqual(inTalk('low/5.m4s', 'en/4.m4s'));
    expect(edge.follower.adopt('tablet', arriving())).toEqual([]);
  });

  test.each(['before the news of it', 'before the manifests'])('catches up with requests that came %s', (when) => {
    const edge = testEdge();
    const request = () => inTalk('low/4.m4s', 'low/5.m4s').map((name) => edge.ask(name));
    if (when === 'before the news of it') request();
    const missing = edge.follower.adopt('phone', arriving());
    if (when === 'before the manifests') request();
    loadAll(edge, missing);
    expect(names(edge.follower.needOf('phone'))).toEqual(inTalk('low/6.m4s', 'en/4.m4s'));
  });

  test('replaces what was known from an earlier visit', () => {
    const edge = edgeWith(LECTURE);
    edge.ask('talk/de/0.m4s');
    edge.follower.adopt('phone', arriving());
    expect(edge.ask('talk/high/4.m4s')).toEqual(inTalk('high/5.m4s', 'en/4.m4s'));
  });

  test('keeps an init segment in the need only if it was there', () => {
    const need = watchingLecture().need('talk/low/4.m4s', { cmcd: 'nor="../high/5.m4s"' });
    const edge = edgeWith(LECTURE);
    edge.follower.adopt('phone', need);
    expect(edge.ask('talk/en/4.m4s')).toEqual(inTalk('high/5.m4s', 'en/5.m4s', 'high/init.mp4'));
    expect(edge.ask('talk/high/init.mp4')).toEqual(inTalk('high/5.m4s', 'en/5.m4s'));
  });

  test('without the master it keeps both tracks, and still names it to the next edge', () => {
    const edge = testEdge();
    loadAll(edge, edge.follower.adopt('phone', arriving()).slice(1));
    const need = edge.need('talk/low/4.m4s');
    expect(names(need)).toEqual(inTalk('low/5.m4s', 'en/4.m4s'));
    expect(need.objects[0].manifests[0]).toBe(`${ORIGIN}talk/master.m3u8`);
  });

  test('asks again for a live playlist that is out of date', () => {
    const edge = edgeWith(CHANNEL);
    const need = edge.need('tv/a7.m4s');
    expect(edge.follower.adopt('tablet', need)).toEqual([]);
    edge.wait(3);
    expect(edge.follower.adopt('tablet', need)).toEqual([`${ORIGIN}tv/a.m3u8`]);
  });

  test('takes no URL on an unlisted origin', () => {
    const { follower } = testEdge();
    const object = (url, manifests) => ({ url, manifests, bytes: 1, realTime: false });
    const objects = [object('http://other.test/1.ts', []), object(`${PUBLIC}2.ts`, ['http://other.test/i.m3u8'])];
    expect(follower.adopt('phone', { objects, interval: 4 })).toEqual([]);
    expect(follower.needOf('phone').objects).toEqual([{ url: `${ORIGIN}2.ts`, bytes: 1, realTime: false }]);
  });

  test('goes on with a run of ranges', () => {
    const edge = testEdge();
    edge.follower.adopt('phone', testEdge().need('a.mp4@0-1999'));
    expect(edge.ask('a.mp4@2000-3999')).toEqual(['a.mp4@4000-5999']);
    edge.follower.forget('phone');
    expect(edge.follower.needOf('phone')).toBeUndefined();
  });
});

describe('limits', () => {
  const LONG = `${'d'.repeat(8000)}/`;
  const named = (count) => onDemand(segments(numbered(1, count, (n) => `${n}.ts`)));

  test('a manifest that is too large, or names too much, is refused once', () => {
    const edge = testEdge();
    expect(edge.read('big.m3u8', onDemand('#'.repeat(MAX_MANIFEST_BYTES))).problem).toBe('it is larger than 4 MB');
    expect(edge.follower.hasManifest(`${ORIGIN}big.m3u8`)).toBe(true);
    expect(edge.read(`${LONG}i.m3u8`, named(4000)).problem).toContain('32 MB');
    const swelling = onDemand(`#EXT-X-DEFINE:NAME="a",VALUE="${LONG}"`, segments(['{$a}'.repeat(1000)]));
    expect(edge.read('i.m3u8', swelling).problem).toContain('variables add more than');
  });

  test('the manifest unused for longest makes room, and one being played stays', () => {
    const edge = edgeWith({ 'idle/i.m3u8': named(2), 'played/i.m3u8': named(2) });
    for (let index = 0; index < 34; index++) {
      edge.load(`${index}.m3u8`, onDemand('#'.repeat(MAX_MANIFEST_BYTES - 100)));
      edge.ask('played/1.ts');
    }
    expect(edge.follower.hasManifest(`${ORIGIN}idle/i.m3u8`)).toBe(false);
    expect(edge.ask('idle/1.ts')).toBeUndefined();
    expect(edge.ask('played/1.ts')).toEqual(['played/2.ts']);
  });

  test('the client idle for longest makes room', () => {
    const { follower } = watchingLecture();
    for (let index = 0; index < 8000; index++) follower.follow({ client: `${index}`, url: ORIGIN + LONG });
    expect(follower.needOf('phone')).toBeUndefined();
  });

  test('a client of many streams at once still has a need that the protocol takes', () => {
    const edge = edgeWith(Object.fromEntries(numbered(1, 12, (n) => [`${n}/i.m3u8`, named(5)])));
    const needs = numbered(1, 12, (n) =>
      [1, 2].map((segment) => numbered(1, n, (m) => edge.ask(`${m}/${segment}.ts`))),
    );
    expect(Math.max(...needs.flat(2).map(({ length }) => length))).toBeLessThanOrEqual(8);
  });

  test('no damage to a manifest throws, or leads off the origin', () => {
    const timeline = '<SegmentTimeline><S t="0" d="2" r="2"/><S d="3" r="-1"/></SegmentTimeline>';
    const set = `<AdaptationSet><SegmentTemplate initialization="a.mp4" media="a$Number$.m4s">${timeline}</SegmentTemplate><Representation id="a"/></AdaptationSet>`;
    const samples = [
      CHANNEL['tv/a.m3u8'],
      CHANNEL['tv/master.m3u8'],
      mpd('type="dynamic"', `<Period start="PT1S">${set}</Period>`),
    ];
    const insert = fc.constantFrom(
      '',
      '0',
      '-',
      '9'.repeat(19),
      '.',
      '"',
      '\n',
      '$',
      '//x.test/',
      '@',
      '<',
      '&#9999999;',
    );
    const edits = fc.array(fc.tuple(fc.nat(600), fc.nat(3), insert), { maxLength: 3 });
    const edge = testEdge();
    fc.assert(
      fc.property(fc.constantFrom(...samples), edits, (sample, changes) => {
        const body = changes.reduce(
          (text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut),
          sample,
        );
        edge.wait(60);
        expect(edge.read('i', body).maxAge).toBeGreaterThanOrEqual(0);
        for (const name of ['a.mp4', 'a5.m4s', 'a9.m4s']) {
          expect(edge.need(name)?.objects.filter(({ url }) => !url.startsWith(ORIGIN)) ?? []).toEqual([]);
        }
      }),
      { seed: 6, numRuns: 500 },
    );
  });
});

test('a segment that only CMCD names is sized like the one before it', () => {
  const edge = testEdge();
  const sizeAfter = (number) => edge.need(`v/${number}.m4s`, { cmcd: `nor="${number + 1}.m4s"` }).objects[0].bytes;
  expect(sizeAfter(1)).toBe(1_000_000);
  // As on a miss, the length is known only after the request has been followed.
  edge.follower.noteSize(`${ORIGIN}v/1.m4s`, 30_000);
  expect(sizeAfter(2)).toBe(30_000);
  // As on a hit, it is known before.
  edge.follower.noteSize(`${ORIGIN}v/3.m4s`, 45_000);
  expect(sizeAfter(3)).toBe(45_000);
});
