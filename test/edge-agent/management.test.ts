import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { FirstRequests } from '../../edge-agent/first-requests.js';
import { StreamFollower } from '../../edge-agent/media/stream-follower.js';
import { edgeDetailSchema, emptyEdgeTotals, MAX_REPORTS_PER_BATCH } from '../../protocol/messages.js';
import { objectKey } from '../../protocol/object-key.js';
import { Management } from '../../server/management.js';
import { scratchFolder } from '../support/scratch.js';
import { open, until } from './support/edge.js';
import { FRESH, files, gate, MiB, reply, startOrigin } from './support/origin.js';
import { pilot } from './support/real-server.js';
import { campus } from './support/scripted-server.js';

const paths = (origin) => origin.requests.map(({ url }) => url);
const hinting = (next) => ({ 'cmcd-session': 'sid="walker"', 'cmcd-request': `nor="${next}"` });

describe('inspect', () => {
  it('tells both parts and the most hit objects, without credentials', async () => {
    const options = { cacheSize: '50MB', data: scratchFolder(), privateQuery: ['sig'] };
    const { edges, object, origin } = await campus(files(5000), 1, options);
    const [edge] = edges;
    for (const path of ['/a', '/a', ...Array(4).fill('/b?sig=secret&v=1')]) await edge.get(path);
    edge.push([object('/pushed')]);
    await until(() => expect(edge.totals().pushedBytes).toBe(5000));
    expect(edgeDetailSchema.parse(await edge.inspect())).toMatchObject({
      disk: 'working',
      regular: { objects: 2, bytes: 10_000, capacity: 49e6 },
      mobile: { objects: 1, bytes: 5000, capacity: 1e6 },
      topObjects: [
        { url: `${origin.url}/b?v=1`, bytes: 5000, hits: 3 },
        { url: `${origin.url}/a`, bytes: 5000, hits: 1 },
        { url: `${origin.url}/pushed`, bytes: 5000, hits: 0 },
      ],
    });
  });
});

describe('first requests', () => {
  it('counts the one after word of an arrival, to its last byte, and no other', async () => {
    const end = gate();
    const slowly = async (_, response) => {
      response.writeHead(200, FRESH).write('begun');
      await end.opened;
      response.end();
    };
    const { edges, object } = await campus(slowly);
    const [edge] = edges;
    await edge.holds([object('/2.m4s')]);
    const answer = await edge.open('/2.m4s', hinting('3.m4s'));
    const begunAt = performance.now();
    await edge.inspect();
    expect(edge.totals().firstRequests).toBe(0);
    const heldFor = performance.now() - begunAt;
    end.open();
    await answer.toArray();
    await edge.get('/3.m4s', hinting('4.m4s'));
    expect(edge.totals().firstRequests).toBe(1);
    expect(edge.totals().firstRequestMilliseconds).toBeGreaterThan(heldFor);
  });

  it('counts the one that revealed the move, though the stream was unknown here', async () => {
    const { edges, object } = await campus(files(10));
    const [edge] = edges;
    await edge.get('/2.m4s');
    expect(edge.totals().firstRequests).toBe(0);
    await edge.holds([object('/2.m4s')], '127.0.0.1');
    await until(() => expect(edge.totals().firstRequests).toBe(1));
    await edge.get('/3.m4s', { 'cmcd-request': 'nor="4.m4s"' });
    await edge.inspect();
    expect(edge.totals().firstRequests).toBe(1);
  });

  it('counts the one that revealed the move to a real server where the stream was known, and keeps its place', async () => {
    const playlist = `#EXTM3U\n#EXT-X-TARGETDURATION:4\n${[1, 2, 3, 4].map((n) => `#EXTINF:4,\n${n}.ts\n`).join('')}#EXT-X-ENDLIST\n`;
    const lecture = (request, response) =>
      (request.url.endsWith('.m3u8') ? reply(FRESH, 200, playlist) : files(10))(request, response);
    const { join, origin, reported, statistics } = await pilot(lecture);
    const [library, cafe] = [await join('library'), await join('cafe')];
    const walker = { 'cmcd-session': 'sid="walker"' };
    await cafe.get('/index.m3u8', { 'cmcd-session': 'sid="sitter"' });
    for (const path of ['/index.m3u8', '/1.ts']) await library.get(path, walker);
    await reported('library', 2);
    const follow = vi.spyOn(StreamFollower.prototype, 'follow');
    onTestFinished(() => follow.mockRestore());
    await cafe.get('/2.ts', walker);
    await until(() => expect(cafe.totals().firstRequests).toBe(1));
    expect(follow.mock.contexts[0].needOf('walker').objects).toMatchObject([{ url: `${origin.url}/3.ts` }]);
    await cafe.get('/3.ts', walker);
    await until(() => expect(statistics()).toMatchObject({ handovers: 1, firstRequests: 1 }));
  });

  it.each([
    ['read to its end', 200, (answer) => answer.toArray(), 1],
    ['abandoned', 200, (answer) => answer.destroy(), 0],
    ['an error', 404, (answer) => answer.toArray(), 0],
  ])('counts an answer that is %s accordingly', async (_, status, take, count) => {
    const totals = emptyEdgeTotals();
    const firstRequests = new FirstRequests(totals);
    firstRequests.arrived({ client: 'walker', need: { objects: [], interval: 4 } });
    let closed: Promise<unknown> | undefined;
    const { url } = await startOrigin((request, response) => {
      firstRequests.began({ client: 'walker', url: request.url }, true, response);
      closed = once(response, 'close');
      // In one write, as a hit is sent, and more than the sockets' buffers take.
      response.writeHead(status).end(Buffer.alloc(48 * MiB));
    });
    await take(await open(url));
    await closed;
    expect(totals.firstRequests).toBe(count);
  });
});

