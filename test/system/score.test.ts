import { request } from 'undici';
import { expect, test } from 'vitest';
import { segmentAt } from '../../demo/origin.js';
import { iso, NOON, testServer } from '../server/harness.js';
import { patiently, startEdges } from './pilot.js';

const DAY = 86_400;
const crowd = ['p1', 'p2', 'p3', 'p4', 'p5', 'p6'];
const videos = ['/optics/1.m4s', '/algebra/1.m4s', '/history/1.m4s'];
const videoBytes = videos.reduce((sum, path) => sum + segmentAt(path).length, 0);

async function isHit(agent, path) {
  const { headers, body } = await request(agent.url + path);
  expect(segmentAt(path).equals(await body.bytes())).toBe(true);
  return /\bhit\b/.test(String(headers['cache-status']));
}

/** A crowd that has walked from the hall to the library every day for a week is in the hall again, watching. */
async function crowdInHall(management) {
  // With no budget, roam still teaches the models but pushes nothing, so every early byte is the manager's.
  const server = await testServer({ strategy: 'roam:budget=0', management });
  const { agents } = await startEdges(server.url, ['hall', 'library', 'gym']);
  const move = async (ap, time) => {
    server.clock.now = time;
    const events = crowd.map((client) => ({ time: iso(time), client, ap }));
    expect((await server.api('post', 'events', events)).body.accepted).toBe(crowd.length);
  };
  for (let day = 0; day < 7; day++) {
    await move('hall', NOON + day * DAY);
    await move('library', NOON + day * DAY + 900);
    await move(null, NOON + day * DAY + 2400);
  }
  await move('hall', NOON + 7 * DAY);
  for (const _ of crowd) for (const path of videos) await isHit(agents.hall, path);
  await expect.poll(async () => (await server.get('stats')).requests, patiently).toBe(crowd.length * videos.length);
  const walkAndWatch = async (edge) => {
    await move(edge, server.clock.now + 1);
    return Promise.all(videos.map((path) => isHit(agents[edge], path)));
  };
  return { server, agents, walkAndWatch };
}

test('a crowd finds what it was watching at the building it usually walks to, and only there', async () => {
  const { server, agents, walkAndWatch } = await crowdInHall('score:period=1:rest=0');
  const placedBytes = () => {
    server.clock.now += 0.25;
    return agents.library.totals().pushedBytes;
  };
  await expect.poll(placedBytes, patiently).toBe(videoBytes);
  expect(await walkAndWatch('library')).toEqual([true, true, true]);
  expect(await walkAndWatch('gym')).toEqual([false, false, false]);
});

test('without the manager it finds nothing there', async () => {
  const { agents, walkAndWatch } = await crowdInHall(undefined);
  expect(agents.library.totals().pushedBytes).toBe(0);
  expect(await walkAndWatch('library')).toEqual([false, false, false]);
});
