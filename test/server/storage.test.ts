import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { startServer } from '../../server/server.js';
import { Database } from '../../server/store/database.js';
import { loadModel } from '../../server/store/model-store.js';
import { cliJson, runCli } from '../support/cli.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { associationFile, tour } from '../support/traces.js';
import { contentsOf, NOON, needOf, testServer } from './harness.js';

const DAY = 86_400;
const MAC = '02:00:00:00:00:0a';

function clientsInModel(file) {
  const database = new Database(file);
  const names = loadModel(database).snapshot.clientIds.map(([name]) => name);
  database.close();
  return names;
}

const databases = (data) => [
  join(data, 'roamcache.sqlite'),
  ...readdirSync(join(data, 'backups')).map((name) => join(data, 'backups', name)),
];

describe('a restart', () => {
  test.each(['roam', 'ng-cachepop'])(
    'brings back the %s model, the figures, addresses and who is where',
    async (strategy) => {
      const data = scratchFolder();
      const first = await testServer({ data, strategy });
      for (const client of 'abc') await first.walk(client, ['A', 'B', 'C', 'B']);
      await first.walk(MAC, ['A'], { addresses: ['192.0.2.7'] });
      const state = async (server) => [await server.get('neighbours'), await server.get('stats')];
      const before = await state(first);
      await first.close();

      const second = await testServer({ data, strategy, clock: first.clock });
      expect(await state(second)).toEqual(before);
      await (await second.agent('A')).request('192.0.2.7', { next: needOf('2.ts') });
      await second.walk(MAC, ['B']);
      expect((await second.get('handovers'))[0]).toMatchObject({
        from: 'A',
        to: 'B',
        predictedRank: 1,
        seamless: false,
      });
    },
  );

  test('from a backup and the key goes on as the original does', async () => {
    const [data, restored] = [scratchFolder(), scratchFolder()];
    const first = await testServer({ data });
    await first.walk('a', ['A', 'B', 'A']);
    await first.api('post', 'jobs/backup');
    copyFileSync(databases(data)[1], join(restored, 'roamcache.sqlite'));
    copyFileSync(join(data, 'secret-key.json'), join(restored, 'secret-key.json'));
    const second = await testServer({ data: restored, clock: { ...first.clock } });
    for (const server of [first, second]) await server.walk('a', ['C', 'A']);
    expect(await second.get('neighbours')).toEqual(await first.get('neighbours'));
    expect(await second.get('handovers')).toEqual(await first.get('handovers'));
  });

  test('from a backup made while events poured in has all that came before it', async () => {
    const data = scratchFolder();
    const server = await testServer({ data });
    const agent = await server.agent('A');
    await server.walk('a', ['A', 'B']);
    const pouring = setInterval(() => void agent.request(`client ${agent.sequence}`).catch(() => {}), 0);
    for (let round = 0; round < 10; round++) {
      await server.api('post', 'jobs/backup');
      const backup = new Database(databases(data)[1]);
      expect(backup.all('SELECT to_edge FROM handovers')).toEqual([{ to_edge: 'B' }]);
      backup.close();
    }
    clearInterval(pouring);
  });

  test('is refused without the key, unless a new one is asked for, and goes on past a damaged backup', async () => {
    const data = scratchFolder();
    const first = await testServer({ data });
    await first.api('post', 'jobs/backup');
    await first.close();
    rmSync(join(data, 'secret-key.json'));
    await expect(startServer({ data, listen: '0' })).rejects.toThrow("missing, or not this database's key");
    writeFileSync(join(data, 'secret-key.json'), '');
    writeFileSync(databases(data)[1], 'what is left of a backup');
    const second = await testServer({ data });
    expect((await second.api('post', 'erasures', { client: MAC })).body.complete).toBe(false);
    expect(second.logged.join()).toContain('a backup cannot be cleared');
  });

  test('sees a move that only requests tell of, whichever backlog comes in first', async () => {
    const data = scratchFolder();
    const first = await testServer({ data });
    await (await first.agent('A')).request('x');
    await first.close();
    const second = await testServer({ data, clock: { now: NOON + 8 } });
    await (await second.agent('B')).request('x', { age: 2 });
    await (await second.agent('A')).request('x', { age: 5 });
    expect(await second.get('handovers')).toMatchObject([{ from: 'A', to: 'B' }]);
  });

  test('is refused while a server has the folder, and for a newer format, which stays as it was', async () => {
    const data = scratchFolder();
    const first = await testServer({ data });
    await expect(startServer({ data, listen: '0' })).rejects.toThrow('a server is running on this folder');
    await first.close();
    const [file] = databases(data);
    const sqlite = new Sqlite(file);
    expect([sqlite.pragma('journal_mode', { simple: true }), sqlite.pragma('user_version', { simple: true })]).toEqual([
      'wal',
      1,
    ]);
    sqlite.exec('PRAGMA user_version = 99').close();
    const bytes = readFileSync(file);
    await expect(startServer({ data, listen: '0' })).rejects.toThrow('written by a newer roamcache');
    expect(readFileSync(file).equals(bytes)).toBe(true);
    writeFileSync(file, 'not a database, whatever its name says');
    await expect(startServer({ data, listen: '0' })).rejects.toThrow('not a database');
  });
});

