import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { startEdge, until } from './support/edge.js';
import { bodyOf, FRESH, files, gate, MiB, reply, startOrigin } from './support/origin.js';
import { pilot, seenAway } from './support/real-server.js';
import { campus } from './support/scripted-server.js';

const playlist = (name, end = '#EXT-X-ENDLIST\n') =>
  `#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXT-X-MAP:URI="${name}-init.mp4"\n#EXTINF:4,\n${name}-1.m4s\n#EXTINF:4,\n${name}-2.m4s\n${end}`;
const HLS = {
  '/master.m3u8': `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",URI="audio.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=500000,AUDIO="a"
low.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=2000000,AUDIO="a"
high.m3u8
`,
  '/audio.m3u8': playlist('audio'),
  '/low.m3u8': playlist('low'),
  '/high.m3u8': playlist('high'),
};
const hlsFiles = (...names) => [
  '/master.m3u8',
  ...names.flatMap((name) => ['.m3u8', '-init.mp4', '-1.m4s', '-2.m4s'].map((end) => `/${name}${end}`)),
];
const period = (name) => `<Period duration="PT8S">
  <AdaptationSet contentType="video">
    <SegmentTemplate duration="4" initialization="${name}-$RepresentationID$.mp4" media="${name}-$RepresentationID$-$Number$.m4s"/>
    <Representation id="low" bandwidth="1"/><Representation id="high" bandwidth="2"/>
  </AdaptationSet>
  <AdaptationSet contentType="audio"><Representation id="a" bandwidth="1"><BaseURL>${name}-audio.mp4</BaseURL></Representation></AdaptationSet>
</Period>`;

/** Serves `texts` by path, and made-up files of `bytes` bytes at any other. */
const site =
  (texts, bytes = 1000) =>
  (request, response) => {
    const text = texts[request.url];
    if (typeof text === 'function') text(request, response);
    else (text === undefined ? files(bytes) : reply(FRESH, 200, text))(request, response);
  };
const asked = (origin) => origin.requests.map(({ url }) => url).sort();
const isHit = async (edge, path) => /; hit/.test((await edge.get(path)).cache);

describe('orders of the real server', () => {
  it('preload a lecture as origin bytes, which are hits after a restart', async () => {
    const data = scratchFolder();
    const { join: joinPilot, api, origin } = await pilot(site(HLS));
    const edge = await joinPilot('library', { data, strategy: 'ng-cachepop' });
    const deadline = new Date(Date.now() + 600_000).toISOString();
    const { id } = await api('POST', 'preloads', { urls: ['/master.m3u8'], edges: ['library'], deadline });
    const bytes = Object.values(HLS).join('').length + 9000;
    const done = { state: 'done', objects: 13, bytes, failed: 0 };
    await until(async () => expect((await api('GET', `preloads/${id}`)).edges).toMatchObject([done]));
    expect(edge.totals()).toMatchObject({ originBytes: bytes, pushedBytes: 0, readAheadBytes: 0, requests: 0 });
    await edge.close();
    const again = await startEdge({ origins: [origin.url], data, strategy: 'ng-cachepop' });
    for (const path of hlsFiles('audio', 'low', 'high')) expect(await isHit(again, path), path).toBe(true);
    expect(origin.requests).toHaveLength(13);
  });

  it('purge a path on every origin, a URL on one, and an edge that was away', async () => {
    const { join: joinPilot, api, origin, wire } = await pilot(files(10));
    const other = await startOrigin(files(10));
    const edge = await joinPilot('library', { origins: [`a.test=${origin.url}`, `b.test=${other.url}`] });
    for (const host of ['a.test', 'b.test']) for (const path of ['/v/1', '/w', '/x']) await edge.get(path, { host });
    expect(await api('POST', 'purges', { prefix: '/v/' })).toMatchObject({ purged: 2, reached: ['library'] });
    expect(await api('POST', 'purges', { url: 'https://b.test/w' })).toMatchObject({ purged: 1 });
    expect((await edge.get('/w', { host: 'a.test' })).cache).toContain('hit');
    wire.cut();
    await seenAway(edge);
    expect(await api('POST', 'purges', { url: '/x' })).toMatchObject({ pending: ['library'] });
    wire.mend();
    await until(async () => expect((await edge.get('/x', { host: 'a.test' })).cache).toContain('uri-miss'));
  });
});

