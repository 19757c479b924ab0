import { appendFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Cache } from '../../caching/cache.js';
import { evictions } from '../../caching/evictions.js';
import { hitCurve } from '../../plan/hit-curve.js';
import { plan } from '../../plan/plan.js';
import { byLoad, bySavings } from '../../plan/sizing.js';
import { scratchFile } from '../support/scratch.js';
import { logsOf, SIZE, threeHabits } from './campus.js';

const sizesOf = ({ caches }) => Object.fromEntries(caches.map(({ place, bytes }) => [place, bytes]));
const resultsOf = ({ results }) => Object.fromEntries(results.map((result) => [result.name, result]));

describe('sizing', () => {
  test('the hit curve is what an LRU cache of each size answers', () => {
    const sizes = Float64Array.of(1, 2, 3, 4, 5, 1, 2, 3);
    const hitBytes = (stream, amount) => {
      const cache = new Cache({ capacity: { amount, unit: 'bytes' }, eviction: evictions.choose('lru') });
      const hits = stream.filter((object) => {
        const isHit = cache.delete(object);
        cache.insert(object, sizes[object]);
        return isHit;
      });
      return hits.reduce((sum, object) => sum + sizes[object], 0);
    };
    const property = fc.property(fc.array(fc.nat(7), { minLength: 30, maxLength: 60 }), (stream) => {
      expect([...hitCurve(stream, sizes, 5, 4)]).toEqual([0, 5, 10, 15, 20].map((room) => hitBytes(stream, room)));
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  const prospects = [
    { node: 1, load: 10, savings: [0, 0, 0, 9, 9, 9, 9] },
    { node: 2, load: 25, savings: [0, 2, 3, 3, 3, 3, 3] },
    { node: 3, load: 65, savings: [0, 0, 0, 0, 0, 0, 0] },
  ];

  test.each([
    [bySavings, 4, 9, { 1: 3, 2: 1 }],
    [bySavings, 2, 9, { 2: 2 }],
    [bySavings, 6, 9, { 1: 3, 2: 3 }],
    [bySavings, 6, 1, { 1: 6 }],
    [byLoad, 6, 9, { 1: 1, 2: 1, 3: 4 }],
    [byLoad, 6, 2, { 2: 2, 3: 4 }],
  ])('%o shares %d steps among at most %d places', (rule, steps, most, expected) => {
    expect(Object.fromEntries(rule(prospects, steps, most))).toEqual(expected);
  });
});

describe('a plan', () => {
  test('gives each place what it can use, and the check counts the later part exactly', async () => {
    const made = await plan({ ...logsOf(200, threeHabits), budget: '25kB', preloadChance: 1 });
    expect(sizesOf(made)).toEqual({ hall: 20 * SIZE, library: 5 * SIZE });
    expect(made.parts.later.requests).toBe(300);
    const shown = made.results.map(({ name, caches, hitRatio, edgeHitRatio, originBytes, linkTraffic }) => [
      name,
      caches,
      ...[300 * hitRatio, 300 * edgeHitRatio, originBytes / SIZE, linkTraffic / SIZE].map(Math.round),
    ]);
    expect(shown).toEqual([
      ['plan', 2, 200, 200, 100, 200],
      ['none', 0, 0, 0, 300, 600],
      ['equal', 3, 100, 100, 200, 400],
      ['busiest', 2, 100, 100, 200, 400],
      ['central', 1, 100, 0, 200, 500],
    ]);
  });

  test('knows nothing of the later part, and reports it when it then does badly', async () => {
    const swapped = (minute) => ({ hall: `/once/${minute}`, library: `/twice/${minute}`, gym: `/gym/${minute % 3}` });
    const steady = await plan({ ...logsOf(480, threeHabits), budget: '25kB' });
    const changed = await plan({
      ...logsOf(480, (minute) => (minute < 240 ? threeHabits(minute) : swapped(minute))),
      budget: '25kB',
    });
    expect(steady.caches[0].preload).toHaveLength(10);
    expect(changed.caches).toEqual(steady.caches);
    expect(resultsOf(changed).plan.hitRatio).toBe(0);
    expect(resultsOf(changed).equal.hitRatio).toBeCloseTo(237 / 720, 9);
  });

  test('takes no size from the later part', async () => {
    const logs = logsOf(480, threeHabits);
    const steady = await plan({ ...logs, budget: '25kB' });
    appendFileSync(logs.requests, `2026-01-05T07:59:30Z,at-hall,${steady.caches[0].preload[0].name},${9 * SIZE}\n`);
    const grown = await plan({ ...logs, budget: '25kB', learn: 720 / 1441 });
    expect(grown.caches).toEqual(steady.caches);
    expect(resultsOf(grown).none.originBytes).toBeGreaterThan(resultsOf(steady).none.originBytes + 9 * SIZE);
  });

  test('leaves out the requests from before and after the Wi-Fi log, and says so', async () => {
    const logs = logsOf(200, threeHabits);
    const within = await plan({ ...logs, budget: '25kB' });
    for (const day of ['04', '06'])
      appendFileSync(logs.requests, `2026-01-${day}T12:00:00Z,at-gym,/x,${SIZE}\n`.repeat(50));
    const made = await plan({ ...logs, budget: '25kB' });
    expect(made).toMatchObject({ parts: within.parts, caches: within.caches, results: within.results });
    expect(made.warnings).toEqual(['100 of 700 requests lie outside the mobility trace, and are left out']);
  });

  const shared = (minute) => ({ Bldg1AP1: `/${minute % 20}`, Bldg1AP2: `/${(minute + 7) % 20}` });
  const apart = (minute) => ({ hall: `/${minute % 20}`, gym: `/${(minute + 7) % 20}` });

  test.each([
    [shared, { budget: '40kB' }, ['Bldg1AP1', 'Bldg1AP2']],
    [shared, { budget: '20kB' }, ['Bldg1 switch']],
    [shared, { budget: '40kB', caches: 1 }, ['Bldg1 switch']],
    [apart, { budget: '20kB', uplinkCost: 10 }, ['gateway']],
    [apart, { budget: '20kB', uplinkCost: 10, edgesOnly: true }, ['hall']],
  ])('for %o with %j puts caches at %j', async (habit, options, places) => {
    expect(Object.keys(sizesOf(await plan({ ...logsOf(200, habit), ...options })))).toEqual(places);
  });

  test('preloads what comes back after a flood, at the cost that it shows', async () => {
    // Every other hour a flood of one-off files pushes the ten regulars out.
    const habit = (minute) => ({ hall: minute % 120 < 60 ? `/regular/${minute % 10}` : `/once/${minute}` });
    const logs = logsOf(960, habit);
    const made = await plan({ ...logs, budget: '20kB', edgesOnly: true });
    const { plan: preloaded, 'plan-without-preload': bare, equal } = resultsOf(made);
    const regulars = Array.from({ length: 10 }, (_, file) => `/regular/${file}`);
    expect(made.caches[0].preload.map(({ name }) => name)).toEqual(regulars);
    // The first of the later requests comes before the preload, and fetches one of them itself.
    expect(preloaded.preloadBytes).toBe(9 * SIZE);
    expect(preloaded.overhead).toBe(9 / 480);
    expect(480 * (preloaded.hitRatio - bare.hitRatio)).toBeCloseTo(9, 9);
    expect(preloaded.linkTraffic).toBe(bare.linkTraffic);
    expect({ ...equal, name: 'plan' }).toEqual(preloaded);
  });

  test('without a request log is synthetic, lists nothing, and keeps within its limits', async () => {
    const made = await plan({ mobility: 'synthetic-campus:clients=20:buildings=4', budget: '2GB', caches: 3 });
    expect(made.synthetic).toEqual(['mobility', 'requests']);
    expect(made.notes.join()).toContain('requests are synthetic');
    expect(made.caches.flatMap(({ preload }) => preload)).toEqual([]);
    expect(made.caches.length).toBeLessThanOrEqual(3);
    expect(made.caches.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(2e9);
  });

  test.each([
    [{ budget: '500' }, 'budget must be the storage for all caches together'],
    [{ budget: undefined }, 'a plan needs budget'],
    [{ caches: 0 }, 'caches must be a whole number from 1 to 500'],
    [{ learn: 1 }, 'learn must be a number from 0.05 to 0.95'],
    [{ mobility: undefined }, 'a plan needs a Wi-Fi log'],
  ])('refuses %j', async (change, cause) => {
    await expect(plan({ mobility: 'synthetic-campus', budget: '1GB', ...change })).rejects.toThrow(cause);
  });

  test('refuses too few requests', async () => {
    const requests = scratchFile('keys.txt', '1\n2\n1\n');
    await expect(plan({ ...logsOf(5, threeHabits), requests, budget: '1GB' })).rejects.toThrow('these logs give 3');
  });
});
