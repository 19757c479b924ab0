import { expect, test } from 'vitest';
import { ExitCounts } from '../../dashboard/links.js';
import { DASHBOARD_LIMITS } from '../../dashboard/messages.js';
import { startServer } from '../../dashboard/server.js';
import { connectAgent, needOf } from '../server/harness.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { connectPage, dashboardServer, eventually } from './support.js';

const flood = (client, moves) => Array.from({ length: moves + 1 }, (_, step) => ({ client, ap: `ap${step % 7}` }));

test('only viewers and admins are let in, and a revoked token is turned out', async () => {
  const server = await dashboardServer();
  await expect(connectPage(server.url, 'wrong')).rejects.toThrow('the token is wrong');
  await expect(connectPage(server.url, (await server.token('source')).token)).rejects.toThrow(
    "a viewer's or an admin's",
  );
  const { id, token } = await server.token('viewer');
  const [viewer, admin] = [await connectPage(server.url, token), await connectPage(server.url)];
  expect([viewer.welcome.role, admin.welcome.role]).toEqual(['viewer', 'admin']);
  await server.api('delete', `tokens/${id}`);
  await eventually(() => viewer.socket.connected).toBe(false);
  expect(admin.socket.connected).toBe(true);
});

test('a flood comes as a bounded sample with the newest rows, and is counted in full', async () => {
  const server = await dashboardServer();
  const page = await connectPage(server.url);
  await eventually(() => page.latest('status')).toBeDefined();
  await server.post(flood('phone', 1000));
  await eventually(() => page.latest('status').statistics.handovers).toBe(1000);
  expect(page.updates.flatMap(({ marks }) => marks?.moves ?? [])).toHaveLength(DASHBOARD_LIMITS.marks);
  const ids = page.updates.flatMap(({ rows = [] }) => rows.map(({ id }) => id));
  expect(ids).toEqual(Array.from({ length: DASHBOARD_LIMITS.rows }, (_, age) => 1000 - age));
});

test('a stalled browser misses updates rather than having them queued, and then gets the present', async () => {
  const server = await dashboardServer();
  const [stalled, brisk] = [await connectPage(server.url), await connectPage(server.url)];
  await eventually(() => stalled.latest('status')).toBeDefined();
  stalled.isStalled = true;
  const before = stalled.updates.length;
  const rounds = DASHBOARD_LIMITS.unanswered + 4;
  for (let round = 1; round <= rounds; round++) {
    await server.post(flood(`phone${round}`, 10));
    await eventually(() => brisk.latest('rows')?.[0]?.id).toBe(10 * round);
  }
  // An answer comes behind whatever was sent before it.
  await stalled.socket.emitWithAck('replayEnd');
  expect(stalled.updates).toHaveLength(before + DASHBOARD_LIMITS.unanswered);

  stalled.wake();
  await eventually(() => stalled.updates.length).toBeGreaterThan(before + DASHBOARD_LIMITS.unanswered);
  const { dropped, replacesRows, rows, marks } = stalled.updates[before + DASHBOARD_LIMITS.unanswered];
  expect(dropped).toBeGreaterThanOrEqual(4);
  expect([replacesRows, rows[0].id, marks]).toEqual([true, 10 * rounds, undefined]);
});

test('a filter finds a rare handover under a flood, but not that of an erased client', async () => {
  const server = await dashboardServer();
  await server.walk('rare', ['Attic', 'Cellar']);
  await server.post(flood('phone', 300));
  const page = await connectPage(server.url);
  page.socket.emit('filter', 'nonsense');
  page.socket.emit('filter', { text: ' CELL', outcome: 'all' });
  await eventually(() => page.latest('rows')).toMatchObject([{ from: 'Attic', to: 'Cellar' }]);
  await server.api('post', 'erasures', { client: 'rare' });
  page.socket.emit('filter', { text: 'cell', outcome: 'idle' });
  await eventually(() => page.latest('rows')).toEqual([]);
});

