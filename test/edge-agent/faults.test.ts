import { once } from 'node:events';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { cacheBefore, until } from './support/edge.js';
import { bodyOf, FRESH, files, gate, inTurn, MiB, reply, stale } from './support/origin.js';

const body = bodyOf('/file', 200_000);
const half = (response, framing, then) =>
  response.writeHead(200, { ...FRESH, ...framing }).write(body.subarray(0, 100_000), then);
const FRAMINGS = [
  ['of known length', { 'content-length': body.length }],
  ['in chunks', {}],
];

describe('an origin', () => {
  it('that is down gives 502, but what is stored is still served', async () => {
    const { edge, origin } = await cacheBefore((request, response, number) =>
      reply({ ...(request.url === '/fresh' ? FRESH : stale()), connection: 'close' })(request, response, number),
    );
    await edge.get('/fresh');
    await edge.get('/stale');
    await origin.stop();
    expect(await edge.get('/new')).toMatchObject({
      status: 502,
      cache: 'roamcache; fwd=uri-miss; detail=origin-failed',
    });
    expect((await edge.get('/new', {}, { method: 'POST', body })).status).toBe(502);
    expect((await edge.get('/fresh')).text).toBe('answer 1');
    expect(await edge.get('/stale')).toMatchObject({
      text: 'answer 2',
      cache: expect.stringContaining('stale-if-error'),
    });
  });

  it('that is silent gives 504, and one that stalls in the body a broken connection', async () => {
    const { edge } = await cacheBefore((request, response) => request.url === '/stalls' && half(response, {}), {
      originTimeout: '2s',
      clientTimeout: '1s',
    });
    const [silent, stalled] = await Promise.allSettled([edge.get('/silent'), edge.get('/stalls')]);
    expect(silent.value).toMatchObject({ status: 504, cache: expect.stringContaining('origin-timeout') });
    expect(stalled.status).toBe('rejected');
  });

  it.each(FRAMINGS)('that breaks off a body %s fails each reader, and nothing is stored', async (_, framing) => {
    const cut = gate();
    const { edge } = await cacheBefore(
      inTurn((_, response) => half(response, framing, () => cut.opened.then(() => response.destroy())), files(200_000)),
    );
    const readers = [await edge.open('/file'), await edge.open('/file')].map(buffer);
    cut.open();
    expect((await Promise.allSettled(readers)).map(({ status }) => status)).toEqual(['rejected', 'rejected']);
    const again = await edge.get('/file');
    expect([again.body.equals(body), again.cache]).toEqual([true, expect.stringContaining('fwd=uri-miss')]);
  });

  it('that closes a kept connection under a request is asked again', async () => {
    const used = new WeakSet();
    const { edge, origin } = await cacheBefore((request, response, number) => {
      if (used.has(request.socket)) request.socket.end();
      else reply({})(request, response, number);
      used.add(request.socket);
    });
    await edge.get('/first');
    expect((await edge.get('/second')).status).toBe(200);
    expect(origin.requests.map(({ url }) => url)).toEqual(['/first', '/second', '/second']);
  });

  it('that sends less than its Content-Range says is not believed', async () => {
    const short = reply({ ...FRESH, 'content-range': 'bytes 0-99/100' }, 206, 'short');
    const { edge } = await cacheBefore(inTurn(short, files(100)));
    await expect(edge.get('/file', { range: 'bytes=0-49' })).rejects.toThrow();
    expect((await edge.get('/file')).body).toEqual(bodyOf('/file', 100));
  });

  it.each([
    ['nonsense', 'hello\r\n\r\n'],
    ['too large a head', `HTTP/1.1 200 OK\r\nx-large: ${'x'.repeat(40_000)}\r\n\r\n`],
  ])('that answers with %s gives 502', async (_, answer) => {
    const { edge } = await cacheBefore(({ socket }) => socket.end(answer));
    expect((await edge.get('/page')).status).toBe(502);
  });

  it.each([
    ['in chunks', (response, large) => Readable.from([large]).pipe(response.writeHead(200, FRESH))],
    [
      'until it closes',
      ({ socket }, large) => socket.end(Buffer.concat([Buffer.from('HTTP/1.0 200 OK\r\n\r\n'), large])),
    ],
    ['and then closes', (response, large) => reply({ connection: 'close' }, 200, large)({}, response)],
  ])('that sends more than can be stored, %s, is passed through', async (_, send) => {
    const large = bodyOf('large', 12 * MiB);
    const { edge, origin } = await cacheBefore((_, response) => send(response, large), { maxObjectSize: '1MiB' });
    for (const _ of [1, 2]) expect((await edge.get('/large')).body.equals(large)).toBe(true);
    expect(origin.requests).toHaveLength(2);
  });
});

describe('a client', () => {
  it('that leaves mid-download takes nothing from the others, or from the store', async () => {
    const rest = gate();
    const { edge, origin } = await cacheBefore((_, response) =>
      half(response, {}, () => rest.opened.then(() => response.end(body.subarray(100_000)))),
    );
    const [leaver, stayer] = [await edge.open('/file'), await edge.open('/file')];
    await once(leaver.socket.resetAndDestroy(), 'close');
    rest.open();
    expect((await buffer(stayer)).equals(body)).toBe(true);
    expect((await edge.get('/file')).cache).toContain('hit');
    expect(origin.requests).toHaveLength(1);
  });

  it.each(['GET', 'POST'])('that leaves an event stream (%s) ends it at the origin', async (method) => {
    const ended = gate();
    const { edge } = await cacheBefore((_, response) => response.on('close', ended.open).flushHeaders(), {
      originTimeout: '1h',
    });
    const stream = await edge.open('/events', {}, { method });
    expect(stream.statusCode).toBe(200);
    stream.destroy();
    await ended.opened;
  });

  it.each([
    ['stored in slices', { ...FRESH, etag: '"1"' }],
    ['passed through', { 'cache-control': 'no-store' }],
  ])('that stops reading a 2 GB file %s holds the fetch back, and is dropped', async (_, headers) => {
    const { edge, origin } = await cacheBefore(files(2e9, headers), { clientTimeout: '1s' });
    const stalled = await edge.open('/talk.mp4');
    await until(() => expect(edge.logs.join()).toContain('dropped a client'));
    await expect(buffer(stalled)).rejects.toThrow();
    // Socket buffers on both sides take some megabytes.
    expect(edge.totals().originBytes).toBeLessThan(64 * MiB);
    expect(origin.requests.length).toBeLessThan(64);
  });

  it.each([
    ['never finishes its head', 'GET / HTTP/1.1\r\nHost: edge\r\n', /^(HTTP\/1.1 408|$)/],
    ['never finishes its body', 'PUT / HTTP/1.1\r\nHost: edge\r\nContent-Length: 9\r\n\r\nx', /^$/],
    ['sends too large a head', `GET / HTTP/1.1\r\nx: ${'x'.repeat(33_000)}\r\n\r\n`, /^HTTP\/1.1 431.*roamcache/s],
    ['sends nonsense', 'hello\r\n\r\n', /^HTTP\/1.1 400.*roamcache/s],
    ['names no host', 'GET / HTTP/1.1\r\nConnection: close\r\n\r\n', /^HTTP\/1.1 400.*roamcache/s],
  ])('that %s is turned away', async (_, request, answer) => {
    const { edge } = await cacheBefore(() => {}, { clientTimeout: '1s' });
    const socket = connect(Number(new URL(edge.url).port), '127.0.0.1');
    socket.write(request);
    expect(await text(socket)).toMatch(answer);
  });
});
