import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { until } from './support/edge.js';
import { bodyOf, bytesOf, FRESH, files, gate, inTurn, MiB, reply, startOrigin } from './support/origin.js';
import { campus, startScriptedServer } from './support/scripted-server.js';

const landed = (edge, objects) => until(async () => expect(await edge.holds(objects)).toBe(true));
const playing = (next) => ({
  'cmcd-session': 'sid="walker"',
  'cmcd-request': `nor="${next}"`,
  'cmcd-object': 'd=4000,ot=v',
});
const PLAYLIST =
  '#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n1.ts\n#EXTINF:4,\n2.ts\n#EXTINF:4,\n3.ts\n#EXT-X-ENDLIST\n';
const withPlaylist = (playlist) => (request, response) =>
  (request.url.includes('.m3u8') ? playlist : files(1000))(request, response);

describe('reports', () => {
  it('tells of a request and what comes next before the origin has answered', async () => {
    const answer = gate();
    const { edges, origin } = await campus((...call) => answer.opened.then(() => files(1000)(...call)));
    const pending = edges[0].get('/v/1.m4s', playing('2.m4s'));
    await until(() => expect(edges[0].reports()).toHaveLength(1));
    expect(edges[0].reports()[0]).toMatchObject({
      client: 'walker',
      held: false,
      next: { interval: 4, objects: [{ url: `${origin.url}/v/2.m4s` }] },
    });
    answer.open();
    await pending;
    const totals = { requests: 1, hits: 0, deliveredBytes: 1000, originBytes: 1000 };
    await until(() => expect(edges[0].batches.at(-1).totals).toMatchObject(totals));
  });

  it('knows a client without CMCD by its address, and follows a compressed playlist', async () => {
    const playlist = reply({ ...FRESH, 'content-encoding': 'gzip' }, 200, gzipSync(PLAYLIST));
    const { edges, origin } = await campus(withPlaylist(playlist));
    await edges[0].get('/v/index.m3u8');
    await edges[0].get('/v/1.ts');
    await until(() => expect(edges[0].reports()).toHaveLength(2));
    const next = { objects: [{ url: `${origin.url}/v/2.ts` }] };
    expect(edges[0].reports()[1]).toMatchObject({ client: '127.0.0.1', next });
  });

  it('follows a stream whose playlist only another edge has seen', async () => {
    const { edges, origin, object } = await campus(withPlaylist(reply(FRESH, 200, PLAYLIST)));
    await edges[0].holds([object('/v/2.ts', { manifests: [`${origin.url}/v/index.m3u8`] })], '127.0.0.1');
    await until(() => expect(edges[0].totals().originBytes).toBe(PLAYLIST.length));
    await edges[0].get('/v/2.ts');
    await until(() => expect(edges[0].reports()[0].next.objects[0].url).toBe(`${origin.url}/v/3.ts`));
  });

  it('corrects the need of a client that asked before its playlist had been read', async () => {
    const playlist = gate();
    const answer = (...call) => playlist.opened.then(() => reply(FRESH, 200, PLAYLIST)(...call));
    const { edges, origin, object } = await campus(withPlaylist(answer));
    await edges[0].holds([object('/v/2.ts', { manifests: [`${origin.url}/v/index.m3u8`] })], '127.0.0.1');
    await edges[0].get('/v/2.ts');
    await until(() => expect(edges[0].reports()).toMatchObject([{ next: null }]));
    expect(edges[0].needs()).toEqual([]);
    playlist.open();
    const next = { objects: [{ url: `${origin.url}/v/3.ts` }] };
    await until(() => expect(edges[0].needs()).toMatchObject([{ client: '127.0.0.1', next }]));
  });

  it('follows an open range slice by slice, as it is sent', async () => {
    const { edges, origin } = await campus(files(4 * MiB));
    await edges[0].get('/talk.mp4', { range: `bytes=${MiB + 5}-` });
    const slice = (index) => [{ url: `${origin.url}/talk.mp4`, range: [index * MiB, (index + 1) * MiB - 1] }];
    await until(() =>
      expect(edges[0].needs().map(({ next }) => next?.objects ?? null)).toMatchObject([slice(2), slice(3), null]),
    );
    expect(edges[0].reports()).toHaveLength(1);
  });

  it('counts an open range as held if the slice it starts in was prefetched', async () => {
    const { edges, object } = await campus(files(4 * MiB));
    const slice = object('/talk.mp4', { range: [2 * MiB, 3 * MiB - 1] });
    edges[0].push([slice]);
    await landed(edges[0], [slice]);
    await edges[0].get('/talk.mp4', { range: `bytes=${2 * MiB + 5}-` });
    await until(() => expect(edges[0].reports()).toMatchObject([{ held: true }]));
    expect(edges[0].totals()).toMatchObject({ hits: 0, pushedUsedBytes: MiB });
  });

  it('tells the server of no URL that carries a credential', async () => {
    const { edges } = await campus(files(1000), 1, { privateQuery: ['token'] });
    await edges[0].get('/v/1.m4s?token=secret', { ...playing('2.m4s?token=secret'), cookie: 'id=secret' });
    await until(() => expect(edges[0].reports()).toHaveLength(1));
    expect(JSON.stringify(edges[0].batches)).not.toContain('secret');
  });

  it('says that the uplink is congested while downloads drag on', async () => {
    const rest = gate();
    const { edges } = await campus((_, response) => {
      response.writeHead(200, { ...FRESH, 'content-length': 2 }).write('x');
      rest.opened.then(() => response.end('x'));
    });
    const downloads = Array.from({ length: 8 }, (_, file) => edges[0].get(`/${file}`));
    await until(() => expect(edges[0].batches.at(-1).congested).toBe(true));
    rest.open();
    await Promise.all(downloads);
    await until(() => expect(edges[0].batches.at(-1).congested).toBe(false));
  });

  it('serves on while the server is away, and reports when it is back', async () => {
    const { edges, server } = await campus(files(1000));
    await server.stop();
    await until(() => expect(edges[0].logs.join()).toContain('no connection to the server'));
    expect((await edges[0].get('/v/1.m4s')).status).toBe(200);
    const back = await startScriptedServer(Number(new URL(server.url).port));
    await until(() => expect(back.agents.get('edge-0').batches.at(-1).totals.requests).toBe(1));
    expect(back.agents.get('edge-0').hello.run).toBe(server.agents.get('edge-0').hello.run);
  });
});