describe('demand', () => {
  const answers = {
    '/private': reply({ 'cache-control': 'private, max-age=60' }),
    '/by-cookie': reply({ ...FRESH, vary: 'cookie' }),
    '/a.m3u8': reply(FRESH, 200, '#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n1.ts\n#EXT-X-ENDLIST\n'),
  };
  const site = (request, response) => (answers[request.url] ?? files(10))(request, response);

  it('counts hits and misses of storable on-demand objects alone', async () => {
    const options = { realTime: ['/live/'], privateQuery: ['sig'], ignoreQuery: ['user'] };
    const { edges, origin } = await campus(site, 1, options, { monitor: true });
    const [edge] = edges;
    for (const path of [...Object.keys(answers), '/live/1.ts', '/signed?sig=1']) await edge.get(path, { cookie: 'me' });
    await edge.get('/a', { range: 'bytes=5-' });
    for (const path of ['/a?user=me', '/a', '/a', '/last']) await edge.get(path);
    await until(() => expect(edge.demand().at(-1)?.url).toBe(`${origin.url}/last`));
    const counts = {};
    for (const { url, count } of edge.demand()) counts[url] = (counts[url] ?? 0) + count;
    expect(counts).toEqual({ [`${origin.url}/a`]: 3, [`${origin.url}/last`]: 1 });
    expect(edge.demand().every(({ bytes }) => bytes === 10)).toBe(true);
  });

  it('is not reported unless the server asks', async () => {
    const [edge] = (await campus(site)).edges;
    await edge.get('/a');
    await edge.get('/a');
    await edge.close();
    expect([edge.reports().length, edge.demand()]).toEqual([2, []]);
  });
});