describe('privacy', () => {
  test('no MAC, address or session id reaches the folder, the log or the API', async () => {
    const data = scratchFolder();
    const server = await testServer({ data });
    const agent = await server.agent('A');
    await server.walk(MAC, ['A', 'B', 'A'], { addresses: ['192.0.2.7', '2001:db8::7'] });
    await agent.request('private-session', {
      address: '192.0.2.8',
      mac: '02:00:00:00:00:0b',
      next: needOf('private-lecture.ts'),
    });
    await agent.report({ stations: [{ kind: 'connect', client: '02:00:00:00:00:0c' }] });
    await agent.report({ requests: [{ client: '192.0.2.9', held: '192.0.2.9' }] });
    await server.api('post', 'jobs/backup');
    const everything =
      contentsOf(data) + server.logged + JSON.stringify([await server.get('handovers'), await server.get('edges')]);
    expect(everything).toContain((await server.get('handovers'))[0].client);
    expect(everything).not.toMatch(/02[:-]?00[:.-]?00[:-]?00[:.-]?00[:-]?0[abc]|192\.0\.2|2001:db8|private-/i);
  });

  test('pseudonyms differ from one server to the next', async () => {
    const names = [];
    for (const server of [await testServer(), await testServer()]) {
      await server.walk(MAC, ['A', 'B']);
      names.push((await server.get('handovers'))[0].client);
    }
    expect(names[0]).not.toBe(names[1]);
  });

  test('erasure leaves nothing of one client in the database, the model or the backups, and spares the others', async () => {
    const data = scratchFolder();
    const server = await testServer({ data });
    await server.walk('other', ['A', 'B']);
    await server.walk(MAC, ['A', 'B'], { addresses: ['192.0.2.7'] });
    await server.api('post', 'jobs/backup');
    const [erased, other] = (await server.get('handovers')).map(({ client }) => client);
    expect(databases(data).map(clientsInModel)).toEqual([
      [other, erased],
      [other, erased],
    ]);

    expect((await server.api('post', 'erasures', { client: '0200.0000.000A' })).body).toEqual({
      rows: 4,
      complete: true,
    });
    expect([contentsOf(data).includes(erased), contentsOf(data).includes(other)]).toEqual([false, true]);
    expect(databases(data).map(clientsInModel)).toEqual([[other], [other]]);
    expect((await server.api('get', `predictions/${erased}`)).status).toBe(404);
    await server.walk(MAC, ['C']);
    expect(server.statistics().handovers).toBe(1);
  });

  test('after 30 days a client is gone from everywhere, while the hourly figures and what the crowd taught stay', async () => {
    const data = scratchFolder();
    const server = await testServer({ data, backups: 2 });
    await server.walk(MAC, ['A', 'B'], { addresses: ['192.0.2.7'] });
    const [{ client }] = await server.get('handovers');
    const runAt = async (day) => {
      server.clock.now = NOON + day * DAY;
      for (const job of ['rollUp', 'backup', 'retention']) await server.api('post', `jobs/${job}`);
      return [
        contentsOf(data).includes(client),
        databases(data).flatMap(clientsInModel).length,
        server.statistics().handovers,
      ];
    };
    expect([await runAt(1), await runAt(29.9), await runAt(30.1)]).toEqual([
      [true, 2, 1],
      [true, 3, 1],
      [false, 0, 0],
    ]);
    expect(databases(data).length).toBe(3);
    expect((await server.get('stats/history?hours=800')).find(({ handovers }) => handovers > 0).handovers).toBe(1);
    expect((await server.get('neighbours?edge=A'))[0].next[0].edge).toBe('B');
  });
});

test('a model trained from an old log predicts from the first moment, and keeps no event of it', async () => {
  const data = scratchFolder();
  const log = associationFile(tour(MAC, ['A', 'B', 'C'], { laps: 30 }));
  expect((await runCli(['train', log, '--data', data])).stdout).toContain('89 handovers');
  const again = await runCli(['train', log, '--data', data, '--aps', scratchFile('aps.csv', 'ap,x,y\nA,1000,2000\n')]);
  expect(again.stderr).toContain('already learned from later events');
  const server = await testServer({ data });
  expect(await server.get('access-points')).toEqual([]);
  const [{ next }] = await server.get('neighbours?edge=B');
  expect([next[0].edge, server.statistics().handovers]).toEqual(['C', 0]);
  expect(await runCli(['train', log, '--data', data])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('a server is running'),
  });
});

test('an export, made while the server runs, replays to the same handovers', async () => {
  const data = scratchFolder();
  const server = await testServer({ data });
  await server.walk(MAC, ['A', '=B, "east"', 'A', null, 'C']);
  await (await server.agent('D')).request('x');
  await (await server.agent('A')).request('x');
  const { stdout } = await runCli(['export', '--data', data]);
  expect(stdout).toContain(`,"'=B, ""east"""\n`);
  const { results } = await cliJson(['replay', '--mobility', scratchFile('export.csv', stdout)]);
  expect([results[0].handovers, server.statistics().handovers]).toEqual([4, 4]);
  const part = await runCli([
    'export',
    '--data',
    data,
    '--from',
    '2026-03-02T12:00:20Z',
    '--until',
    '2026-03-02T12:00:40Z',
  ]);
  expect(part.stdout.trim().split('\n').length).toBe(3);
  expect(await runCli(['export', '--data', scratchFolder()])).toMatchObject({ code: 2, stdout: '' });
});

test("an export names edges, or on request the access points of the network's own events", async () => {
  const data = scratchFolder();
  const server = await testServer({ data });
  await server.api('put', 'edges/library', { accessPoints: ['L1', 'L2'] });
  await server.walk(MAC, ['L1', 'L2']);
  await (await server.agent('library')).request('x');
  const places = async (...flags) =>
    (await runCli(['export', '--data', data, ...flags])).stdout.match(/\w+$/gm).join(' ');
  expect([await places(), await places('--access-points')]).toEqual(['ap library library library', 'ap L1 L2']);
});
