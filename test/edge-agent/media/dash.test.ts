import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { edgeWith, mpd, numbered, ORIGIN, PUBLIC, testEdge } from './follower-support.js';

const video = (content, id = 'v') =>
  `<AdaptationSet mimeType="video/mp4">${content}<Representation id="${id}" bandwidth="8000"/></AdaptationSet>`;
const period = (content, attributes = '') => `<Period ${attributes}>${content}</Period>`;
const template = (attributes, timeline = '') =>
  `<SegmentTemplate ${attributes}>${timeline && `<SegmentTimeline>${timeline}</SegmentTimeline>`}</SegmentTemplate>`;
const lasting = (seconds, content) => mpd(`mediaPresentationDuration="PT${seconds}S"`, content);
const single = (seconds, content) => edgeWith({ 'i.mpd': lasting(seconds, period(video(content))) });
const dynamic = (content, attributes = '') =>
  mpd(`type="dynamic" ${attributes}`, period(video(content), 'start="PT0S"'));
const NUMBERED = template('media="$Number$.m4s" duration="4"');

describe('static DASH', () => {
  test('fills every identifier, with widths, and stops with the period', () => {
    const media = '$RepresentationID$/$Bandwidth%06d$/$$$Number%03d$.m4s?a=1&amp;b=&#50;';
    const edge = single(
      9,
      template(`initialization="$RepresentationID$.mp4" media="${media}" duration="4" startNumber="998"`),
    );
    expect(edge.walk('v.mp4')).toEqual(['v.mp4', ...numbered(998, 1000, (n) => `v/008000/$${n}.m4s?a=1&b=2`)]);
    expect(edge.need('v/008000/$998.m4s?a=1&b=2')).toEqual({
      interval: 4,
      objects: [
        { url: `${ORIGIN}v/008000/$999.m4s?a=1&b=2`, bytes: 4000, realTime: false, manifests: [`${ORIGIN}i.mpd`] },
      ],
    });
    expect(edge.ask('v/008000/$0998.m4s?a=1&b=2')).toBeUndefined();
  });

  test('honours endNumber, and digits on both sides of the number', () => {
    const edge = single(100, template('media="7$Number$00.m4s" duration="4" startNumber="9" endNumber="11"'));
    expect(edge.walk('7900.m4s')).toEqual(['7900.m4s', '71000.m4s', '71100.m4s']);
  });

  test('any timeline gives the names of its plain expansion, past 2^53', () => {
    const entry = fc.record({ gap: fc.nat(2), d: fc.integer({ min: 1, max: 9 }), r: fc.nat(3), open: fc.boolean() });
    const origin = fc.oneof(fc.constantFrom(0n, 2n ** 32n - 3n, 2n ** 53n - 3n), fc.bigInt(0n, 2n ** 63n));
    const media = fc.constantFrom('$Time$', '$Number$', '$Time$/$Number$', 'n$Number$t$Time$');
    fc.assert(
      fc.property(fc.array(entry, { minLength: 1 }), origin, origin, media, (entries, offset, startNumber, name) => {
        const expected = [];
        let time = offset;
        const timeline = entries.map(({ gap, d, r, open }, index) => {
          time += BigInt(gap);
          const start = index === 0 || gap > 0 || entries[index - 1].open ? `t="${time}"` : '';
          for (let repeat = 0; repeat <= r; repeat++, time += BigInt(d)) {
            expected.push(name.replace('$Time$', time).replace('$Number$', startNumber + BigInt(expected.length)));
          }
          return `<S ${start} d="${d}" r="${open && !entries[index + 1]?.gap ? -1 : r}"/>`;
        });
        const attributes = `media="${name}" presentationTimeOffset="${offset}" startNumber="${startNumber}"`;
        expect(single(time - offset, template(attributes, timeline.join(''))).walk(expected[0])).toEqual(expected);
      }),
      { seed: 5 },
    );
  });

  test('a repeat count of 10^18 costs nothing', () => {
    const edge = edgeWith({
      'i.mpd': mpd('', period(video(template('media="$Time$"', `<S d="2" r="${10n ** 18n}"/>`)))),
    });
    expect(edge.walk(`${2n * 10n ** 18n - 2n}`)).toEqual([`${2n * 10n ** 18n - 2n}`, `${2n * 10n ** 18n}`]);
  });

  test('nests BaseURLs, inherits template attributes and follows whichever alternative the client uses', () => {
    const bases = `<BaseURL>http://cdn.test/</BaseURL><BaseURL>${PUBLIC}one/</BaseURL><BaseURL> /two/ </BaseURL>`;
    const representation = `<Representation id="r"><BaseURL><![CDATA[../r&amp;/]]></BaseURL>${template('media="$Number$"')}</Representation>`;
    const set = `<AdaptationSet><BaseURL>set/</BaseURL>${representation}</AdaptationSet>`;
    const edge = edgeWith({
      'i.mpd': lasting(8, bases + period(`<BaseURL>p/</BaseURL>${template('duration="4"')}${set}`)),
    });
    expect(edge.walk('one/p/r&amp;/1')).toEqual(['one/p/r&amp;/1', 'one/p/r&amp;/2']);
    expect(edge.ask('two/p/r&amp;/1')).toEqual(['two/p/r&amp;/2']);
  });

  test('a template cannot count its way to another host', () => {
    const edge = single(99, template('initialization="i.mp4" media="http://origin$Number$.test/a" duration="4"'));
    expect(edge.ask('i.mp4')).toBeNull();
  });

  test('follows a SegmentList with a timeline', () => {
    const urls = '<SegmentURL media="a"/><SegmentURL media="b" mediaRange="5-9"/>';
    const timeline = '<SegmentTimeline><S d="1"/><S d="3"/></SegmentTimeline>';
    const edge = single(4, `<SegmentList><Initialization sourceURL="i"/>${timeline}${urls}</SegmentList>`);
    expect(edge.walk('i')).toEqual(['i', 'a', 'b@5-9']);
    expect(edge.need('a').interval).toBe(3);
  });

  test('follows SegmentBase as a run of ranges after the index', () => {
    const base = '<SegmentBase indexRange="800-2999"><Initialization range="0-799"/></SegmentBase>';
    const edge = single(60, `<BaseURL>v.mp4</BaseURL>${base}`);
    edge.follower.noteSize(`${ORIGIN}v.mp4`, 12_000);
    expect(edge.ask('v.mp4@800-2999')).toBeNull();
    expect(edge.walk('v.mp4@3000-6999')).toEqual(['v.mp4@3000-6999', 'v.mp4@7000-10999', 'v.mp4@11000-11999']);
  });

  test('reads namespace prefixes, UTF-16 and a declared encoding', () => {
    const text = lasting(8, period(video(template('media="é$Number$" duration="4"'))));
    const bodies = [
      text.replace(/<(\/?)(?=[A-Z])/g, '<$1d:').replace('xmlns=', 'xmlns:d='),
      Buffer.from(`\ufeff${text.replace('UTF-8', 'UTF-16')}`, 'utf16le'),
      Buffer.from(text.replace('UTF-8', 'ISO-8859-1'), 'latin1'),
    ];
    for (const body of bodies) expect(edgeWith({ 'i.mpd': body }).ask('%C3%A91')).toEqual(['%C3%A92']);
  });

  test.each([
    ['<!DOCTYPE MPD [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><MPD>&b;</MPD>', 'DOCTYPE'],
    [mpd('', `${'<a>'.repeat(100)}${'</a>'.repeat(100)}`), 'nested'],
    [lasting(8, period(video(NUMBERED))).slice(0, -20), 'line '],
    [mpd('', '<a/>'.repeat(50_000)), 'over 50000 tags'],
    ['<html></html>', 'the root element must be MPD'],
    [mpd('mediaPresentationDuration="8"', ''), 'a duration must be like'],
    [lasting(8, period(video(template('media="$Number$" duration="0"')))), 'duration must be above zero'],
    [lasting(8, period(video(template('media="$Number%09999999d$" duration="1"')))), 'a template identifier'],
    [
      lasting(8, period(video(template('media="$Time$"', '<S t="5" d="1"/><S t="2" d="1"/>')))),
      'must not go backwards',
    ],
  ])('says why it refuses a manifest (%#)', (body, problem) => {
    expect(testEdge().read('i.mpd', body).problem).toContain(problem);
  });
});

