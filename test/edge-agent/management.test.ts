import { describe, expect, it } from 'vitest';
import { edgeDetailSchema } from '../../protocol/messages.js';
import { scratchFolder } from '../support/scratch.js';
import { until } from './support/edge.js';
import { FRESH, files, gate, MiB, reply } from './support/origin.js';
import { campus } from './support/scripted-server.js';

const paths = (origin) => origin.requests.map(({ url }) => url);
const hinting = (next) => ({ 'cmcd-session': 'sid="walker"', 'cmcd-request': `nor="${next}"` });

describe('inspect', () => {
  it('tells both parts and the most hit objects, without credentials', async () => {
    const options = { cacheSize: '50MB', data: scratchFolder(), privateQuery: ['sig'] };
    const { edges, server, object, origin } = await campus(files(5000), 1, options);
    const [edge] = edges;
    for (const path of ['/a', '/a', ...Array(4).fill('/b?sig=secret&v=1')]) await edge.get(path);
    edge.push([object('/pushed')]);
    await until(() => expect(edge.totals().pushedBytes).toBe(5000));
    expect(server.agents.get('edge-0').hello.capacity).toBe(50e6);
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
