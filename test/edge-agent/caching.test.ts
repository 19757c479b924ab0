import { parseList } from 'structured-headers';
import { describe, expect, it } from 'vitest';
import { cacheBefore, until } from './support/edge.js';
import { bodyOf, FRESH, files, gate, inTurn, reply, stale } from './support/origin.js';

const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toUTCString();
const control = (value) => ({ 'cache-control': value });
const hangUp = (request) => request.socket.destroy();

describe('storing', () => {
  it.each([
    ['max-age', FRESH, 200],
    ['s-maxage over max-age', control('max-age=0, s-maxage=600'), 200],
    ['Expires', { expires: inSeconds(3600) }, 200],
    ['an old Last-Modified', { 'last-modified': inSeconds(-86_400) }, 200],
    ['CDN-Cache-Control over no-store', { 'cdn-cache-control': 'max-age=600', ...control('no-store') }, 200],
    ['must-understand over no-store', control('max-age=600, no-store, must-understand'), 200],
    ['a lifetime on an error', FRESH, 404],
    ['a lifetime on a redirect', { ...FRESH, location: '/there' }, 302],
  ])('reuses a response with %s', async (_, headers, status) => {
    const { edge } = await cacheBefore(reply(headers, status));
    await edge.get('/page');
    expect(await edge.get('/page')).toMatchObject({ status, text: 'answer 1', cache: expect.stringContaining('hit') });
  });

  it.each([
    ['no lifetime', {}, 200],
    ['no-store', control('max-age=600, No-Store'), 200],
    ['no-cache', control('max-age=600, no-cache'), 200],
    ['an Age beyond its lifetime', stale(), 200],
    ['a Date beyond its lifetime', { ...FRESH, date: inSeconds(-700) }, 200],
    ['an invalid Expires', { expires: '0', 'last-modified': inSeconds(-86_400) }, 200],
    ['max-age only inside a quoted string', control('note="max-age=600, x", max-age=0'), 200],
    ['CDN-Cache-Control: private', { ...FRESH, 'cdn-cache-control': 'private' }, 200],
    ['an invalid CDN-Cache-Control', { 'cdn-cache-control': 'max-age="600"', ...control('no-store') }, 200],
    ['Vary: *', { ...FRESH, vary: 'Accept, *' }, 200],
    ['only a heuristic lifetime on a 403', { 'last-modified': inSeconds(-86_400) }, 403],
  ])('does not reuse a response with %s', async (_, headers, status) => {
    const { edge } = await cacheBefore(reply(headers, status));
    await edge.get('/page');
    expect((await edge.get('/page')).text).toBe('answer 2');
  });

  it('adds to Age and Cache-Status, and keeps the end-to-end fields only', async () => {
    const fields = { age: '100', 'cache-status': 'shield; hit', connection: 'x-hop', 'x-hop': '1', 'x-kept': '1' };
    const { edge } = await cacheBefore(reply({ ...control('max-age=600, no-cache="x-own"'), 'x-own': '1', ...fields }));
    const [miss, hit] = [await edge.get('/page'), await edge.get('/page')];
    expect(miss.cache).toMatch(/^shield; hit, roamcache; fwd=uri-miss; fwd-status=200; ttl=\d+$/);
    expect(miss.headers['x-own']).toBe('1');
    expect(parseList(hit.cache)[1][1].get('hit')).toBe(true);
    expect(Number(hit.headers.age)).toBeGreaterThanOrEqual(100);
    expect(hit.headers).toMatchObject({ 'x-kept': '1', date: miss.headers.date });
    expect(hit.headers).not.toHaveProperty('x-hop');
    expect(hit.headers).not.toHaveProperty('x-own');
  });

  it.each([
    ['stored', FRESH, true],
    ['passed on', {}, true],
    ['passed on in chunks', {}, false],
  ])('keeps the bytes of a field that is not ASCII, %s', async (_, headers, hasLength) => {
    const name = Buffer.from('attachment; filename="föreläsning 講義.mp4"').toString('latin1');
    const { edge } = await cacheBefore(({ socket }) => {
      const lines = Object.entries(headers).map(([field, value]) => `${field}: ${value}\r\n`);
      const length = hasLength ? 'content-length: 1\r\n' : '';
      socket.end(`HTTP/1.1 200 OK\r\n${length}${lines.join('')}content-disposition: ${name}\r\n\r\nx`, 'latin1');
    });
    for (const _ of [1, 2]) expect((await edge.get('/file')).headers['content-disposition']).toBe(name);
  });

  it('keeps one copy for each variant', async () => {
    const { edge } = await cacheBefore(reply({ ...FRESH, vary: 'Accept-Language' }));
    const inLanguage = async (value) => (await edge.get('/page', value ? { 'accept-language': value } : {})).text;
    const answers = [];
    for (const value of ['sv, en', 'de', 'EN,sv', undefined, 'de']) answers.push(await inLanguage(value));
    expect(answers).toEqual(['answer 1', 'answer 2', 'answer 1', 'answer 3', 'answer 2']);
  });

  it('answers HEAD from the store, and an empty body too', async () => {
    const { edge, origin } = await cacheBefore(reply(FRESH, 200, ''));
    expect((await edge.get('/page', {}, { method: 'HEAD' })).cache).toContain('fwd=uri-miss');
    await edge.get('/page');
    expect((await edge.get('/page')).headers['content-length']).toBe('0');
    expect((await edge.get('/page', {}, { method: 'HEAD' })).cache).toContain('hit');
    expect(origin.requests.map(({ method }) => method)).toEqual(['HEAD', 'GET']);
  });

  it('serves what the policy declines', async () => {
    const { edge } = await cacheBefore(files(70_000), { strategy: 'none' });
    for (const _ of [1, 2]) {
      const { body, cache } = await edge.get('/file');
      expect([body.equals(bodyOf('/file', 70_000)), cache]).toEqual([true, expect.stringContaining('fwd=uri-miss')]);
    }
  });

  it.each([
    ['lru', 'hit'],
    ['fifo', 'fwd=uri-miss'],
  ])('evicts by %s within the size given', async (eviction, outcome) => {
    const { edge } = await cacheBefore(files(100_000), { cacheSize: '200KB', eviction });
    for (const path of ['/a', '/b', '/a', '/c']) await edge.get(path);
    expect((await edge.get('/a')).cache).toContain(outcome);
  });
});

