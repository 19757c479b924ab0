import { Validator } from '@seriousme/openapi-schema-validator';
import { describe, expect, test } from 'vitest';
import { routes } from '../../server/api/api.js';
import { iso, NOON, testServer } from './harness.js';

test('the OpenAPI document is valid and has every route', async () => {
  const document = await (await testServer()).get('openapi.json');
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  expect(Object.values(document.paths).flatMap(Object.keys).length).toBe(routes.length);
  expect(document.paths['/api/v1/events'].post.requestBody.content['application/json'].schema.items.required).toEqual([
    'time',
    'client',
    'ap',
  ]);
});

describe('events', () => {
  test('make handovers by the definition, whatever their order in a request or the spelling of a MAC', async () => {
    const server = await testServer();
    const at = (seconds, client, ap) => ({ time: iso(NOON - 9000 + seconds), client, ap });
    const events = [
      at(20, '02-00-00-00-00-0A', 'B'),
      at(0, '02:00:00:00:00:0a', 'A'),
      at(30, '0200.0000.000a', 'B'),
      at(3631, '02000000000a', 'A'),
    ];
    expect((await server.api('post', 'events', events)).body).toEqual({ accepted: 4, late: 0 });
    expect((await server.api('post', 'events', [events[0]])).body).toEqual({ accepted: 0, late: 1 });
    expect(await server.get('stats')).toMatchObject({ handovers: 1, edges: 2, strategy: 'roam', shadow: false });
    expect(await server.get('handovers')).toMatchObject([
      { from: 'A', to: 'B', time: iso(NOON - 8980), seamless: null },
    ]);
  });

  test("one dated ahead is taken as now, and ends nobody else's stay", async () => {
    const server = await testServer();
    await server.walk('a', ['A']);
    await server.api('post', 'events', [{ time: iso(NOON + 80_000), client: 'b', ap: 'A' }]);
    await server.walk('b', ['B']);
    expect(server.statistics()).toMatchObject({ clients: 2, handovers: 1 });
  });

  test('events cannot name so many edges that an agent finds no room', async () => {
    const server = await testServer();
    const post = (names) =>
      server.api(
        'post',
        'events',
        names.map((ap) => ({ time: iso(NOON), client: 'a', ap })),
      );
    await server.api(
      'put',
      'access-points',
      `ap,x,y\n${Array.from({ length: 20_000 }, (_, index) => `ap${index},${index},1000`).join('\n')}`,
      'text/csv',
    );
    expect([(await post(['ap7'])).status, (await post(['made-up'])).body.error]).toEqual([
      200,
      'that would make more than 20000 edges',
    ]);
    await server.agent('new');
  });

  const good = { time: iso(NOON), client: 'a', ap: 'A' };
  test.each([
    [{}, 400, 'must be a JSON array'],
    [[good, { ...good, time: '2026-03-02 12:00' }], 400, '[1].time: must be an ISO time'],
    [[good, { ...good, client: '' }], 400, '[1].client'],
    [[{ ...good, ap: 'x'.repeat(257) }], 400, '[0].ap'],
    [[{ ...good, addresses: ['nowhere'] }], 400, 'must be an IP address'],
    [[good, { ...good, time: iso(NOON + 90_000) }], 400, 'more than a day ahead'],
    [Array(20_001).fill(good), 400, 'at most 20000'],
    ['[{"time":', 400, 'not valid JSON'],
    [`"${'x'.repeat(4_000_001)}"`, 413, 'over 4000000 bytes'],
  ])('a bad request is refused whole (%#)', async (body, status, message) => {
    const server = await testServer();
    expect(await server.api('post', 'events', body, 'json')).toMatchObject({
      status,
      body: { error: expect.stringContaining(message) },
    });
    expect((await server.get('stats')).clients).toBe(0);
  });
});

test('handovers can be paged and filtered, and say how well they were predicted', async () => {
  const server = await testServer();
  await server.walk('a', ['A', 'B', 'A', 'B']);
  await server.walk('b', ['C', 'D']);
  const all = await server.get('handovers');
  expect(all.map(({ to, predictedRank }) => `${to} ${predictedRank}`)).toEqual(['D null', 'B 1', 'A 1', 'B null']);
  expect(await server.get(`handovers?limit=2&before=${all[0].id}`)).toEqual(all.slice(1, 3));
  expect(await server.get('handovers?edge=C')).toEqual([all[0]]);
  expect(await server.get(`handovers?client=${all[1].client}`)).toEqual(all.slice(1));
  expect(await server.get('stats')).toMatchObject({ top1: 0.5, top3: 0.5 });
  expect((await server.api('get', 'handovers?limit=lots')).status).toBe(400);
});

