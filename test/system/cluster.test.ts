import { expect, onTestFinished, test } from 'vitest';
import { connectRedis } from '../../common/redis.js';
import { Cluster } from '../../server/cluster/cluster.js';
import { KEYS } from '../../server/cluster/keys.js';
import { ADMIN, apiOf, contentsOf, iso, needOf, testServer } from '../server/harness.js';
import { runCli, startCli } from '../support/cli.js';
import { describeWith } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { startRedis } from '../support/redis.js';
import { scratchFolder } from '../support/scratch.js';
import { patiently, playUntilWarm, startEdges, viewer } from './pilot.js';

const MAX_POSTS = 2000;

async function serve(redis, port, data) {
  const { child, output, finished } = startCli(['server', '--listen', port, '--data', data, '--redis', redis.url], {
    env: { ROAMCACHE_TOKEN: ADMIN },
  });
  await expect.poll(() => output.stdout || output.stderr, patiently).toContain('listening');
  const url = `http://127.0.0.1:${port}`;
  return { child, finished, port, data, url, api: apiOf(url) };
}

async function clientOf(redis) {
  const client = await connectRedis(redis.url);
  onTestFinished(() => client.disconnect());
  return client;
}

/** Two servers in this process, on one clock. */
async function pair(redis, options = {}) {
  const [one, other] = [scratchFolder(), scratchFolder()];
  const first = await testServer({ redis: redis.url, data: one, ...options });
  await first.walk('02:00:00:00:00:01', ['hall', 'lab']);
  const second = await testServer({ redis: redis.url, data: other, clock: first.clock, ...options });
  return [Object.assign(first, { data: one }), Object.assign(second, { data: other })];
}

const statistic = (server, key) => expect.poll(async () => (await server.api('get', 'stats')).body[key], patiently);

