import fc from 'fast-check';
import { parseList } from 'structured-headers';
import { describe, expect, it } from 'vitest';
import { NO_DIRECTIVES, parseDirectives } from '../../edge-agent/http/cache-control.js';
import { cacheStatus } from '../../edge-agent/http/cache-status.js';
import { isNotModified } from '../../edge-agent/http/conditions.js';
import { parseHttpDate } from '../../edge-agent/http/dates.js';
import { endToEndFields } from '../../edge-agent/http/fields.js';
import { freshnessOf, mayReplaceError, usability } from '../../edge-agent/http/freshness.js';
import { parseRange, resolveRanges } from '../../edge-agent/http/ranges.js';
import { variantOf } from '../../edge-agent/http/vary.js';

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 9111, numRuns: 300 });
const NOW = Date.UTC(2026, 0, 1);
const freshnessWith = (fields, cookies = []) =>
  freshnessOf({ status: 200, fields, cookies }, { sentAt: NOW, receivedAt: NOW, hadCookies: false, heuristicFloor: 0 });

const token = fc.stringMatching(/^x[a-z-]{1,8}$/);
const separator = fc.constantFrom(',', ', ', ' ,\t', ',,');
const quoted = fc.constantFrom('"max-age=9"', '"a, no-store"', String.raw`"\", private, \\"`, '""');
const extension = fc.tuple(token, fc.option(fc.oneof(token, quoted))).map((parts) => parts.filter(Boolean).join('='));
/** A Cache-Control with `directive` somewhere among unknown ones, in any case. */
const among = (directive) =>
  fc
    .tuple(fc.array(extension), fc.mixedCase(fc.constant(directive)), fc.array(extension), separator)
    .map(([before, own, after, comma]) => [...before, own, ...after].join(comma));
const noise = fc.string({ unit: fc.constantFrom(...'bytes=-, 019"\\;W/*', 'max-age', 'bytes=') });