describe('prefetch orders', () => {
  it('make the next request a prefetched hit, and count its bytes as used once', async () => {
    const { edges, origin, object } = await campus(files(100));
    const [edge] = edges;
    expect(await edge.holds([object('/1.m4s')])).toBe(false);
    edge.push([object('/1.m4s')]);
    await landed(edge, [object('/1.m4s')]);
    const answer = await edge.get('/1.m4s');
    await edge.get('/1.m4s');
    expect(answer.cache).toMatch(/^roamcache; hit; ttl=\d+; detail=prefetched$/);
    expect(answer.body).toEqual(bodyOf('/1.m4s', 100));
    expect(origin.requests).toHaveLength(1);
    expect(edge.totals()).toMatchObject({ requests: 2, hits: 2, pushedBytes: 100, pushedUsedBytes: 100 });
  });

  it('suit a browser although the origin gives no lifetime and varies by coding and Origin', async () => {
    const page = 'https://player.example';
    const answer = files(1000, { vary: 'Accept-Encoding, Origin' });
    const { edges, object } = await campus(answer, 1, { prefetchHeaders: [`Origin: ${page}`] });
    edges[0].push([object('/1.m4s')]);
    await landed(edges[0], [object('/1.m4s')]);
    const { cache } = await edges[0].get('/1.m4s', { 'accept-encoding': 'gzip, br', origin: page });
    expect(cache).toContain('detail=prefetched');
  });

  it('give a page without a lifetime none, whatever hint named it', async () => {
    const { edges, object } = await campus(reply({ 'content-type': 'text/html' }));
    edges[0].push([object('/account')]);
    await edges[0].holds([object('/account')]);
    const answers = [await edges[0].get('/account', playing('other')), await edges[0].get('/account')];
    expect(answers.map(({ text }) => text)).toEqual(['answer 2', 'answer 3']);
  });

  it('are ignored under a strategy that would not keep them', async () => {
    const { edges, origin, object } = await campus(files(1000), 1, { strategy: 'lce' });
    edges[0].push([object('/1.m4s')]);
    await until(() => expect(edges[0].logs.join()).toContain('orders are ignored'));
    await edges[0].get('/page');
    expect(origin.requests).toHaveLength(1);
  });

  it.each([
    ['max-age=0', 1],
    ['private', 1],
    ['max-age=60', 0],
  ])('of segments that are %s are warned of %d times', async (directive, warnings) => {
    const { edges, object } = await campus((request, response) =>
      files(1000, request.url === '/last.m4s' ? FRESH : { 'cache-control': directive, etag: '"1"' })(request, response),
    );
    edges[0].push([object('/1.m4s'), object('/2.m4s'), object('/last.m4s')]);
    await landed(edges[0], [object('/last.m4s')]);
    await until(() => expect(edges[0].logs.filter((line) => line.includes('cannot help'))).toHaveLength(warnings));
  });

  it('fetch only the slices of a byte range', async () => {
    const { edges, object } = await campus(files(100 * MiB));
    const [first, last] = [50.5 * MiB, 51.5 * MiB];
    const part = object('/talk.mp4', { range: [first, last] });
    edges[0].push([part]);
    await landed(edges[0], [part]);
    const answer = await edges[0].get('/talk.mp4', { range: `bytes=${first}-${last}` });
    expect(answer.cache).toContain('detail=prefetched');
    expect(answer.body.equals(bytesOf('/talk.mp4', first, last))).toBe(true);
    expect(edges[0].totals()).toMatchObject({ originBytes: 2 * MiB, pushedUsedBytes: 2 * MiB });
  });

  it.each([
    ['lands', files(5000), { fetches: 1, used: 5000 }],
    [
      'breaks off',
      (_, response) => response.writeHead(200, FRESH).write('x', () => response.destroy()),
      { fetches: 2 },
    ],
    ['is refused', reply(FRESH, 403), { fetches: 2 }],
  ])('leave a client that joined one with the whole object when it %s', async (_, first, { fetches, used = 0 }) => {
    const answer = gate();
    const { edges, origin, object } = await campus(
      inTurn((...call) => answer.opened.then(() => first(...call)), files(5000)),
    );
    edges[0].push([object('/1.m4s')]);
    await until(() => expect(origin.requests).toHaveLength(1));
    const pending = edges[0].get('/1.m4s');
    await until(() => expect(edges[0].totals().requests).toBe(1));
    answer.open();
    const { body, cache } = await pending;
    expect(body).toEqual(bodyOf('/1.m4s', 5000));
    expect(cache).toContain('fwd=uri-miss');
    expect(origin.requests).toHaveLength(fetches);
    expect(edges[0].totals()).toMatchObject({ hits: 0, pushedUsedBytes: used });
  });

  it('try a live segment again until it exists', async () => {
    const { edges, origin, object } = await campus(inTurn(reply(FRESH, 404), reply(FRESH, 404), files(1000)));
    const live = object('/live/9', { realTime: true });
    edges[0].push([live]);
    await landed(edges[0], [live]);
    expect(origin.requests).toHaveLength(3);
  });

  it('leave a live segment alone until its playlist lists it, since it may be half written', async () => {
    let isWritten = false;
    const { edges, origin, object } = await campus((request, response) => {
      const listed = (isWritten ? [7, 8, 9] : [7, 8]).map((number) => `#EXTINF:4,\n${number}.ts\n`).join('');
      const playlist = `#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXT-X-MEDIA-SEQUENCE:7\n${listed}`;
      const segment = isWritten ? 'the whole segment' : 'the wh';
      reply(FRESH, 200, request.url.endsWith('.m3u8') ? playlist : segment)(request, response);
    });
    const next = object('/live/9.ts', { realTime: true, manifests: [`${origin.url}/live/index.m3u8`] });
    edges[0].push([next]);
    await until(() => expect(origin.requests.length).toBeGreaterThanOrEqual(2));
    isWritten = true;
    await landed(edges[0], [next]);
    expect(await edges[0].get('/live/9.ts')).toMatchObject({
      text: 'the whole segment',
      cache: expect.stringContaining('detail=prefetched'),
    });
  });

  it('find room for segments larger than the server reserved, in a small store', async () => {
    const { edges, object } = await campus(files(2 * MiB), 1, { cacheSize: '16MB' });
    const segments = [1, 2, 3].map((number) => object(`/${number}.m4s`));
    edges[0].tell('reserve', { bytes: 2000 });
    edges[0].push(segments);
    await landed(edges[0], segments);
    edges[0].tell('reserve', { bytes: 0 });
    expect(await edges[0].holds(segments)).toBe(true);
  });

  it('are withdrawn unless a client has used the copy', async () => {
    const { edges, object } = await campus(files(1000));
    const [used, unused] = [object('/1.m4s'), object('/2.m4s')];
    edges[0].push([used, unused]);
    await landed(edges[0], [used, unused]);
    await edges[0].get('/1.m4s');
    edges[0].tell('withdraw', [used, unused]);
    expect([await edges[0].holds([used]), await edges[0].holds([unused])]).toEqual([true, false]);
  });

  it('fill only the mobile part, which the server can enlarge', async () => {
    const { edges, object } = await campus(files(100_000), 1, { cacheSize: '1MB', strategy: 'reactive:admission=lce' });
    const [edge] = edges;
    for (let page = 0; page < 5; page++) await edge.get(`/page/${page}`);
    const segments = [1, 2, 3, 4].map((number) => object(`/${number}.m4s`));
    for (const segment of segments) {
      edge.push([segment]);
      await landed(edge, [segment]);
    }
    expect(await edge.holds(segments.slice(1))).toBe(false);
    edge.tell('reserve', { bytes: 400_000 });
    edge.push(segments);
    await landed(edge, segments);
    for (let page = 0; page < 5; page++) expect((await edge.get(`/page/${page}`)).cache).toContain('hit');
  });

  it('wait their turn once the rate is spent', async () => {
    const { edges, origin, object } = await campus(files(100_000), 1, { prefetchRate: '1kbit/s' });
    edges[0].push([object('/1.m4s')]);
    await landed(edges[0], [object('/1.m4s')]);
    edges[0].push([object('/2.m4s')]);
    await edges[0].holds([object('/2.m4s')]);
    await edges[0].get('/page');
    expect(origin.requests.map(({ url }) => url)).toEqual(['/1.m4s', '/page']);
  });

  it('never lead to an unlisted server, by order, manifest or redirect', async () => {
    const unlisted = await startOrigin(files(1000));
    const { edges, object } = await campus((request, response) => {
      const location = { '/away': `${unlisted.url}/1.m4s`, '/moved': '/here.m4s' }[request.url];
      return (location ? reply({ location }, 302) : files(1000))(request, response);
    });
    const elsewhere = { ...object(''), url: `${unlisted.url}/1.m4s` };
    edges[0].tell('prefetch', { kind: 'push', objects: 'malformed' });
    edges[0].push([elsewhere, object('/away', { manifests: [`${unlisted.url}/index.m3u8`] }), object('/moved')]);
    await landed(edges[0], [object('/here.m4s')]);
    expect(await edges[0].holds([elsewhere])).toBe(false);
    expect(unlisted.requests).toEqual([]);
  });
});

