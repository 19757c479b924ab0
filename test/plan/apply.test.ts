import { join } from 'node:path';
import { request } from 'undici';
import { expect, test } from 'vitest';
import { applyPlan, cancelPlan } from '../../plan/apply.js';
import { readPlan } from '../../plan/plan-file.js';
import { ADMIN, testServer } from '../server/harness.js';
import { cliJson, runCli } from '../support/cli.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { patiently, startEdges } from '../system/pilot.js';
import { logsOf } from './campus.js';

const planOf = (lists) => ({
  version: 1,
  caches: Object.entries(lists).map(([place, names]) => ({ place, preload: names.map((name) => ({ name })) })),
});

async function serverWith(...edges) {
  const server = await testServer();
  for (const edge of edges) await server.agent(edge);
  return { server, access: { server: server.url, token: ADMIN } };
}

test('a plan made on the command line is preloaded by a real agent every morning', async () => {
  const file = join(scratchFolder(), 'plan.json');
  const logs = logsOf(480, (minute) => ({ hall: `/lecture/${minute % 3}.m4s` }));
  const made = await runCli(['plan', logs.mobility, '--requests', logs.requests, '--budget', '1MB', '--out', file]);
  expect(made).toMatchObject({ code: 0, stdout: expect.stringContaining('Put 1 MB in 1 cache.') });
  expect(made.stdout).toMatch(/^one central cache +1 +100\.0% +0\.0% /m);

  const server = await testServer();
  const { agents } = await startEdges(server.url, ['hall']);
  const env = { ROAMCACHE_TOKEN: ADMIN, TZ: 'Europe/Stockholm' };
  const applied = await cliJson(['plan', 'apply', file, '--server', server.url, '--at', '06:00', '--every', '1d'], {
    env,
  });
  expect(applied).toMatchObject({ start: '2026-03-03T05:00:00.000Z', scheduled: [{ place: 'hall', urls: 3 }] });

  const state = async () => {
    const [{ start, edges }] = await server.get('preloads');
    return `${Date.parse(start) / 1000} ${edges[0].state} ${edges[0].objects}`;
  };
  for (const day of [0, 1]) {
    server.clock.now = Date.parse(applied.start) / 1000 + day * 86_400;
    await expect.poll(state, patiently).toBe(`${server.clock.now} done 3`);
    const { headers, body } = await request(`${agents.hall.url}/lecture/${day}.m4s`);
    await body.dump();
    expect(headers['cache-status']).toMatch(/\bhit\b/);
    await server.api('post', 'purges', { url: '/lecture/1.m4s' });
  }
});

test('applying again moves the times, and cancelling leaves other preloads alone', async () => {
  const { server, access } = await serverWith('hall', 'gym');
  const options = { ...access, url: '/videos/{name}.mp4' };
  const plan = planOf({ hall: ['a b/$&', '/as/it/is'], gym: [] });
  const other = await applyPlan(planOf({ hall: ['/other'] }), { ...access, at: '03:00' });
  const first = await applyPlan(plan, { ...options, at: '04:00' });
  const second = await applyPlan(plan, { ...options, at: '05:00', every: '1d' });
  expect(second.replaced).toEqual([first.scheduled[0].id]);
  expect(await server.get('preloads')).toMatchObject([
    { urls: ['/videos/a%20b%2F%24%26.mp4', '/as/it/is'], every: 86_400 },
    { id: other.scheduled[0].id },
  ]);
  expect(await cancelPlan(plan, options)).toEqual([second.scheduled[0].id]);
  expect(await server.get('preloads')).toHaveLength(1);
});

test.each([
  ['https://{name}', 'https://example.edu/a%20b.mp4?v=$&'],
  ['{path}', '/a%20b.mp4?v=$&'],
  ['https://vod.example.edu{path}', 'https://vod.example.edu/a%20b.mp4?v=$&'],
])('a name with a host is applied by --url %s', async (url, expected) => {
  const { server, access } = await serverWith('hall');
  await applyPlan(planOf({ hall: ['example.edu/a%20b.mp4?v=$&'] }), { ...access, url });
  expect(await server.get('preloads')).toMatchObject([{ urls: [expected] }]);
});

test('a refusal names its cause, and leaves nothing scheduled', async () => {
  const { server, access } = await serverWith('hall', 'gym');
  const good = { hall: ['/a'] };
  for (const [lists, options, cause] of [
    [{ hall: [] }, {}, 'nothing to preload'],
    [{ hall: ['video7'] }, {}, '"video7", which is no path or URL'],
    [{ hall: ['example.edu/a.mp4'] }, {}, 'such as https://{name}'],
    [{ hall: ['video7'] }, { url: '{path}' }, 'is for names with a host'],
    [good, { url: '/videos/' }, '--url must be'],
    [good, { at: '25:00' }, '--at must be'],
    [good, { every: '2h', within: '3h' }, '--every must be'],
    [good, { token: 'wrong' }, 'wants an admin token'],
    [good, { server: 'localhost:1' }, 'must be an http or https URL'],
    [good, { server: `${server.url}/elsewhere` }, 'with 404'],
    [{ ...good, pool: ['/a'] }, {}, 'no edge for pool'],
    [{ ...good, gym: [`/${'x'.repeat(100_000)}`] }, {}, 'POST /api/v1/preloads with 400'],
  ]) {
    await expect(applyPlan(planOf(lists), { ...access, ...options })).rejects.toThrow(cause);
  }
  expect(await server.get('preloads')).toEqual([]);
  const applied = await applyPlan(planOf({ ...good, pool: ['/a'] }), { ...access, skipUnknown: true });
  expect(applied).toMatchObject({ scheduled: [{ place: 'hall' }], skipped: ['pool'] });
});

test.each([
  ['{"version": 2, "caches": []}', 'reads plan version 1'],
  ['{"version": 1, "caches": [{"place": "hall"}]}', 'caches[0].preload'],
  ['place,size', 'not JSON'],
])('the plan file %s is refused', async (text, cause) => {
  await expect(readPlan(scratchFile('plan.json', text))).rejects.toThrow(cause);
});

test('the command line names the flag at fault', async () => {
  const { code, stderr } = await runCli([
    'plan',
    '--mobility',
    'synthetic-campus',
    '--budget',
    '1GB',
    '--uplink-cost',
    'x',
  ]);
  expect([code, stderr]).toEqual([2, 'roamcache: --uplink-cost must be a number from 0 to 1000, not "x"\n']);
});
