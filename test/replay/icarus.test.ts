import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { replay } from '../../replay/replay.js';
import { readScenario } from '../../replay/scenario-file.js';
import { projectRoot } from '../support/needs.js';

const tree = await readScenario(join(projectRoot, 'scenarios/icarus-tree.yaml'));
const link = { delay: '1ms', bandwidth: 'unlimited' };
const path = { ...tree, topology: 'line:caches=5', links: { access: link, internal: link, origin: link } };
const run = async (scenario, strategy) => (await replay({ ...scenario, strategy })).results[0];

const LCD_ON_TREE = [124_739, 23_510_470, '7056 3326 3451 3294 11886 11932 11874 12059 11990 11989 12072 11768 12042'];

describe.each([
  {
    name: 'a tree of 13',
    scenario: tree,
    exact: [
      ['lce', 86_416, 26_713_386, '10551 4246 4329 4371 6943 7012 7002 7092 6957 7021 7034 6860 6998'],
      ['lcd', ...LCD_ON_TREE],
      ['betw', ...LCD_ON_TREE],
      ['edge', 62_919, 28_440_642, '0 0 0 0 6943 7012 7002 7092 6957 7021 7034 6860 6998'],
      [
        'hash-routing',
        193_650,
        24_961_866,
        '11525 25837 19603 17104 15551 14848 13943 13460 13057 12709 12302 11940 11771',
      ],
    ],
    byChance: [
      ['probcache', 0.30555],
      ['random:p=0.5', 0.23707],
    ],
  },
  {
    name: 'a path of 5',
    scenario: path,
    exact: [
      ['lce', 64_138, 4_161_578, '62732 1337 66 2 1'],
      ['lcd', 138_101, 3_555_746, '109484 9785 5562 5611 7659'],
      ['betw', 127_117, 3_579_876, '109992 8727 8398 0 0'],
      ['edge', 62_732, 4_172_680, '62732 0 0 0 0'],
      ['hash-routing', 132_886, 3_987_686, '21698 35135 28047 24980 23026'],
    ],
    byChance: [
      ['probcache', 0.342307],
      ['random:p=0.5', 0.223605],
    ],
  },
])("Icarus's results on $name", ({ scenario, exact, byChance }) => {
  test.each(exact)('%s: hits, delay and each cache, exactly', async (strategy, hits, delaySum, perCache) => {
    const result = await run(scenario, strategy);
    expect([result.requests, result.hits]).toEqual([400_000, hits]);
    expect(Math.round(result.delayMs.mean * result.requests)).toBe(delaySum);
    expect(result.caches.map((cache) => cache.hits).join(' ')).toBe(perCache);
  });

  test.each(byChance)('%s: within 0.005', async (strategy, hitRatio) => {
    expect(Math.abs((await run(scenario, strategy)).hitRatio - hitRatio)).toBeLessThan(0.005);
  });
});

describe("Icarus's nearest-replica routing", () => {
  const nearest = (scenario, strategy) => run({ ...scenario, routing: 'nearest:by=delay' }, strategy);

  test.each([
    ['lce', 0.37558, 56.759],
    ['lcd', 0.412225, 52.494],
  ])('%s on the tree: within 0.002, since ties fall differently', async (strategy, hitRatio, delay) => {
    const result = await nearest(tree, strategy);
    expect(Math.abs(result.hitRatio - hitRatio)).toBeLessThan(0.002);
    expect(Math.abs(result.delayMs.mean - delay)).toBeLessThan(0.2);
  });

  test.each([
    ['lce', 4_161_578, '62732 1337 66 2 1'],
    ['lcd', 3_555_746, '109484 9785 5562 5611 7659'],
  ])('%s on the path: exactly', async (strategy, delaySum, perCache) => {
    const result = await nearest(path, strategy);
    expect(Math.round(result.delayMs.mean * result.requests)).toBe(delaySum);
    expect(result.caches.map((cache) => cache.hits).join(' ')).toBe(perCache);
  });
});

test("another seed is within 0.005 of Icarus's own generator", async () => {
  expect(Math.abs((await run({ ...tree, seed: 2 }, 'lce')).hitRatio - 0.216)).toBeLessThan(0.005);
});