test('the neighbour graph and predictions come from the running model', async () => {
  const server = await testServer();
  for (const client of 'abcdef') await server.walk(client, ['A', client === 'a' ? 'C' : 'B']);
  await server.walk('g', ['Z', 'A']);
  const [{ next }] = await server.get('neighbours?edge=A&limit=2');
  expect(next.map(({ edge }) => edge)).toEqual(['B', 'C']);
  const [{ client }] = await server.get('handovers');
  const outlook = await server.get(`predictions/${client}`);
  expect([outlook.edge, outlook.next[0].edge]).toEqual(['A', 'B']);
  expect(outlook.chanceWithinMinute).toBeGreaterThan(0.3);
  for (const path of ['predictions/nobody', 'neighbours?edge=nowhere', 'edges/nowhere', 'nothing'])
    expect((await server.api('get', path)).status).toBe(404);
});

describe('access points', () => {
  test('a CSV list is used by the predictor at once', async () => {
    const server = await testServer();
    await server.walk('a', ['Hall-AP1']);
    expect((await server.get('neighbours'))[0].next).toEqual([]);
    const list = 'ap;x;y;floor\nHall-AP1;1000;1000;1\nHall-AP2;1010;1000;1\nGym-AP1;1900;1000;NA\n';
    expect((await server.api('put', 'access-points', list, 'text/csv')).body).toEqual({
      accessPoints: 3,
      positioned: 3,
    });
    expect((await server.get('access-points'))[1]).toEqual({
      name: 'Hall-AP2',
      position: { x: 1010, y: 1000 },
      floor: 1,
      group: 'Hall',
      edge: 'Hall-AP2',
    });
    expect((await server.get('neighbours?edge=Hall-AP1'))[0].next.map(({ edge }) => edge)).toEqual([
      'Hall-AP2',
      'Gym-AP1',
    ]);
  });

  test('GeoJSON is projected to metres, and a bad list changes nothing', async () => {
    const server = await testServer();
    const point = (name, latitude) => ({
      type: 'Feature',
      properties: { name },
      geometry: { type: 'Point', coordinates: [18, latitude] },
    });
    await server.api(
      'put',
      'access-points',
      JSON.stringify({ type: 'FeatureCollection', features: [point('a', 59), point('b', 59.001)] }),
      'application/geo+json',
    );
    const refusal = await server.api('put', 'access-points', 'ap,x,y\na,1000,2000\na,3000,4000\n', 'text/csv');
    expect(refusal).toMatchObject({
      status: 400,
      body: { error: 'the list:3: "a" is listed twice, in different places' },
    });
    const [a, b] = await server.get('access-points');
    expect(b.position.y - a.position.y).toBeCloseTo(111, 0);
  });

  test('moves between the access points of one edge are no handovers', async () => {
    const server = await testServer();
    expect((await server.api('put', 'edges/library', { accessPoints: ['A', 'B'] })).body).toMatchObject({
      accessPoints: ['A', 'B'],
      connected: false,
    });
    await server.walk('a', ['A', 'B', 'C']);
    expect(await server.get('handovers')).toMatchObject([{ from: 'library', to: 'C' }]);
    expect((await server.get('edges')).map(({ name }) => name)).toEqual(['library', 'C']);
  });
});

test('hourly roll-ups split handovers and traffic by hour', async () => {
  const server = await testServer();
  const agent = await server.agent('A');
  for (const [aps, requests] of [
    [['A', 'B', 'A'], 10],
    [['B'], 15],
  ]) {
    await server.walk('a', aps);
    await agent.report({ totals: { ...agent.totals, requests } });
    server.clock.now = Math.ceil(server.clock.now / 3600) * 3600;
    await server.api('post', 'jobs/rollUp');
  }
  expect(await server.get('stats/history?hours=2')).toMatchObject([
    { start: iso(NOON), handovers: 2, requests: 10 },
    { start: iso(NOON + 3600), handovers: 1, requests: 5 },
  ]);
});