describe('validation', () => {
  const [etag, modified] = ['"1"', 'Wed, 01 Jan 2020 12:00:00 GMT'];

  it('renews a stale response and its fields with a 304', async () => {
    const { edge, origin } = await cacheBefore(
      inTurn(
        reply({ ...stale(), etag, 'last-modified': modified, 'x-old': 'kept', 'x-new': '1' }),
        reply({ ...FRESH, etag, 'x-new': '2', 'content-length': '8', 'set-cookie': 'id=second' }, 304),
      ),
    );
    await edge.get('/page');
    const [validated, hit] = [await edge.get('/page'), await edge.get('/page')];
    expect(origin.requests[1].headers).toMatchObject({ 'if-none-match': etag, 'if-modified-since': modified });
    expect(validated.cache).toContain('fwd=stale; fwd-status=304');
    expect(validated.headers['set-cookie']).toEqual(['id=second']);
    expect(hit).toMatchObject({ text: 'answer 1', headers: { 'x-old': 'kept', 'x-new': '2' } });
    expect(hit.headers).not.toHaveProperty('set-cookie');
  });

  it.each([
    ['names another version', { ...FRESH, etag: '"2"' }],
    ['makes it private', { ...control('private'), etag }],
  ])('fetches afresh after a 304 that %s', async (_, headers) => {
    const { edge } = await cacheBefore(inTurn(reply({ ...stale(), etag }), reply(headers, 304), reply({})));
    await edge.get('/page');
    expect(await edge.get('/page')).toMatchObject({ status: 200, text: 'answer 3' });
  });

  it.each([
    [{ 'if-none-match': '"0", W/"1"' }, 304],
    [{ 'if-none-match': '"0"', 'if-modified-since': modified }, 200],
    [{ 'if-modified-since': modified }, 304],
    [{ 'if-modified-since': 'Wed, 01 Jan 2020 11:59:59 GMT' }, 200],
  ])('answers %j with %i', async (conditions, status) => {
    const { edge, origin } = await cacheBefore(reply({ ...FRESH, etag, 'last-modified': modified }));
    await edge.get('/page');
    expect(await edge.get('/page', conditions)).toMatchObject({ status, headers: { etag } });
    expect(origin.requests).toHaveLength(1);
  });

  it("passes on the origin's 304 when it holds nothing", async () => {
    const { edge } = await cacheBefore(reply({ ...FRESH, etag, 'content-length': '8' }, 304));
    expect((await edge.get('/page', { 'if-none-match': etag })).status).toBe(304);
  });

  it.each([
    ['no-cache', FRESH, 'fwd=request'],
    ['max-age=0', FRESH, 'fwd=request'],
    ['min-fresh=9000', FRESH, 'fwd=request'],
    ['no-store', FRESH, 'fwd=bypass'],
    ['max-stale=600', stale(), 'hit'],
    ['max-stale', stale(', must-revalidate'), 'fwd=stale'],
    ['only-if-cached', FRESH, 'hit'],
    ['only-if-cached', stale(), 'detail=gateway-timeout'],
  ])('obeys a request with %s', async (directive, headers, outcome) => {
    const { edge } = await cacheBefore(reply(headers));
    await edge.get('/page');
    expect((await edge.get('/page', control(directive))).cache).toContain(outcome);
  });
});

