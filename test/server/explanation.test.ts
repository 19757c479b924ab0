import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hmacWith } from '../../server/store/secrets.js';
import { scratchFolder } from '../support/scratch.js';
import { apiOf, contentsOf, needOf, testServer } from './harness.js';

/** People go from A to B three times as often as to C. */
async function campus(options = {}) {
  const server = await testServer({ strategy: 'roam:predictor=markov:budget=100', ...options });
  for (const [client, ...aps] of ['pAB', 'qAB', 'rAB', 'sAC']) await server.walk(client, aps);
  const a = await server.agent('A');
  await a.report({});
  let segment = 0;
  async function move(client, to, { delivered = 1e9 } = {}) {
    a.totals.deliveredBytes += delivered;
    await a.request(client, { next: needOf(`lecture-${segment++}.ts`) });
    await server.walk(client, [to]);
    const [{ id }] = await server.get('handovers');
    await expect.poll(async () => (await server.get(`handovers/${id}`)).reason).not.toBe('unanswered');
    return await server.get(`handovers/${id}`);
  }
  return { server, move };
}

test('a handover is explained by what was known at its instant', async () => {
  const data = scratchFolder();
  const { server, move } = await campus({ data });
  const [, c] = [await server.agent('B', { held: true }), await server.agent('C'), await server.agent('D')];

  const hit = await move('x', 'B');
  expect(hit).toMatchObject({ reason: 'prefetched', seamless: true, predictedRank: 1, prefetchedTo: ['B', 'C'] });
  expect(hit.predictions).toEqual([
    { edge: 'B', probability: 0.75 },
    { edge: 'C', probability: 0.25 },
  ]);
  expect(hit.url).toMatch(/lecture-0/);
  expect((await move('y', 'C')).reason).toBe('too-late');
  expect((await move('z', 'D')).reason).toBe('not-predicted');
  expect((await move('v', 'E')).reason).toBe('no-agent');
  await c.report({ congested: true });
  expect((await move('w', 'C')).reason).toBe('congested');
  expect((await server.get('handovers/1')).reason).toBe('not-playing');

  const { token } = (await server.api('post', 'tokens', { role: 'viewer' })).body;
  expect((await apiOf(server.url, token)('get', `handovers/${hit.id}`)).body).toEqual({ ...hit, url: undefined });
  expect(contentsOf(data)).not.toContain('lecture-');
});

test('a budget set by an admin holds at once, and after a restart with the same strategy', async () => {
  const data = scratchFolder();
  const { server, move } = await campus({ data });
  await server.agent('B');
  expect((await move('x', 'B')).prefetchedTo).toEqual(['B']);
  await server.api('put', 'budget', { budget: 0 });
  expect(await move('y', 'B')).toMatchObject({ reason: 'too-unlikely', prefetchedTo: [] });
  await server.api('put', 'budget', { budget: 2 });
  expect((await move('z', 'B')).prefetchedTo).toEqual(['B']);
  expect((await server.api('put', 'budget', { budget: -1 })).status).toBe(400);
  await server.close();

  const again = await testServer({ data, strategy: 'roam:predictor=markov:budget=100' });
  expect(again.statistics().budget).toBe(2);
  await again.close();
  const other = await testServer({ data, strategy: 'ng-cachepop' });
  expect(other.statistics().budget).toBeUndefined();
  expect((await other.api('put', 'budget', { budget: 1 })).body.error).toBe('ng-cachepop has no budget; roam has');
});

test("pseudonyms come from the very HMAC that Node's own gives", () => {
  const key = Buffer.from(Array.from({ length: 32 }, (_, index) => 7 * index));
  const digest = hmacWith(key);
  const texts = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: 'grapheme', minLength: 1300, maxLength: 1400 }),
  );
  const agrees = (text) => digest(text) === createHmac('sha256', key).update(text).digest('hex');
  fc.assert(fc.property(texts, agrees), { seed: 1, numRuns: 50 });
});