describe('peers', () => {
  it('bring a segment over the uplink once', async () => {
    const { edges, origin, object } = await campus(files(50_000), 3);
    const [home, ...neighbours] = edges;
    for (const edge of neighbours) edge.push([object('/1.m4s')], home.url);
    for (const edge of edges) await landed(edge, [object('/1.m4s')]);
    expect(origin.requests).toHaveLength(1);
    expect(origin.requests[0].headers.authorization).toBeUndefined();
    expect(home.totals()).toMatchObject({ requests: 0, deliveredBytes: 0, readAheadBytes: 50_000 });
    expect(home.reports()).toEqual([]);
    expect(neighbours[0].totals()).toMatchObject({ originBytes: 0, peerBytes: 50_000, pushedBytes: 50_000 });
    for (const edge of edges) {
      const { body, cache } = await edge.get('/1.m4s');
      expect(cache).toMatch(/^roamcache; hit; ttl=\d+; detail=prefetched$/);
      expect(body.equals(bodyOf('/1.m4s', 50_000))).toBe(true);
    }
    expect(home.totals().readAheadUsedBytes).toBe(50_000);
  });

  it('pass slices of a large file on', async () => {
    const { edges, origin, object } = await campus(files(100 * MiB), 2);
    const part = object('/talk.mp4', { range: [7 * MiB, 9 * MiB - 1] });
    edges[1].push([part], edges[0].url);
    await landed(edges[1], [part]);
    expect(origin.requests).toHaveLength(2);
    expect(edges[1].totals()).toMatchObject({ originBytes: 0, peerBytes: 2 * MiB });
  });

  it('do not wait for each other when each is told to ask the other', async () => {
    const { edges, object } = await campus(files(1000), 2);
    edges[0].push([object('/1.m4s')], edges[1].url);
    edges[1].push([object('/1.m4s')], edges[0].url);
    for (const edge of edges) await landed(edge, [object('/1.m4s')]);
    expect(edges.flatMap((edge) => edge.logs).join()).not.toContain('a fetch failed');
  });

  it.each([
    ['is down', undefined],
    ['refuses', reply({}, 401)],
    ['stays silent', () => {}],
    ['breaks off', (_, response) => response.writeHead(200, FRESH).write('x', () => response.destroy())],
  ])('give way to the origin when one %s', async (_, behaviour) => {
    const { edges, object } = await campus(files(1000));
    const peer = await startOrigin(behaviour ?? (() => {}));
    if (!behaviour) peer.server.on('connection', (socket) => socket.resetAndDestroy());
    edges[0].push([object('/1.m4s')], peer.url);
    await landed(edges[0], [object('/1.m4s')]);
    expect((await edges[0].get('/1.m4s')).body).toEqual(bodyOf('/1.m4s', 1000));
  });

  it('are served only with the signature of the very URL', async () => {
    const { edges, origin, object } = await campus(files(1000), 2);
    const peer = await startOrigin(reply({}, 503));
    edges[0].push([object('/1.m4s')], peer.url);
    await landed(edges[0], [object('/1.m4s')]);
    const [{ url: path, headers }] = peer.requests;
    const { authorization } = headers;
    expect((await edges[1].get(path)).status).toBe(401);
    expect((await edges[1].get(path.replace('1.m4s', '2.m4s'), { authorization })).status).toBe(401);
    expect(origin.requests).toHaveLength(1);
    expect((await edges[1].get(path, { authorization })).status).toBe(200);
  });
});
