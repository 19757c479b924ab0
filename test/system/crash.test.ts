import { expect, test } from 'vitest';
import { ADMIN, apiOf, iso } from '../server/harness.js';
import { runCli, startCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { freePort, patiently, playUntilWarm, startEdges, viewer } from './pilot.js';

const POSTERS = 4;
const MAX_POSTS = 2000;

async function serve(port, data) {
  const { child, output, finished } = startCli(['server', '--listen', port, '--data', data], {
    env: { ROAMCACHE_TOKEN: ADMIN },
  });
  await expect.poll(() => output.stdout, patiently).toContain('listening');
  return { child, finished };
}

test('kill -9 under load loses no acknowledged event; agents serve and prefetch on, and report each request once', async () => {
  const [port, data] = [await freePort(), scratchFolder()];
  const first = await serve(port, data);
  const api = apiOf(`http://127.0.0.1:${port}`);
  const { agents } = await startEdges(`http://127.0.0.1:${port}`, ['hall', 'gym', 'lab']);
  const likeliest = async () => (await api('get', 'neighbours?edge=hall')).body[0].next[0];

  // Every event has a time of its own, by which it can be found again. Half of what is learned comes after the snapshot.
  const start = Math.floor(Date.now() / 1000) - 3000;
  const acknowledged = [];
  let events = 0;
  async function postVisit() {
    const client = `visitor ${events}`;
    const batch = ['hall', 'lab'].map((ap) => ({ time: iso(start + events++ / 8), client, ap }));
    if ((await api('post', 'events', batch)).ok) acknowledged.push(...batch.map(({ time }) => time));
  }
  for (let visit = 0; visit < 50; visit++) await postVisit();
  await api('post', 'jobs/snapshot');
  const phone = viewer('lecture', { sid: 'phone' });
  await playUntilWarm(phone, agents.hall, agents.lab);
  const standby = async () =>
    await (
      await fetch(`${agents.hall.url}/.roamcache/metrics`, { headers: { authorization: `Bearer ${ADMIN}` } })
    ).text();
  await expect.poll(standby, patiently).toMatch(/standby_peers [1-9]/);
  const before = await likeliest();

  const crowd = viewer('other', { sid: 'other' });
  let isLoaded = true;
  const repeat = async (action) => {
    for (let round = 0; isLoaded && round < MAX_POSTS; round++) await action().catch(() => {});
  };
  const load = [...Array.from({ length: POSTERS }, () => repeat(postVisit)), repeat(() => crowd.play(agents.gym))];
  await expect.poll(() => acknowledged.length, patiently).toBeGreaterThan(1000);
  first.child.kill('SIGKILL');
  await first.finished;
  isLoaded = false;
  await Promise.all(load);

  await playUntilWarm(phone, agents.hall, agents.lab);
  expect(await phone.play(agents.lab)).toMatch(/hit.*detail=prefetched/);

  const second = await serve(port, data);
  const reports = async () =>
    Object.fromEntries((await api('get', 'edges')).body.map((edge) => [edge.name, edge.reports]));
  const served = Object.fromEntries(Object.entries(agents).map(([edge, agent]) => [edge, agent.totals().requests]));
  await expect.poll(reports, patiently).toEqual(served);
  // One for each visit, and the phone's move while the server was away.
  expect((await api('get', 'stats')).body.handovers).toBeGreaterThan(acknowledged.length / 2);
  const after = await likeliest();
  expect([before.edge, after.edge]).toEqual(['lab', 'lab']);
  expect(after.probability).toBeGreaterThan(0.9);

  second.child.kill('SIGTERM');
  expect((await second.finished).code).toBe(0);
  const stored = (await runCli(['export', '--data', data])).stdout.split('\n').map((line) => line.split(',')[0]);
  const times = new Set(stored);
  expect(acknowledged.filter((time) => !times.has(time))).toEqual([]);
});
