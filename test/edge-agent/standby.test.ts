import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { pino } from 'pino';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PeerKey } from '../../edge-agent/peer-key.js';
import { digestOf, MAX_PEER_ORDER_BYTES, PEER_ORDER_PATH, signedText } from '../../edge-agent/peer-order.js';
import { Standby } from '../../edge-agent/standby.js';
import { emptyEdgeTotals } from '../../protocol/messages.js';
import { until } from './support/edge.js';
import { FRESH, files, reply, startOrigin } from './support/origin.js';
import { pilot, seenAway, seenBack } from './support/real-server.js';
import { campus } from './support/scripted-server.js';

const KEY = 'a key for the agents of this test';
const SEGMENT_BYTES = 100_000;
const PLAYLIST = `#EXTM3U\n#EXT-X-TARGETDURATION:4\n${[1, 2, 3, 4, 5, 6].map((n) => `#EXTINF:4,\n${n}.ts\n`).join('')}#EXT-X-ENDLIST\n`;
const lecture = (request, response) =>
  (request.url.endsWith('.m3u8') ? reply(FRESH, 200, PLAYLIST) : files(SEGMENT_BYTES))(request, response);
const holds = async (edge, path) =>
  (await edge.get(path, { 'cache-control': 'only-if-cached' }, { method: 'HEAD' })).status === 200;

describe('while the real server is away', () => {
  it('an agent warms the edge that people go to next, and stops when the server is back', async () => {
    const { join, api, wire, origin, reported } = await pilot(lecture);
    const ordered = vi.spyOn(Standby.prototype, 'advanced');
    const [library, cafe] = [await join('library'), await join('cafe')];
    const walks = Array.from({ length: 20 }, (_, walker) =>
      ['library', 'cafe', null].map((ap, step) => ({
        time: new Date(Date.now() - 2_000_000 + 60_000 * walker + 20_000 * step).toISOString(),
        client: `walker ${walker}`,
        ap,
      })),
    );
    await api('POST', 'events', walks.flat());
    await library.get('/v/index.m3u8');
    await library.get('/v/1.ts');
    // Nothing outside the agent shows that its standby order has come.
    const [standby] = ordered.mock.contexts;
    ordered.mockRestore();
    await until(() => expect(standby.order.peers).toEqual([cafe.url]));
    wire.cut();
    await Promise.all([seenAway(library), seenAway(cafe)]);

    for (const number of [2, 3, 4]) await library.get(`/v/${number}.ts`);
    await until(async () => expect(await holds(cafe, '/v/5.ts')).toBe(true));
    expect((await cafe.get('/v/5.ts')).cache).toMatch(/hit.*prefetched/);
    expect(origin.requests.filter(({ url }) => url === '/v/5.ts')).toHaveLength(1);

    wire.mend();
    await seenBack(library);
    const given = standby.ordersGiven;
    await library.get('/v/5.ts');
    await reported('library', 6);
    expect(standby.ordersGiven).toBe(given);
  });
});

describe('standby', () => {
  const [A, B] = ['http://127.0.0.1:1', 'http://127.0.0.1:2'];
  const needOf = (name) => ({ objects: [{ url: name, bytes: 100, realTime: false }], interval: 4 });

  /** Orders go to a mock, never to the network. */
  function standingBy(budget, refusing) {
    const totals = { ...emptyEdgeTotals(), deliveredBytes: 1e9 };
    const given = [];
    const orderPeer = async (peer, { need }) => {
      given.push(`${peer === A ? 'A' : 'B'} ${need.objects[0].url}`);
      if (peer === refusing) throw new Error('refused');
    };
    const standby = new Standby({ orderPeer }, totals, pino({ enabled: false }));
    standby.order = { peers: [A, B], budget };
    standby.begin();
    async function play(...names) {
      for (const name of names) {
        totals.deliveredBytes += 100;
        standby.advanced(needOf(name));
        await new Promise(setImmediate);
      }
    }
    return { standby, given, play };
  }

  it.each([
    [0, []],
    [0.5, ['A 2', 'A 4']],
    [1, ['A 1', 'A 2', 'A 3', 'A 4']],
    [1.5, ['A 1', 'A 2', 'B 2', 'A 3', 'A 4', 'B 4']],
  ])('spends %s of what it has delivered in the outage, likeliest peer first', async (budget, expected) => {
    const { given, play } = standingBy(budget);
    await play('1', '2', '3', '4');
    expect(given).toEqual(expected);
  });

  it('asks each peer once for what several clients need', async () => {
    const { given, play } = standingBy(1);
    await play('live', 'live', 'live');
    expect(given).toEqual(['A live', 'B live']);
  });

  it('pays for what peers really took where that is more than was estimated', async () => {
    const { standby, given, play } = standingBy(1);
    await play('1');
    standby.noteTakenByPeer(300);
    await play('2', '3', '4');
    expect(given).toEqual(['A 1', 'A 4']);
  });

  it('leaves a failing peer alone, and spends its share on the next', async () => {
    const { given, play } = standingBy(1, A);
    await play('1', '2', '3');
    expect(given).toEqual(['A 1', 'B 2', 'B 3']);
  });

  it('carries no credit from one outage to the next', async () => {
    const { standby, given, play } = standingBy(0.5);
    await play('1');
    standby.end();
    await play('2', '3');
    standby.begin();
    await play('4', '5');
    expect(given).toEqual(['A 5']);
  });
});