test('a new page gets the recent figures, where clients are, and which agents are missing', async () => {
  const server = await dashboardServer();
  const [hall, lab] = [await connectAgent(server.url, 'hall'), await connectAgent(server.url, 'lab', { held: true })];
  await hall.request('phone', { next: needOf('1.m4s') });
  await lab.report({});
  Object.assign(hall.totals, { requests: 4, hits: 1, deliveredBytes: 4000, originBytes: 3000, pushedBytes: 2000 });
  await hall.report({ congested: true });
  await server.walk('phone', ['lab']);
  await server.walk('laptop', ['yard']);
  await eventually(() => server.statistics().seamless).toBe(1);
  lab.socket.close();

  const first = await connectPage(server.url);
  const expected = { seamless: 1, hitRatio: 0.25, overhead: 0.5, delayMs: null };
  await eventually(() => first.updates.flatMap(({ points = [] }) => points)).toContainEqual(
    expect.objectContaining(expected),
  );
  const later = await connectPage(server.url);
  await eventually(() => later.latest('status')).toMatchObject({
    states: ['congested', 'offline', 'absent'],
    clients: [0, 1, 1],
  });
  expect(later.updates[0].points).toContainEqual(expect.objectContaining(expected));
});

test('links weigh where clients have gone, across a restart', async () => {
  const data = scratchFolder();
  const first = await dashboardServer({ data });
  for (let client = 0; client < 40; client++) await first.walk(`phone${client}`, ['hall', client % 4 ? 'lab' : 'yard']);
  await first.close();
  const page = await connectPage((await dashboardServer({ data })).url);
  await eventually(() => page.latest('links')?.length).toBeGreaterThan(1);
  const names = page.latest('site').edges.map(({ name }) => name);
  const shares = page
    .latest('links')
    .flatMap(([from, to, share]) => (names[from] === 'hall' ? [[names[to], share]] : []));
  // The model's forecast counts for 3 beside these 40.
  expect(shares).toEqual([
    ['lab', expect.closeTo(0.73, 1)],
    ['yard', expect.closeTo(0.27, 1)],
  ]);
});

test('links forget a way that is no longer taken', () => {
  const exits = new ExitCounts();
  for (let step = 0; step < 3000; step++) exits.add(0, step < 1500 ? 1 : 2);
  expect(exits.linksFrom(0).map(([, to]) => to)).toEqual([2]);
});

test('the page needs no token and has a strict policy, but the floor plan needs one', async () => {
  const floorPlan = `${scratchFile('plan.svg', '<svg/>')}@0,0,10,5`;
  const { url } = await dashboardServer({ floorPlan, tiles: 'http://127.0.0.1:9/{z}/{x}/{y}.png' });
  const policy = (await fetch(url)).headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';.* img-src 'self' data: http:\/\/127.0.0.1:9;/);
  expect(policy).not.toContain('unsafe');
  expect((await fetch(`${url}/api/v1/floor-plan`)).status).toBe(401);
});

test.each([
  [{ tiles: 'http://127.0.0.1/map.png' }, 'with {z}, {x} and {y}'],
  [{ tiles: 'http://{s}.localhost/{z}/{x}/{y}.png' }, 'on one host'],
  [{ tiles: 'http://localhost;script-src/{z}/{x}/{y}.png' }, 'on one host'],
  [{ floorPlan: 'plan.png' }, 'left, bottom, right and top'],
  [{ floorPlan: 'plan.png@0,9,10,5' }, 'left, bottom, right and top'],
  [{ floorPlan: 'plan.pdf@0,0,10,5' }, 'must end in .png'],
  [{ floorPlan: 'missing.png@0,0,10,5' }, 'missing.png: no such file'],
])('%o is refused with its cause', async (options, cause) => {
  await expect(startServer({ listen: '127.0.0.1:0', ...options })).rejects.toThrow(cause);
});
