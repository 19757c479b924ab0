import { join } from 'node:path';
import { expect, test } from 'vitest';
import { replay } from '../../replay/replay.js';
import { readScenario } from '../../replay/scenario-file.js';
import { dataPath, describeWith, projectRoot } from '../support/needs.js';

// These hold the claims of the thesis that replay bears out. docs/validation.md explains those it does not.

async function resultsOf(name, overrides) {
  const scenario = await readScenario(join(projectRoot, `scenarios/fang/${name}.yaml`));
  return (await replay({ ...scenario, ...overrides })).results;
}

test("CachePop's edge hit ratio is near 0.24, well above ProbCache's and CacheAll's", async () => {
  const [cachePop, probCache, cacheAll] = await resultsOf('on-demand', { strategy: 'cachepop,probcache,lce' });
  expect(Math.abs(cachePop.tiers.edge.hitRatio - 0.24)).toBeLessThan(0.015);
  expect(Math.abs(probCache.tiers.edge.hitRatio - 0.14)).toBeLessThan(0.015);
  expect(cacheAll.tiers.edge.hitRatio).toBeLessThan(probCache.tiers.edge.hitRatio);
  expect(cachePop.tiers.edge.diversity[0]).toBeGreaterThan(0.6);
  expect(cachePop.hopDistanceRatio).toBeLessThan(0.7);
});

describeWith({ data: ['gps'] }, "Fang's mobile users on the NCSU walks", () => {
  const mobility = dataPath('gps/NCSU');

  test('one-hop hit rises with the mobile part, past 0.8 at 20 objects and 0.9 at 30', async () => {
    const strategy = [0.1, 0.2, 0.3].map((mobile) => ({ name: 'ng-cachepop', mobile }));
    const [ten, twenty, thirty] = await resultsOf('handover', { mobility, strategy });
    expect(ten.retransmissions).toBeGreaterThan(150);
    expect(ten.oneHopHitRatio).toBeGreaterThan(0.2);
    expect(ten.oneHopHitRatio).toBeLessThan(0.6);
    expect(twenty.oneHopHitRatio).toBeGreaterThan(0.8);
    expect(thirty.oneHopHitRatio).toBeGreaterThan(0.9);
  });

  test('without prefetch, CacheAll answers a few retransmissions at one hop and CachePop none anywhere', async () => {
    const [cacheAll, cachePop] = await resultsOf('no-prefetch', { mobility, strategy: 'lce,cachepop' });
    expect(cacheAll.oneHopHitRatio).toBeGreaterThan(0);
    expect(cacheAll.oneHopHitRatio).toBeLessThan(0.06);
    expect(cachePop.threeHopHitRatio).toBe(0);
  });
});
