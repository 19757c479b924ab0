import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { describe, expect, it } from 'vitest';
import { cacheBefore, get, startEdge, until } from './support/edge.js';
import { FRESH, gate, inTurn, reply, startOrigin } from './support/origin.js';

describe('origins', () => {
  it('are chosen by host name, and share nothing', async () => {
    const [video, web] = [await startOrigin(reply(FRESH, 200, 'video')), await startOrigin(reply(FRESH, 200, 'web'))];
    const edge = await startEdge({ origins: [`video.test=${video.url}`, `web.test=${web.url}`] });
    expect((await edge.get('/', { host: 'VIDEO.test:8080' })).text).toBe('video');
    expect((await edge.get('/', { host: 'web.test' })).text).toBe('web');
    expect(await edge.get('/', { host: 'other.test' })).toMatchObject({ status: 421, cache: expect.any(String) });
    expect(video.requests[0].headers.host).toBe(new URL(video.url).host);
  });

  it('are the only servers that a request can lead to', async () => {
    const unlisted = await startOrigin(reply(FRESH, 200, 'unlisted'));
    const { host } = new URL(unlisted.url);
    const { edge } = await cacheBefore((request, response) =>
      reply({ location: `${unlisted.url}/` }, request.url === '/away' ? 302 : 200, 'listed')(request, response),
    );
    expect((await get(edge.url, {}, { path: `${unlisted.url}/` })).status).toBe(421);
    expect((await get(edge.url, {}, { path: `//${host}/` })).text).toBe('listed');
    expect((await edge.get('/', { host })).text).toBe('listed');
    expect(await edge.get('/away')).toMatchObject({ status: 302, headers: { location: `${unlisted.url}/` } });
    const [refusal, socket] = await once(httpRequest(edge.url, { method: 'CONNECT', path: host }).end(), 'connect');
    socket.destroy();
    expect(refusal.statusCode).toBe(405);
    expect(unlisted.requests).toEqual([]);
  });

  it("have their redirects to themselves kept on the edge's name", async () => {
    const { edge } = await cacheBefore((request, response) =>
      reply({ ...FRESH, location: `http://${request.headers.host}${request.url}/` }, 301)(request, response),
    );
    for (const _ of [1, 2]) expect((await edge.get('/folder')).headers.location).toBe('/folder/');
    expect((await edge.get('//folder')).headers.location).toMatch(/^http:/);
  });

  it("hear none of a client's claims about forwarding", async () => {
    const { edge, origin } = await cacheBefore(reply(FRESH));
    await edge.get('/', { 'x-forwarded-host': 'other.test', forwarded: 'host=other.test', 'proxy-authorization': 'x' });
    expect(Object.keys(origin.requests[0].headers).sort()).toEqual(['connection', 'host', 'via']);
  });

  it('that lead back to the cache end the loop', async () => {
    const { edge } = await cacheBefore(async (request, response) => {
      response.writeHead((await edge.get(request.url, { via: request.headers.via })).status).end();
    });
    expect((await edge.get('/')).status).toBe(508);
  });
});

describe("one client's answer", () => {
  const authorization = 'Bearer first-client';

  it.each([
    ['is private', {}, { 'cache-control': 'private, max-age=600' }],
    ['sets a cookie', {}, { 'cache-control': 'public, max-age=600', 'set-cookie': ['a=1', 'b=2'] }],
    ['was authorised', { authorization }, { 'cache-control': 'public, s-maxage=600' }],
    ['came for a cookie with no lifetime', { cookie: 'a=1' }, { 'last-modified': 'Wed, 01 Jan 2020 12:00:00 GMT' }],
  ])('reaches no other if it %s', async (_, credentials, headers) => {
    const { edge, origin } = await cacheBefore(inTurn(reply(headers), reply({})));
    const first = await edge.get('/page', credentials);
    const second = await edge.get('/page', { 'cache-control': 'max-stale' });
    expect(origin.requests[0].headers).toMatchObject(credentials);
    expect(first.headers['set-cookie']).toEqual(headers['set-cookie']);
    expect([second.text, second.headers['set-cookie']]).toEqual(['answer 2', undefined]);
  });

  it('leaves neither its signature nor its address in the log', async () => {
    const { edge } = await cacheBefore((request) => request.socket.destroy());
    await edge.get('/1.ts?signature=secret', { authorization }, { localAddress: '127.0.0.1' });
    await edge.get('/1.ts?signature=secret');
    const lines = edge.logs.map((line) =>
      JSON.stringify({ ...JSON.parse(line), url: JSON.parse(line).url?.slice(16) }),
    );
    expect(lines.join()).toContain('/1.ts');
    expect(lines.join()).not.toMatch(/secret|first-client|127\.0\.0\.1/);
  });
});