describe('placement', () => {
  const place = (edge, origin, placed, removed = []) => {
    const urls = (names) => names.map((name) => new URL(name, origin.url).href);
    edge.tell('placement', { remove: urls(removed), place: urls(placed) });
  };
  const held = async (edge) => (await edge.inspect()).topObjects.map(({ url }) => new URL(url).pathname).sort();

  it('drops, then fetches in order past admission, and only what it lacks from listed origins', async () => {
    const { edges, origin } = await campus(files(5000), 1, { strategy: 'none' });
    const [edge] = edges;
    place(edge, origin, ['/a', 'http://127.0.0.1:1/unlisted', '/b']);
    await until(async () => expect(await held(edge)).toEqual(['/a', '/b']));
    place(edge, origin, ['/b', '/c'], ['/a']);
    await until(() => expect(edge.totals().pushedBytes).toBe(15_000));
    expect(await held(edge)).toEqual(['/b', '/c']);
    expect(paths(origin)).toEqual(['/a', '/b', '/c']);
    expect(edge.logs.join()).toContain('unlisted origin');
    expect((await edge.get('/c')).cache).toContain('hit');
  });

  it('counts what is held as used, so that something else makes room', async () => {
    const { edges, origin } = await campus(files(5000), 1, { strategy: 'lce', cacheSize: '11kB' });
    const [edge] = edges;
    await edge.get('/a');
    await edge.get('/b');
    place(edge, origin, ['/a', '/c']);
    await until(async () => expect(await held(edge)).toEqual(['/a', '/c']));
  });

  it('takes all slices of a large file, and leaves the mobile part alone', async () => {
    const { edges, origin, object } = await campus(files(2.5 * MiB), 1, { maxObjectSize: '1MiB' });
    const [edge] = edges;
    edge.push([object('/pushed', { range: [0, 10] })]);
    await until(() => expect(edge.totals().pushedBytes).toBe(MiB));
    place(edge, origin, ['/large'], ['/pushed']);
    await until(() => expect(edge.totals().pushedBytes).toBe(3.5 * MiB));
    expect(await edge.inspect()).toMatchObject({ regular: { objects: 3 }, mobile: { objects: 1 } });
  });

  it('lets an order of several messages fill the store only once, and the next order afresh', async () => {
    const { edges, origin } = await campus(files(5000), 1, { strategy: 'lce', cacheSize: '11kB' });
    const [edge] = edges;
    place(
      edge,
      origin,
      Array.from({ length: MAX_REPORTS_PER_BATCH }, (_, number) => `/${number}`),
    );
    place(edge, origin, ['/tail']);
    place(edge, origin, ['/next']);
    await until(async () => expect(await held(edge)).toContain('/next'));
    expect(paths(origin)).toEqual(['/0', '/1', '/2', '/next']);
  });

  it('is ended by the server with a message that is not full', () => {
    const sent = [];
    const edge = { id: 0, agent: { socket: { emit: (_, order) => sent.push(order.place.length) } } };
    const manager = { period: 60, demanded() {} };
    const management = new Management(() => manager, undefined, undefined, { edges: { all: [edge] } });
    for (let number = 0; number < 2 * MAX_REPORTS_PER_BATCH; number++) {
      const url = `http://127.0.0.1/${number}`;
      management.demanded(edge, [{ url, bytes: 1, count: 1 }], 0);
      management.place(0, objectKey(url));
    }
    management.tick(0);
    expect(sent).toEqual([MAX_REPORTS_PER_BATCH, MAX_REPORTS_PER_BATCH, 0]);
  });

  it.each([
    ['roam', '50MB'],
    ['roam', '500MB'],
    ['ng-cachepop', '50MB'],
  ])('is planned for what the regular part holds under %s with %s', async (strategy, cacheSize) => {
    const { edges, server, object } = await campus(files(MiB), 1, { strategy, cacheSize, maxObjectSize: '1MiB' });
    edges[0].push([object('/largest')]);
    await until(() => expect(edges[0].totals().pushedBytes).toBe(MiB));
    expect(server.agents.get('edge-0').hello.capacity).toBe((await edges[0].inspect()).regular.capacity);
  });

  it('forgets what a later order removes, fetched or not', async () => {
    const first = gate();
    const { edges, origin } = await campus((...exchange) => first.opened.then(() => files(10)(...exchange)));
    const [edge] = edges;
    place(edge, origin, ['/a', '/b', '/c']);
    await until(() => expect(paths(origin)).toEqual(['/a']));
    place(edge, origin, [], ['/a', '/b']);
    await edge.inspect();
    first.open();
    await until(async () => expect(await held(edge)).toEqual(['/c']));
    expect(paths(origin)).toEqual(['/a', '/c']);
  });
});