describe('a preload', () => {
  it.each([
    ['highest', 'high'],
    ['lowest', 'low'],
  ])('takes the %s HLS variant with its separate audio', async (renditions, name) => {
    const master = reply({ ...FRESH, 'content-encoding': 'gzip' }, 200, gzipSync(HLS['/master.m3u8']));
    const { edges, origin } = await campus(site({ ...HLS, '/master.m3u8': master }));
    expect(await edges[0].preload(['/master.m3u8'], { renditions })).toMatchObject({ objects: 9, failed: 0 });
    expect(asked(origin)).toEqual(hlsFiles('audio', name).sort());
  });

  it('chooses in each DASH period, at the first base URL that is listed', async () => {
    const unlisted = await startOrigin(files(10));
    const bases = `<BaseURL>${unlisted.url}/</BaseURL><BaseURL>/first/</BaseURL><BaseURL>/second/</BaseURL>`;
    const { edges, origin } = await campus(site({ '/v.mpd': `<MPD>${bases}${period('p')}${period('q')}</MPD>` }));
    expect(await edges[0].preload(['/v.mpd'], { renditions: 'highest' })).toMatchObject({ objects: 9, failed: 0 });
    const of = (name) => ['audio.mp4', 'high-1.m4s', 'high-2.m4s', 'high.mp4'].map((end) => `/first/${name}-${end}`);
    expect(asked(origin)).toEqual([...of('p'), ...of('q'), '/v.mpd']);
    expect(unlisted.requests).toEqual([]);
  });

  it('takes all slices of a large file, through a redirect, and of a clip only its own', async () => {
    const clip = `#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n#EXT-X-BYTERANGE:100@${2 * MiB}\nlong.ts\n#EXT-X-ENDLIST\n`;
    const texts = { '/clip.m3u8': clip, '/latest': reply({ location: '/talk.mp4' }, 302) };
    const { edges } = await campus(site(texts, 3 * MiB + 5), 1, { maxObjectSize: '1MiB' });
    expect(await edges[0].preload(['/latest'])).toEqual({ objects: 1, bytes: 3 * MiB + 5, failed: 0 });
    const { cache, body } = await edges[0].get('/talk.mp4');
    expect([cache.includes('hit'), body.equals(bodyOf('/talk.mp4', 3 * MiB + 5))]).toEqual([true, true]);
    expect(await edges[0].preload(['/clip.m3u8'])).toEqual({ objects: 2, bytes: clip.length + MiB, failed: 0 });
  });

  it('takes over a prefetched copy, which can then not be withdrawn', async () => {
    const { edges, origin, object } = await campus(files(1000));
    edges[0].push([object('/1.ts')]);
    await until(async () => expect(await edges[0].holds([object('/1.ts')])).toBe(true));
    expect(await edges[0].preload(['/1.ts'])).toEqual({ objects: 1, bytes: 1000, failed: 0 });
    edges[0].tell('withdraw', [object('/1.ts')]);
    expect(await edges[0].holds([object('/1.ts')])).toBe(true);
    expect(origin.requests).toHaveLength(1);
  });

  it.each([
    ['/live.m3u8', playlist('live', ''), 'it is live'],
    ['/live.mpd', `<MPD type="dynamic">${period('p')}</MPD>`, 'it is live'],
    ['/endless.mpd', `<MPD>${period('p').replace(' duration="PT8S"', '')}</MPD>`, 'more than 100000 segments'],
    ['/empty.m3u8', '', 'it is empty'],
    ['/missing', reply({}, 404), 'answered 404'],
    ['/private', reply({ 'cache-control': 'private' }), 'cannot be stored'],
    ['/stale', reply({ 'cache-control': 'max-age=10', age: '20' }), /stale|cannot be stored/],
  ])('says why it failed on %s, and goes on', async (path, answer, cause) => {
    const { edges, origin } = await campus(site({ [path]: answer }));
    const { problem, ...counts } = await edges[0].preload([path, '/fine']);
    expect(counts).toEqual({ objects: 1, bytes: 1000, failed: 1 });
    expect(problem).toContain(path);
    expect(problem).toMatch(cause);
    expect(origin.requests).toHaveLength(2);
  });

  it('contacts no unlisted origin, and counts what it had to leave out', async () => {
    const unlisted = await startOrigin(files(10));
    const { edges } = await campus(
      site({
        '/master.m3u8': `#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\n${unlisted.url}/low.m3u8\n`,
        '/media.m3u8': playlist(`${unlisted.url}/low`),
        '/away': reply({ location: unlisted.url }, 302),
      }),
    );
    const result = await edges[0].preload([`${unlisted.url}/x`, '/master.m3u8', '/media.m3u8', '/away']);
    expect(result).toMatchObject({ objects: 2, failed: 4, problem: expect.stringContaining('not on a listed origin') });
    expect(unlisted.requests).toEqual([]);
  });

  it('stops when the store is full, and keeps its beginning', async () => {
    const { edges, origin } = await campus(files(300_000), 1, { cacheSize: '1MB' });
    const { problem, ...counts } = await edges[0].preload(['/1', '/2', '/3', '/4', '/5']);
    expect(counts).toEqual({ objects: 3, bytes: 900_000, failed: 2 });
    expect(problem).toContain('does not fit');
    expect(origin.requests).toHaveLength(4);
    expect(await isHit(edges[0], '/1')).toBe(true);
  });

  it('does not empty the store for a file that cannot fit', async () => {
    const { edges, origin } = await campus(files(20 * MiB), 1, { cacheSize: '5MB' });
    const refused = { objects: 0, bytes: 0, failed: 1, problem: expect.stringContaining('does not fit') };
    expect(await edges[0].preload(['/talk.mp4'])).toEqual(refused);
    expect(origin.requests).toHaveLength(1);
  });

  it('claims nothing that the disk would not take, and stores it at a later try', async () => {
    const data = scratchFolder();
    const { edges } = await campus(files(1000), 1, { data });
    rmSync(join(data, 'cache'), { recursive: true });
    writeFileSync(join(data, 'cache'), 'in the way');
    const refused = { objects: 0, bytes: 0, failed: 2, problem: expect.stringContaining('written to disk') };
    expect(await edges[0].preload(['/1', '/2'])).toEqual(refused);
    rmSync(join(data, 'cache'));
    mkdirSync(join(data, 'cache'));
    await until(async () => expect(await edges[0].preload(['/1', '/2'])).toMatchObject({ objects: 2, failed: 0 }));
  });

  it('keeps to the prefetch rate until time runs out, and holds up no handover prefetch', async () => {
    const { edges, origin, object } = await campus(files(100_000), 1, { prefetchRate: '1kbit/s' });
    await edges[0].preload(['/1']);
    const result = await edges[0].preload(['/1', '/2'], { seconds: 0.2 });
    expect(result).toEqual({ objects: 1, bytes: 100_000, failed: 1, problem: 'time ran out' });
    edges[0].push([object('/next.ts')]);
    await until(() => expect(asked(origin)).toEqual(['/1', '/next.ts']));
  });

  it('waits while handover prefetches are queued', async () => {
    const answers = gate();
    const { edges, origin, object } = await campus((...call) => answers.opened.then(() => files(10)(...call)));
    for (let client = 0; client < 17; client++) edges[0].push([object(`/${client}.ts`)]);
    expect(await edges[0].preload(['/lecture'], { seconds: 0.3 })).toMatchObject({ problem: 'time ran out' });
    expect(asked(origin)).not.toContain('/lecture');
    answers.open();
    expect(await edges[0].preload(['/lecture'])).toMatchObject({ objects: 1, failed: 0 });
  });

  it("waits while clients' downloads drag on", async () => {
    const rest = gate();
    const { edges, origin } = await campus((_, response) => {
      response.writeHead(200, { ...FRESH, 'content-length': 2 }).write('x');
      rest.opened.then(() => response.end('x'));
    });
    const downloads = Array.from({ length: 8 }, (_, file) => edges[0].get(`/${file}`));
    await until(() => expect(edges[0].batches.at(-1).congested).toBe(true));
    await edges[0].preload(['/lecture'], { seconds: 0.3 });
    expect(asked(origin)).not.toContain('/lecture');
    rest.open();
    await Promise.all(downloads);
  });

  it('answers at its time limit although the origin is silent', async () => {
    const { edges } = await campus(() => {});
    const result = await edges[0].preload(['/1'], { seconds: 0.05 });
    expect(result).toEqual({ objects: 0, bytes: 0, failed: 1, problem: 'time ran out' });
  });
});