describe("a peer's order", () => {
  function post(edge, body, { secret = KEY, signed = body, to = edge.url } = {}) {
    const digest = digestOf(signed);
    const authorization = Object.assign(new PeerKey(), { secret }).sign(signedText(to, digest));
    const headers = { authorization, 'content-digest': digest, connection: 'keep-alive' };
    return fetch(edge.url + PEER_ORDER_PATH, { method: 'POST', headers, body }).then(async (response) => {
      await response.text();
      return response.status;
    });
  }
  const orderOf = (source, ...objects) => JSON.stringify({ source: source.url, need: { objects, interval: 4 } });

  it('is refused unless it is signed, for this agent, well-formed, small and about listed origins', async () => {
    const { edges, origin, object } = await campus(files(1000), 2);
    const [sender, receiver] = edges;
    const unlisted = await startOrigin(files(1000));
    const order = orderOf(sender, object('/1.ts'));
    expect(await post(receiver, order, { secret: 'the key of some other server' })).toBe(401);
    expect(await post(receiver, order, { to: sender.url })).toBe(401);
    expect(await post(receiver, orderOf(sender, object('/2.ts')), { signed: order })).toBe(401);
    expect(await post(receiver, '{')).toBe(400);
    expect(await post(receiver, orderOf(sender))).toBe(400);
    expect(await post(receiver, order.padEnd(MAX_PEER_ORDER_BYTES + 1))).toBe(413);
    expect(await post(receiver, orderOf(sender, { ...object(''), url: `${unlisted.url}/1.ts` }))).toBe(403);
    expect([...origin.requests, ...unlisted.requests]).toEqual([]);
    expect(await post(receiver, order)).toBe(202);
    await until(() => expect(receiver.totals()).toMatchObject({ peerBytes: 1000, pushedBytes: 1000 }));
  });

  it('is refused beyond the rate limit', async () => {
    const { edges } = await campus(files(1000));
    // With the clock stopped, the limit cannot refill however slow the machine is.
    const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
    onTestFinished(() => clock.mockRestore());
    const digest = digestOf('{}');
    const authorization = Object.assign(new PeerKey(), { secret: KEY }).sign(signedText(edges[0].url, digest));
    const head = `POST ${PEER_ORDER_PATH} HTTP/1.1\r\nHost: edge\r\nAuthorization: ${authorization}\r\n`;
    const order = (more = '') => `${head}${more}Content-Digest: ${digest}\r\nContent-Length: 2\r\n\r\n{}`;
    const socket = connect(Number(new URL(edges[0].url).port), '127.0.0.1');
    socket.write(order().repeat(1019) + order('Connection: close\r\n'));
    expect((await text(socket)).match(/HTTP\/1.1 429/g)).toHaveLength(20);
  });

  it('finds room for many clients although the server has reserved none', async () => {
    const { edges, object } = await campus(files(SEGMENT_BYTES), 2, { cacheSize: '5MB' });
    const objects = Array.from({ length: 8 }, (_, client) => object(`/${client}/1.ts`, { bytes: SEGMENT_BYTES }));
    for (const one of objects) await post(edges[1], orderOf(edges[0], one));
    await until(async () => expect(await edges[1].holds(objects)).toBe(true));
  });
});