describe('stale responses', () => {
  it('are served at once while one fetch renews them', async () => {
    const renewal = gate();
    const { edge, origin } = await cacheBefore(
      inTurn(reply(stale(', stale-while-revalidate=600')), (...call) =>
        renewal.opened.then(() => reply(FRESH)(...call)),
      ),
    );
    for (const _ of [1, 2, 3]) expect((await edge.get('/page')).text).toBe('answer 1');
    renewal.open();
    await until(async () => expect((await edge.get('/page')).text).toBe('answer 2'));
    expect(origin.requests).toHaveLength(2);
  });

  it.each([
    [', stale-if-error=600', reply({}, 503), 200],
    [', stale-if-error=5', reply({}, 503), 503],
    [', stale-if-error=600', reply({}, 404), 404],
    [', stale-while-revalidate=5', reply({}, 503), 503],
    ['', reply({}, 503), 503],
    ['', hangUp, 200],
    [', must-revalidate, stale-if-error=600', hangUp, 502],
  ])('with max-age=10%s meet a failing origin (case %#)', async (directives, failure, status) => {
    const { edge } = await cacheBefore(inTurn(reply(stale(directives)), failure));
    await edge.get('/page');
    expect((await edge.get('/page')).status).toBe(status);
  });
});

describe('other methods', () => {
  it.each([
    [201, ['fwd', 'fwd', 'hit']],
    [500, ['hit', 'hit', 'hit']],
  ])('pass through with their body, and invalidate unless they fail (%i)', async (status, outcomes) => {
    const { edge } = await cacheBefore((request, response, number) => {
      if (request.method === 'GET') reply(FRESH)(request, response, number);
      else request.pipe(response.writeHead(status, { location: '/named' }));
    });
    const paths = ['/page', '/named', '/other'];
    for (const path of paths) await edge.get(path);
    const body = bodyOf('upload', 3_000_000);
    const echo = await edge.get('/page', {}, { method: 'PUT', body });
    expect([echo.body.equals(body), echo.cache]).toEqual([true, `roamcache; fwd=method; fwd-status=${status}`]);
    for (const [place, path] of paths.entries()) expect((await edge.get(path)).cache).toContain(outcomes[place]);
  });
});

describe('media', () => {
  it('never keeps the 404 of a segment that was asked for early', async () => {
    const { edge } = await cacheBefore(inTurn(reply(FRESH, 404), reply(FRESH)));
    await edge.get('/live/9.m4s');
    expect((await edge.get('/live/9.m4s')).status).toBe(200);
  });

  it("renews a live playlist within a segment's time, whatever the origin allows", async () => {
    const { edge } = await cacheBefore((request, response, number) => {
      const playlist = `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:${number}\n#EXTINF:1,\n${number}.ts\n`;
      reply(control('max-age=86400, stale-while-revalidate=86400'), 200, playlist)(request, response);
    });
    await edge.get('/live.m3u8');
    await until(async () => expect((await edge.get('/live.m3u8')).text).not.toContain('\n1.ts'));
  });

  it.each([
    ['text/vnd.trolltech.linguist', 'answer 1'],
    ['text/html', 'answer 2'],
  ])('guesses a lifetime for a segment of type %s only if that is no page', async (type, second) => {
    const { edge } = await cacheBefore(reply({ 'content-type': type }));
    await edge.get('/1.ts');
    expect((await edge.get('/1.ts')).text).toBe(second);
  });

  it('keeps CMCD out of the key and away from the origin', async () => {
    const { edge, origin } = await cacheBefore(reply(FRESH));
    await edge.get('/1.ts?v=1&CMCD=sid%3D%22a%22', { 'cmcd-status': 'bs' });
    expect((await edge.get('/1.ts?CMCD=sid%3D%22b%22&v=1')).text).toBe('answer 1');
    expect(origin.requests[0].url).toBe('/1.ts?v=1');
    expect(origin.requests[0].headers).not.toHaveProperty('cmcd-status');
  });
});
