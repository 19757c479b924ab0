import { readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { cacheBefore, startEdge, until } from './support/edge.js';
import { bodyOf, FRESH, files, inTurn, MiB, reply, stale } from './support/origin.js';
import { campus } from './support/scripted-server.js';

const filesIn = (data) =>
  readdirSync(data, { recursive: true })
    .map((name) => join(data, name))
    .filter((path) => statSync(path).isFile() && !/format\.json$|agent\.lock$/.test(path));
const bytesIn = (data) => filesIn(data).reduce((sum, path) => sum + statSync(path).size, 0);

/** A cache with a disk store, and the means to start it again. */
async function onDisk(answer, options = {}) {
  const data = scratchFolder();
  const { edge, origin } = await cacheBefore(answer, { data, ...options });
  return { data, edge, origin, again: (more = {}) => startEdge({ origins: [origin.url], data, ...options, ...more }) };
}

describe('the disk store', () => {
  it('survives a restart with whole bodies, variants and slices', async () => {
    const headers = { ...FRESH, etag: '"1"', vary: 'accept' };
    const { edge, origin, again } = await onDisk((request, response) =>
      files(request.url === '/talk' ? 100 * MiB : 2.5 * MiB, headers)(request, response),
    );
    const requests = [
      ['/segment', {}],
      ['/segment', { accept: 'video/mp4' }],
      ['/talk', { range: `bytes=${9 * MiB - 5}-${10 * MiB - 1}` }],
    ];
    const before = [];
    for (const request of requests) before.push(await edge.get(...request));
    await edge.close();
    await origin.stop();
    const restarted = await again();
    for (const [place, request] of requests.entries()) {
      const { body, cache } = await restarted.get(...request);
      expect([body.equals(before[place].body), cache]).toEqual([true, expect.stringContaining('hit')]);
    }
  });

  it('remembers a validation, an invalidation and a purge', async () => {
    const first = reply({ ...stale(), etag: '"1"' });
    const { edge, again, data } = await onDisk(inTurn(first, reply(FRESH, 304), reply(FRESH)), { token: 'secret' });
    for (const path of ['/validated', '/validated', '/changed', '/purged']) await edge.get(path);
    await edge.get('/changed', {}, { method: 'DELETE' });
    await edge.get('/.roamcache/v1/purge?url=/purged', { authorization: 'Bearer secret' }, { method: 'POST' });
    await edge.close();
    const restarted = await again();
    expect(await restarted.get('/validated')).toMatchObject({
      text: 'answer 1',
      cache: expect.stringContaining('hit'),
    });
    for (const path of ['/changed', '/purged']) expect((await restarted.get(path)).cache).toContain('uri-miss');
    await restarted.get('/.roamcache/v1/purge?prefix=/', { authorization: 'Bearer secret' }, { method: 'POST' });
    expect(filesIn(data)).toEqual([]);
  });

  it('holds more than memory does, and no more than its size, also when that shrinks', async () => {
    const { edge, data, again } = await onDisk(files(100_000), { cacheSize: '1MB', memorySize: '250KB' });
    for (let file = 0; file < 20; file++) await edge.get(`/${file}`);
    for (let file = 10; file < 20; file++) {
      const { body, cache } = await edge.get(`/${file}`);
      expect([body.equals(bodyOf(`/${file}`, 100_000)), cache]).toEqual([true, expect.stringContaining('hit')]);
    }
    await edge.close();
    expect(filesIn(data)).toHaveLength(10);
    await (await again({ cacheSize: '350KB' })).close();
    expect(bytesIn(data)).toBeLessThan(350_000);
    expect(filesIn(data)).toHaveLength(3);
  });

  it('keeps prefetched objects and follows stored playlists after a restart', async () => {
    const playlist = '#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n1.ts\n#EXTINF:4,\n2.ts\n#EXT-X-ENDLIST\n';
    const options = { data: scratchFolder(), strategy: 'reactive:admission=lce' };
    const { edges, origin, server, object } = await campus(
      inTurn(reply(FRESH, 200, playlist), files(1000)),
      1,
      options,
    );
    await edges[0].get('/index.m3u8');
    edges[0].push([object('/1.ts')]);
    await until(async () => expect(await edges[0].holds([object('/1.ts')])).toBe(true));
    await edges[0].close();
    const restarted = await startEdge({ ...options, origins: [origin.url], server: server.url, edge: 'again' });
    for (const path of ['/index.m3u8', '/1.ts']) expect((await restarted.get(path)).cache).toContain('hit');
    const reports = () => server.agents.get('again').batches.flatMap(({ requests }) => requests);
    await until(() => expect(reports()[1].next.objects[0].url).toBe(`${origin.url}/2.ts`));
  });

  it.each([
    ['cut short', (path) => truncateSync(path, 3000)],
    ['emptied', (path) => truncateSync(path, 0)],
    ['changed in its label', (path) => writeFileSync(path, readFileSync(path).fill(48, 30, 32))],
    ['changed in its body', (path) => writeFileSync(path, readFileSync(path).fill(0, 4000, 4100))],
  ])('fetches afresh what was %s', async (_, damage) => {
    const { edge, data, again } = await onDisk(files(5000));
    await edge.get('/file');
    await edge.close();
    damage(filesIn(data)[0]);
    const { body, cache } = await (await again()).get('/file');
    expect([body, cache]).toEqual([bodyOf('/file', 5000), expect.stringContaining('uri-miss')]);
  });

  it('serves on when its folder is taken away, and stores again when it can', async () => {
    const { edge: first, data, again } = await onDisk(files(5000), { memorySize: '1KB' });
    await first.get('/old');
    await first.close();
    const edge = await again();
    rmSync(join(data, 'cache'), { recursive: true });
    writeFileSync(join(data, 'cache'), 'in the way');
    for (const path of ['/old', '/new', '/new']) expect((await edge.get(path)).body).toEqual(bodyOf(path, 5000));
    await until(() => expect(edge.logs.join()).toContain('cannot be written'));
    rmSync(join(data, 'cache'));
    await until(async () => {
      await edge.get('/new');
      expect(edge.logs.join()).toContain('takes writes again');
    });
  });

  it('writes no cookie or private parameter', async () => {
    const { edge, data } = await onDisk(reply({ ...FRESH, vary: 'cookie' }), { privateQuery: ['token'] });
    await edge.get('/page?token=secret', { cookie: 'id=secret' });
    await edge.close();
    expect(filesIn(data).map((path) => readFileSync(path).includes('secret'))).toEqual([false]);
  });

  it.each([
    ['{"version":2}', /has format 2 and this roamcache reads format 1/],
    ['something else', /not the format file/],
  ])('refuses a store whose format file says %s, and deletes nothing', async (format, cause) => {
    const { edge, data, again } = await onDisk(files(5000));
    await edge.get('/file');
    await edge.close();
    writeFileSync(join(data, 'cache/format.json'), format);
    truncateSync(filesIn(data)[0], 10);
    await expect(again()).rejects.toMatchObject({ code: 'ROAMCACHE_BAD_STORE', message: expect.stringMatching(cause) });
    expect(bytesIn(data)).toBe(10);
  });

  it('has room for what was prefetched before a restart, although the mobile part starts empty', async () => {
    const options = { data: scratchFolder(), cacheSize: '16MB' };
    const { edges, origin, server, object } = await campus(files(2 * MiB), 1, options);
    const segments = [object('/1.m4s'), object('/2.m4s')];
    edges[0].push(segments);
    await until(async () => expect(await edges[0].holds(segments)).toBe(true));
    await edges[0].close();
    const restarted = await startEdge({ ...options, origins: [origin.url], server: server.url, edge: 'again' });
    server.agents.get('again').socket.emit('prefetch', { kind: 'push', objects: [object('/3.m4s')] });
    await until(() => expect(restarted.totals().pushedBytes).toBe(2 * MiB));
    for (const path of ['/1.m4s', '/2.m4s', '/3.m4s']) {
      const { body, cache } = await restarted.get(path);
      expect([body.equals(bodyOf(path, 2 * MiB)), cache]).toEqual([true, expect.stringContaining('hit')]);
    }
  });

  it('is kept from a second agent until the first has closed, or has failed to start', async () => {
    const { edge, origin, again } = await onDisk(files(5000));
    await expect(again()).rejects.toThrow(/another agent is using/);
    await edge.get('/file');
    await edge.close();
    await expect(again({ listen: new URL(origin.url).host })).rejects.toThrow(/already in use/);
    expect((await (await again()).get('/file')).cache).toContain('hit');
  });

  it('refuses a file for its folder', async () => {
    await expect(cacheBefore(reply({}), { data: scratchFile('data', '') })).rejects.toThrow(/not a folder/);
  });
});