describeWith({ programs: ['redis-server'] }, 'servers on one Redis', () => {
  test('kill -9 of one under load, then of Redis, loses no acknowledged event, and agents fail over', async () => {
    const redis = await startRedis();
    const first = await serve(redis, await freePort(), scratchFolder());
    const second = await serve(redis, await freePort(), scratchFolder());
    const names = ['hall', 'lab', 'gym'];
    const { agents } = await startEdges(first.url, names, () => ({ server: [first.url, second.url] }));

    const start = Math.floor(Date.now() / 1000) - 3000;
    const acknowledged = [];
    let events = 0;
    async function postVisit({ api }) {
      const client = `visitor ${events}`;
      const batch = ['hall', 'lab'].map((ap) => ({ time: iso(start + events++ / 8), client, ap }));
      if ((await api('post', 'events', batch)).ok) acknowledged.push(...batch.map(({ time }) => time));
    }
    const crowd = viewer('other', { sid: 'other' });
    async function underLoad(servers, fault) {
      let isLoaded = true;
      const repeat = async (action) => {
        for (let round = 0; isLoaded && round < MAX_POSTS; round++) await action().catch(() => {});
      };
      const posters = [...servers, ...servers].map((server) => repeat(() => postVisit(server)));
      const load = [...posters, repeat(() => crowd.play(agents.gym))];
      const before = acknowledged.length;
      await expect.poll(() => acknowledged.length, patiently).toBeGreaterThan(before + 200);
      await fault();
      isLoaded = false;
      await Promise.all(load);
    }

    // The server that has agents is the one to die.
    const connected = async ({ api }) => (await api('get', '/metrics')).text;
    const [victim, survivor] = /agents_here 0/.test(await connected(first)) ? [second, first] : [first, second];
    await underLoad([first, second], async () => {
      victim.child.kill('SIGKILL');
      await victim.finished;
    });
    await expect.poll(() => connected(survivor), patiently).toMatch(/agents_here 3/);
    const phone = viewer('lecture', { sid: 'phone' });
    await playUntilWarm(phone, agents.hall, agents.lab);
    expect(await phone.play(agents.lab)).toMatch(/hit.*detail=prefetched/);

    await underLoad([survivor], redis.kill);
    await expect.poll(async () => (await survivor.api('get', '/readyz')).status, patiently).toBe(503);
    expect((await survivor.api('post', 'events', [])).status).toBe(503);
    await redis.restart();
    await expect.poll(async () => (await survivor.api('post', 'events', [])).status, patiently).toBe(200);
    await postVisit(survivor);

    const revived = await serve(redis, victim.port, victim.data);
    const served = Object.fromEntries(names.map((edge) => [edge, agents[edge].totals().requests]));
    for (const { api } of [survivor, revived]) {
      const reports = async () => (await api('get', 'edges')).body.map((edge) => [edge.name, edge.reports]);
      await expect.poll(async () => Object.fromEntries(await reports()), patiently).toEqual(served);
    }
    await statistic(revived, 'handovers').toBe((await survivor.api('get', 'stats')).body.handovers);
    for (const { child, finished, data } of [survivor, revived]) {
      child.kill('SIGTERM');
      expect((await finished).code).toBe(0);
      const rows = (await runCli(['export', '--data', data])).stdout.split('\n');
      const copies = new Map(acknowledged.map((time) => [time, 0]));
      for (const [time] of rows.map((row) => row.split(',')))
        if (copies.has(time)) copies.set(time, copies.get(time) + 1);
      expect([...copies].filter(([, count]) => count !== 1)).toEqual([]);
    }
  }, 300_000);

  test('what is told to one holds at the other, and each reaches the agents of both', async () => {
    const [first, second] = await pair(await startRedis());
    expect(await second.get('handovers')).toEqual(await first.get('handovers'));

    const { token, id } = (await first.api('post', 'tokens', { role: 'viewer' })).body;
    const asViewer = async () => (await apiOf(second.url, token)('get', 'stats')).status;
    await expect.poll(asViewer).toBe(200);
    await second.api('delete', `tokens/${id}`);
    expect(await asViewer()).toBe(401);
    await first.api('put', 'budget', { budget: 3 });
    await statistic(second, 'budget').toBe(3);

    const [hall, lab] = [await first.agent('hall'), await second.agent('lab', { held: true })];
    lab.socket.on('purge', (_, answer) => answer(7));
    hall.socket.on('purge', (_, answer) => answer(1));
    for (const server of [first, second]) await statistic(server, 'agents').toBe(2);
    expect((await first.api('post', 'purges', { prefix: '/' })).body).toMatchObject({ purged: 8, pending: [] });

    // A request reported to one server leads to an order from the other, which names the first's agent as the source.
    hall.totals.deliveredBytes = 1;
    await hall.report({});
    hall.totals.deliveredBytes = 1e9;
    await hall.request('phone', { next: needOf('1.m4s') });
    await expect.poll(() => lab.told('prefetch')).toMatchObject([{ kind: 'push', source: 'http://127.0.0.1/hall' }]);
    await first.walk('phone', ['lab']);
    for (const server of [first, second]) await statistic(server, 'seamless').toBe(1);
    expect(lab.told('arrived')).toHaveLength(1);

    expect((await second.api('post', 'erasures', { client: '02-00-00-00-00-01' })).body.rows).toBe(3);
    await statistic(first, 'handovers').toBe(1);
    lab.socket.close();
    await statistic(first, 'agents').toBe(1);
  });

  test('Redis is shown no client, content, token or key, and keeps only what a server still lacks', async () => {
    const redis = await startRedis();
    const [first] = await pair(redis);
    await (await first.agent('hall')).request('192.0.2.7', { next: needOf('private-lecture.m4s') });
    const { key } = JSON.parse(contentsOf(first.data).match(/\{"version":1,"key":"\w+"\}/)[0]);
    const kept = contentsOf(redis.folder);
    expect(kept).toContain(KEYS.log);
    for (const secret of [
      '02:00:00:00:00:01',
      '192.0.2.7',
      'private-lecture',
      ADMIN,
      key,
      Buffer.from(key, 'hex').toString('latin1'),
      'SQLite format',
    ])
      expect(kept).not.toContain(secret);
    const client = await clientOf(redis);
    await expect.poll(() => client.xlen(KEYS.log), patiently).toBeLessThanOrEqual(2);
  });

  test('a server that was away for too long takes a new copy', async () => {
    const redis = await startRedis();
    const [first, second] = await pair(redis);
    await second.close();
    await first.walk('laptop', ['hall', 'gym', 'lab']);
    const client = await clientOf(redis);
    await client.del(KEYS.positions);
    await expect.poll(() => client.xlen(KEYS.log), patiently).toBeLessThanOrEqual(1);
    await first.walk('laptop', ['hall']);
    const again = await testServer({ redis: redis.url, data: second.data, clock: first.clock });
    expect(await again.get('handovers')).toEqual(await first.get('handovers'));
    expect(await again.get('handovers')).toHaveLength(4);
  });

  test('refuses a stranger, a folder with data of its own, and changes that the others would not hear of', async () => {
    const redis = await startRedis();
    const [clustered, alone] = [scratchFolder(), scratchFolder()];
    await testServer({ redis: redis.url, data: clustered });
    await expect(testServer({ redis: redis.url, data: scratchFolder(), token: 'another' })).rejects.toThrow(
      /admin tokens/,
    );

    const loner = await testServer({ data: alone });
    await loner.walk('phone', ['hall', 'lab']);
    await loner.close();
    await expect(testServer({ redis: redis.url, data: alone })).rejects.toThrow(/has data that the cluster .* lacks/);
    expect((await testServer({ data: alone })).statistics().handovers).toBe(1);

    expect((await runCli(['token', 'create', 'viewer', '--data', clustered])).stderr).toMatch(/api\/v1\/tokens/);
    const nowhere = `redis://:hunter2@127.0.0.1:${await freePort()}`;
    await expect(testServer({ redis: nowhere, data: scratchFolder() })).rejects.toThrow(
      /^Redis at 127.0.0.1:\d+ cannot be used: nothing listens there$/,
    );
  });

  test('after Redis has lost its data, older data never replaces newer', async () => {
    const [first, second] = await pair(await startRedis());
    await second.close();
    await first.walk('laptop', ['hall', 'gym']);
    await first.close();
    const start = (redis, { data, clock }) => testServer({ redis: redis.url, data, clock });

    const wrong = await startRedis();
    const stale = await start(wrong, second);
    await expect(start(wrong, first)).rejects.toThrow(/has later data/);
    await stale.close();

    const right = await startRedis();
    await start(right, first);
    expect((await start(right, { data: scratchFolder(), clock: first.clock })).statistics().handovers).toBe(2);
  });

  test('a server that finds the log trimmed past it closes itself', async () => {
    const redis = await startRedis();
    const server = await testServer({ redis: redis.url, data: scratchFolder() });
    await (await clientOf(redis)).zadd(KEYS.trimmed, Date.now() + 1e6, 'before');
    expect(await server.failed).toMatch(/cut off for too long/);
    await expect(server.api('get', '/healthz')).rejects.toThrow();
  });

  test('each firing of a scheduled job falls to one server', async () => {
    const redis = await startRedis();
    const data = scratchFolder();
    const clusters = [await Cluster.join(redis.url, { data }), await Cluster.join(redis.url, { data })];
    onTestFinished(() => Promise.all(clusters.map((cluster) => cluster.close())));
    for (const slot of ['backup:monday', 'backup:tuesday']) {
      const claims = await Promise.all(clusters.map(({ jobs }) => jobs.shouldRun(slot, 1)));
      expect(claims.toSorted()).toEqual([false, true]);
    }
  });
});