describe('header properties', () => {
  it('finds a lifetime among any other directives', () => {
    holds(among('max-age=600'), (value) => freshnessWith({ 'cache-control': value }).lifetime === 600);
  });

  it('stores nothing private, whatever else the response says', () => {
    const forbidding = fc.constantFrom('private', 'no-store', 'private="x-name"').chain(among);
    holds(forbidding, (value) => !freshnessWith({ 'cache-control': `public, s-maxage=600, ${value}` }));
    holds(among('public'), (value) => !freshnessWith({ 'cache-control': `max-age=600, ${value}` }, ['id=1']));
  });

  it('uses a response exactly while its age is below its lifetime', () => {
    holds(fc.integer({ min: 1, max: 99 }), fc.nat(99), fc.nat(99), (lifetime, age, held) => {
      const freshness = freshnessWith({ 'cache-control': `max-age=${lifetime}`, age: String(age) });
      return usability(freshness, NO_DIRECTIVES, NOW + held * 1000) === (age + held < lifetime ? 'usable' : 'stale');
    });
  });

  it("lets nothing extend must-revalidate, or a live manifest's limit", () => {
    const lenient = 'max-age=5, stale-while-revalidate=999, stale-if-error=999';
    const strict = fc.constantFrom(freshnessWith({ 'cache-control': `${lenient}, must-revalidate` }), {
      ...freshnessWith({ 'cache-control': lenient }),
      maxResidence: 2,
    });
    holds(strict, among('max-stale'), fc.integer({ min: 5, max: 900 }), (freshness, request, held) => {
      const now = NOW + held * 1000;
      return usability(freshness, parseDirectives(request), now) === 'stale' && !mayReplaceError(freshness, 503, now);
    });
  });

  it('reads a date alike in its three forms', () => {
    holds(fc.integer({ min: 1e9, max: 3e9 }), (seconds) => {
      const date = new Date(seconds * 1000);
      const [weekday, day, month, year, time] = date.toUTCString().replace(',', '').split(' ');
      const longWeekday = date.toLocaleDateString('en', { weekday: 'long', timeZone: 'UTC' });
      const forms = [
        date.toUTCString(),
        `${longWeekday}, ${day}-${month}-${year.slice(2)} ${time} GMT`,
        `${weekday} ${month} ${day.replace(/^0/, ' ')} ${time} ${year}`,
      ];
      expect(forms.map(parseHttpDate)).toEqual(forms.map(() => date.getTime()));
    });
    expect(['0', 'Mon, 30 Feb 2026 00:00:00 GMT', '2026-01-01'].map(parseHttpDate)).toEqual([NaN, NaN, NaN]);
  });

  it('tells variants apart by their values, not by their spacing', () => {
    const values = fc.array(token, { minLength: 1, maxLength: 3 });
    holds(values, values, separator, (one, other, comma) => {
      const variant = (text) => variantOf(['x-a'], { 'x-a': text });
      expect(variant(one.join(comma))).toBe(variant(one.join()));
      expect(variant(one.join()) === variant(other.join())).toBe(one.join() === other.join());
      expect(variant(one.join())).not.toBe(variant(undefined));
    });
  });

  it('finds an entity tag anywhere in If-None-Match, and only there', () => {
    const tag = fc.stringMatching(/^[a-c,\\]{0,3}$/).map((text) => `"${text}"`);
    holds(fc.array(tag, { minLength: 1 }), tag, separator, (tags, etag, comma) => {
      return isNotModified({ 'if-none-match': tags.join(comma) }, { etag: `W/${etag}` }) === tags.includes(etag);
    });
  });

  it('passes on every field but those that Connection names', () => {
    holds(fc.uniqueArray(token), fc.nat(5), separator, (names, count, comma) => {
      const connection = names.slice(0, count).join(comma).toUpperCase();
      const fields = endToEndFields({ ...Object.fromEntries(names.map((name) => [name, '1'])), connection, te: '1' });
      expect(Object.keys(fields)).toEqual(names.slice(count));
    });
  });

  it('writes Cache-Status as a structured field', () => {
    const handling = fc.record(
      {
        forward: fc.constantFrom('uri-miss', 'stale'),
        forwardStatus: fc.integer({ min: 200, max: 999 }),
        collapsed: fc.boolean(),
        ttl: fc.double({ min: -(2 ** 32), max: 2 ** 31, noNaN: true }),
        detail: fc.constant('prefetched'),
      },
      { requiredKeys: [] },
    );
    holds(handling, (facts) => {
      const [[name, parameters]] = parseList(cacheStatus(facts));
      return String(name) === 'roamcache' && parameters.has('hit') !== parameters.has('fwd');
    });
  });

  it('makes sense, or nothing, of any text', () => {
    holds(noise, noise, noise, (control, targeted, age) => {
      const freshness = freshnessWith({ 'cache-control': control, 'cdn-cache-control': targeted, age, expires: age });
      return !freshness || (freshness.lifetime >= 0 && freshness.initialAge >= 0);
    });
    holds(noise, fc.nat(200), (text, length) => {
      const spans = resolveRanges(parseRange(`bytes=${text}`) ?? [], length);
      return spans.every(([first, last]) => first >= 0 && first <= last && last < length);
    });
  });

  it('sends each byte that a Range names once, and no other', () => {
    const spec = fc.tuple(fc.nat(60), fc.nat(20));
    holds(fc.array(spec, { minLength: 1, maxLength: 8 }), fc.nat(60), separator, (specs, length, comma) => {
      const header = `bytes=${specs.map(([first, more]) => `${first}-${first + more}`).join(comma)}`;
      const all = Array.from({ length }, (_, byte) => byte);
      const named = all.filter((byte) => specs.some(([first, more]) => byte >= first && byte <= first + more));
      const sent = resolveRanges(parseRange(header), length).flatMap(([first, last]) => all.slice(first, last + 1));
      expect(sent.sort((one, other) => one - other)).toEqual(named);
    });
  });
});