describe('signed URLs', () => {
  const signed = '/1.ts?b=%2f+x&a=1&sig=a%3D';

  it.each([
    ['by default', {}, 'answer 2'],
    ['with a private parameter', { privateQuery: ['sig'] }, 'answer 2'],
    ['with an ignored parameter', { ignoreQuery: ['sig'] }, 'answer 1'],
  ])('reach the origin byte for byte, and are keyed %s', async (_, options, withOtherSignature) => {
    const { edge, origin } = await cacheBefore(reply(FRESH), options);
    await edge.get(signed);
    expect(origin.requests[0].url).toBe(signed);
    expect((await edge.get(signed)).text).toBe('answer 1');
    expect((await edge.get(`${signed}x`)).text).toBe(withOtherSignature);
    expect((await edge.get(signed.replace('a=1', 'a=2'))).cache).toContain('uri-miss');
  });
});

describe('the health check', () => {
  it('needs neither token nor origin, and is not counted as a request', async () => {
    const { edge, origin } = await cacheBefore(reply(FRESH), { token: 'secret' });
    expect(await edge.get('/.roamcache/healthz')).toMatchObject({ status: 200, text: '{"status":"ok"}\n' });
    expect((await edge.get('/.roamcache/healthz', {}, { method: 'HEAD' })).status).toBe(200);
    expect((await edge.get('/.roamcache/healthz', {}, { method: 'POST' })).headers.allow).toBe('GET, HEAD');
    expect([origin.requests, edge.totals().requests]).toEqual([[], 0]);
  });
});

describe('purge', () => {
  const token = 'a token for this test';
  const purge = (edge, query, authorization = `Bearer ${token}`) =>
    edge.get(`/.roamcache/v1/purge?${new URLSearchParams(query)}`, { authorization }, { method: 'POST' });

  it('removes every variant of a URL, or all under a prefix', async () => {
    const { edge, origin } = await cacheBefore(reply({ ...FRESH, vary: 'accept' }), { token });
    for (const path of ['/a?v=1', '/a?v=12', '/talk/1', '/talk/2', '/b', '/c']) await edge.get(path);
    await edge.get('/a?v=1', { accept: 'text/html' });
    expect((await purge(edge, { url: '/a?v=1' })).text).toBe('{"purged":2}\n');
    expect((await purge(edge, { prefix: `${origin.url}/talk/` })).text).toBe('{"purged":2}\n');
    expect((await purge(edge, { url: `${edge.url}/b` })).text).toBe('{"purged":1}\n');
    for (const path of ['/a?v=1', '/talk/2', '/b']) expect((await edge.get(path)).cache).toContain('uri-miss');
    for (const path of ['/a?v=12', '/c']) expect((await edge.get(path)).cache).toContain('hit');
  });

  it('finds a name with a space or an accent, encoded once or twice', async () => {
    const { edge } = await cacheBefore(reply(FRESH), { token });
    for (const url of ['/café 1.mp4', '/caf%C3%A9%201.mp4']) {
      await edge.get('/caf%C3%A9%201.mp4');
      expect((await purge(edge, { url })).text).toBe('{"purged":1}\n');
    }
  });

  it('also keeps out an answer that was on its way', async () => {
    const answer = gate();
    const { edge, origin } = await cacheBefore((...call) => answer.opened.then(() => reply(FRESH)(...call)), { token });
    const pending = edge.get('/page');
    await until(() => expect(origin.requests).toHaveLength(1));
    await purge(edge, { prefix: '/' });
    answer.open();
    expect((await pending).text).toBe('answer 1');
    expect((await edge.get('/page')).text).toBe('answer 2');
  });

  it('needs the token and one thing to purge', async () => {
    const { edge, origin } = await cacheBefore(reply(FRESH), { token });
    const withoutToken = await startEdge({ origins: [origin.url] });
    await edge.get('/page');
    expect((await purge(edge, { url: '/page' }, 'Bearer wrong')).status).toBe(401);
    expect((await purge(edge, { url: '/page' }, '')).status).toBe(401);
    expect((await purge(withoutToken, { url: '/page' }, 'Bearer ')).status).toBe(403);
    for (const query of [{}, { prefix: '' }, { url: 'page' }, { url: '/page', prefix: '/' }]) {
      expect((await purge(edge, query)).status).toBe(400);
    }
    expect((await edge.get('/.roamcache/v1/purge?url=/page')).status).toBe(405);
    expect((await edge.get('/page')).cache).toContain('hit');
    expect(origin.requests).toHaveLength(1);
  });
});