describe('DASH periods', () => {
  const named = (name) => template(`initialization="${name}.mp4" media="${name}-$Number$" duration="4"`);

  test('go on into the next period, with its init segment, even where an advertisement comes twice', () => {
    const periods = ['a', 'ad', 'b', 'ad', 'c'].map((name) => period(video(named(name)), 'duration="PT4S"'));
    expect(
      edgeWith({ 'i.mpd': lasting(20, periods.join('')) })
        .walk('a.mp4')
        .join(' '),
    ).toBe('a.mp4 a-1 ad.mp4 ad-1 b.mp4 b-1 ad-1 c.mp4 c-1');
  });

  test('keep the language and the nearest bit rate', () => {
    const sound = (language, prefix, rates) =>
      `<AdaptationSet contentType="audio" lang="${language}">${named('$RepresentationID$')}${rates
        .map((rate) => `<Representation id="${prefix}${language}${rate}" bandwidth="${rate}"/>`)
        .join('')}</AdaptationSet>`;
    const second = period(video(named('v')) + sound('en', 'b', [64]) + sound('fr', 'b', [32, 70]), 'start="PT4S"');
    const edge = edgeWith({ 'i.mpd': lasting(8, period(sound('fr', 'a', [64])) + second) });
    expect(edge.ask('afr64-1')).toEqual(['bfr70-1', 'bfr70.mp4']);
  });

  test('that share a template and init segments keep the place through a switch', () => {
    const set = (first) =>
      `<AdaptationSet contentType="video">${named('$RepresentationID$').replace('duration', `startNumber="${first}" duration`)}
       <Representation id="lo"/><Representation id="hi"/></AdaptationSet>`;
    const edge = edgeWith({ 'i.mpd': lasting(16, period(set(1)) + period(set(3), 'start="PT8S"')) });
    expect(edge.walk('lo.mp4')).toEqual(['lo.mp4', 'lo-1', 'lo-2', 'lo-3', 'lo-4']);
    edge.ask('lo-3');
    expect(edge.ask('hi.mp4')).toEqual(['hi-4']);
  });
});

