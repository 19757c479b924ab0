import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { cacheBefore, until } from './support/edge.js';
import { bodyOf, FRESH, files, gate, inTurn, MiB, reply, stale } from './support/origin.js';

/** Sends `count` requests, and lets the origin answer only when the agent has them all. */
async function crowd(answer, count, { headersOf = (_) => ({}), options = {}, earlier = [] } = {}) {
  const all = gate();
  const heldBack = (...call) => all.opened.then(() => answer(...call));
  const { edge, origin } = await cacheBefore(inTurn(...earlier, heldBack), options);
  for (const _ of earlier) await edge.get('/file');
  const pending = Array.from({ length: count }, (_, client) => edge.get('/file', headersOf(client)));
  await until(() => expect(edge.totals().requests).toBe(count + earlier.length));
  all.open();
  return { answers: await Promise.all(pending), origin, edge };
}

describe('concurrent misses', () => {
  it.each(['lce', 'none'])('make one origin fetch for 200 clients under %s', async (strategy) => {
    const { answers, origin } = await crowd(files(300_000), 200, { options: { strategy } });
    const expected = bodyOf('/file', 300_000);
    expect(answers.filter(({ body }) => body.equals(expected))).toHaveLength(200);
    expect(answers.filter(({ cache }) => cache.includes('collapsed'))).toHaveLength(199);
    expect(origin.requests).toHaveLength(1);
  });

  it('each count towards admission, so that CachePop keeps what a crowd wants', async () => {
    // With this curve the chance is about 1e-11 after one miss, and 1 - 1e-11 after a hundred.
    const options = { strategy: 'cachepop:b=10:xm=3.2' };
    const { edge } = await crowd(reply(FRESH), 100, { options });
    await edge.get('/unpopular');
    expect((await edge.get('/file')).cache).toContain('hit');
    expect((await edge.get('/unpopular')).cache).toContain('fwd=uri-miss');
    // A new version keeps the place that the old one earned.
    await edge.get('/file', { 'cache-control': 'no-cache' });
    expect((await edge.get('/file')).text).toBe('answer 4');
  });

  it('make one validation', async () => {
    const etag = '"1"';
    const earlier = [reply({ ...stale(), etag })];
    const { answers, origin } = await crowd(reply({ ...FRESH, etag }, 304), 20, { earlier });
    expect(new Set(answers.map(({ text }) => text))).toEqual(new Set(['answer 1']));
    expect(origin.requests).toHaveLength(2);
  });

  it('make one fetch for each variant', async () => {
    const languages = ['sv', 'de'];
    const { answers, origin } = await crowd(
      (request, response) =>
        reply({ ...FRESH, vary: 'accept-language' }, 200, request.headers['accept-language'])(request, response),
      20,
      { headersOf: (client) => ({ 'accept-language': languages[client % 2] }) },
    );
    expect(answers.map(({ text }) => text)).toEqual(answers.map((_, client) => languages[client % 2]));
    expect(origin.requests).toHaveLength(2);
  });

  it.each([
    ['private', { 'cache-control': 'private, max-age=600' }],
    ['no-store', { 'cache-control': 'no-store' }],
    ['Set-Cookie', { 'cache-control': 'public, max-age=600', 'set-cookie': 'id=1' }],
    ['Vary: Cookie', { ...FRESH, vary: 'Cookie' }],
  ])('never share a response with %s', async (_, headers) => {
    const { answers } = await crowd(
      (request, response) => reply(headers, 200, request.headers.cookie)(request, response),
      20,
      { headersOf: (client) => ({ cookie: `user=${client}` }) },
    );
    expect(answers.map(({ text }) => text)).toEqual(answers.map((_, client) => `user=${client}`));
  });

  it('share the failure of their one fetch', async () => {
    const { answers, origin } = await crowd((request) => request.socket.destroy(), 20);
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([502]));
    expect(origin.requests).toHaveLength(1);
  });

  it.each([
    ['of known length', { 'content-length': 2 * MiB }],
    ['in chunks', {}],
  ])('all read a body %s while it fills', async (_, framing) => {
    const body = bodyOf('file', 2 * MiB);
    const rest = gate();
    const { edge, origin } = await cacheBefore((_, response) => {
      response.writeHead(200, { ...FRESH, ...framing }).write(body.subarray(0, 1000));
      rest.opened.then(() => response.end(body.subarray(1000)));
    });
    const readers = [];
    for (const _ of [1, 2, 3]) {
      readers.push(await edge.open('/file'));
      await once(readers.at(-1), 'readable');
    }
    rest.open();
    for (const received of await Promise.all(readers.map(buffer))) expect(received.equals(body)).toBe(true);
    expect((await edge.get('/file')).body.equals(body)).toBe(true);
    expect(origin.requests).toHaveLength(1);
  });
});