test("metrics are in Prometheus's format, with an edge's name kept as text", async () => {
  const server = await testServer();
  const agent = await server.agent('a "b"\nc');
  await agent.report({ totals: { ...agent.totals, requests: 7 } });
  await server.walk('a', ['A', 'B']);
  const { text, type } = await server.api('get', '/metrics');
  expect(type).toBe('text/plain');
  expect(text).toContain('roamcache_edge_requests_total{edge="a \\"b\\"\\nc"} 7\n');
  expect(text).toContain('roamcache_handovers 1\n');
  expect(await server.get('sources')).toEqual([{ name: 'api', lastEventAt: iso(NOON + 20) }]);
});

describe('content', () => {
  test('a purge reaches connected edges now and the others when they return', async () => {
    const server = await testServer();
    const [present, away] = [await server.agent('A'), await server.agent('B')];
    present.socket.on('purge', (_, answer) => answer(3));
    await away.report({});
    away.socket.close();
    await expect.poll(() => server.statistics().agents).toBe(1);
    expect((await server.api('post', 'purges', { prefix: '/lecture/' })).body).toEqual({
      purged: 3,
      reached: ['A'],
      pending: ['B'],
    });
    const back = await server.agent('B');
    await expect.poll(() => back.told('purge')).toEqual([{ prefix: '/lecture/' }]);
    expect((await server.api('post', 'purges', { url: '/a', prefix: '/b' })).status).toBe(400);
  });

  test('a preload waits for its start, goes to a building, is retried on failure and is missed at its deadline', async () => {
    const server = await testServer();
    const patiently = { timeout: 20_000 };
    const [good] = [await server.agent('Hall-AP1'), await server.agent('Gym-AP1')];
    await server.walk('a', ['Hall-AP2']);
    const outcomes = [
      { objects: 1, bytes: 5, failed: 1, problem: '503' },
      { objects: 2, bytes: 9, failed: 0 },
    ];
    good.socket.on('preload', (_, answer) => answer(outcomes.shift()));
    const created = await server.api('post', 'preloads', {
      urls: ['/lecture/index.m3u8'],
      groups: ['Hall'],
      deadline: iso(NOON + 7200),
    });
    expect(created).toMatchObject({
      status: 201,
      body: { start: iso(NOON + 3600), edges: [{ state: 'waiting' }, { state: 'waiting' }] },
    });
    const states = async () => (await server.get(`preloads/${created.body.id}`)).edges;

    server.clock.now = NOON + 3600;
    await expect
      .poll(states, patiently)
      .toMatchObject([{ edge: 'Hall-AP1', state: 'waiting', problem: '503' }, { edge: 'Hall-AP2' }]);
    expect(good.told('preload')).toEqual([{ urls: ['/lecture/index.m3u8'], renditions: 'all', seconds: 3600 }]);
    server.clock.now += 60;
    await expect.poll(async () => (await states())[0], patiently).toMatchObject({ state: 'done', objects: 2 });
    server.clock.now = NOON + 7200;
    expect((await states())[1].state).toBe('missed');
    expect((await server.api('delete', `preloads/${created.body.id}`)).status).toBe(200);
    expect(await server.get('preloads')).toEqual([]);
  });

  test('a preload with `every` is done again at each turn, and outlasts retention', async () => {
    const server = await testServer();
    const hall = await server.agent('hall');
    hall.socket.on('preload', (_, answer) => answer({ objects: 1, bytes: 5, failed: 0 }));
    await server.api('post', 'preloads', { urls: ['/a'], edges: ['hall'], deadline: iso(NOON + 60), every: 86_400 });
    const listed = expect.poll(() => server.get('preloads'));
    await listed.toMatchObject([{ deadline: iso(NOON + 60), edges: [{ state: 'done' }] }]);
    server.clock.now = NOON + 40 * 86_400;
    await server.api('post', 'jobs/retention');
    await listed.toMatchObject([{ deadline: iso(NOON + 40 * 86_400 + 60), edges: [{ state: 'done' }] }]);
    expect(hall.told('preload')).toHaveLength(2);
  });

  test.each([
    [{ edges: ['nowhere'] }, 'there is no edge'],
    [{ groups: ['nowhere'] }, 'no edge is in the group'],
    [{}, 'at least one edge'],
    [{ start: iso(NOON - 7200), every: 3600 }, 'at least the time from the start'],
    [{ deadline: iso(NOON - 1) }, 'still to come'],
  ])('a preload is refused: %j', async (more, message) => {
    const { body } = await (await testServer()).api('post', 'preloads', {
      urls: ['/a'],
      deadline: iso(NOON + 60),
      ...more,
    });
    expect(body.error).toContain(message);
  });
});