describe('dynamic DASH', () => {
  test.each([
    ['', 2],
    ['minimumUpdatePeriod="PT1S"', 0.5],
    ['minimumUpdatePeriod="P1DT1H"', 2],
    ['minimumUpdatePeriod="PT0S"', 0],
  ])('with "%s" is fresh for %d s', (attributes, maxAge) => {
    expect(testEdge().load('i.mpd', dynamic(NUMBERED, attributes))).toEqual({ live: true, maxAge });
  });

  test('counts on past 2^32 and 2^53', () => {
    const edge = edgeWith({ 'i.mpd': dynamic(NUMBERED) });
    expect(edge.ask('4294967295.m4s')).toEqual(['4294967296.m4s']);
    expect(edge.ask('9007199254740992.m4s')).toEqual(['9007199254740993.m4s']);
    expect(edge.follower.isRealTime(`${ORIGIN}77.m4s`)).toBe(true);
  });

  test('tells one time past the timeline, and more after a reload that renumbers it', () => {
    const edge = edgeWith({ 'i.mpd': dynamic(template('media="$Time$"', '<S t="100" d="4"/><S d="3"/>')) });
    expect(edge.walk('100', 'phone')).toEqual(['100', '104', '107']);
    edge.load('i.mpd', dynamic(template('media="$Time$"', '<S t="104" d="3"/><S d="5"/>')));
    expect(edge.follower.needOf('phone').objects[0].url).toBe(`${ORIGIN}112`);
  });

  test('numbers go on past the timeline, and so does an open repeat', () => {
    const counted = edgeWith({ 'i.mpd': dynamic(template('media="$Number$" startNumber="7"', '<S t="0" d="4"/>')) });
    expect(counted.walk('7', 'phone', 4)).toEqual(['7', '8', '9', '10']);
    const open = edgeWith({ 'i.mpd': dynamic(template('media="$Time$"', '<S t="1" d="4" r="-1"/>')) });
    expect(open.ask('4001')).toEqual(['4005']);
  });
});
