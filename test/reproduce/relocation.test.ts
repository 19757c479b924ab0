import { expect, test } from 'vitest';
import { seededRandom } from '../../common/random.js';
import { Catalogue, MB, SCENARIOS } from '../../reproduce/relocation/catalogues.js';
import { deviation, mean } from '../../reproduce/relocation/statistics.js';
import { relocationStudies } from '../../reproduce/relocation/studies.js';
import { differenceOf } from '../../reproduce/study.js';

test('the catalogues follow their laws', () => {
  const random = seededRandom(1);
  const [normal, , webserver] = SCENARIOS.map((scenario) => new Catalogue(scenario, random));
  // The first of ten classes has 2000 / 100 / 1.5498 files, and 1 / 2.929 of the requests.
  expect([normal.starts[1], normal.starts[10]]).toEqual([13, 2000]);
  expect((13 * mean(normal.drawCounts(random).slice(0, 13))) / 250_000).toBeCloseTo(0.3414, 2);
  expect(Math.min(...normal.sizes)).toBeGreaterThanOrEqual(150 * 1024);
  expect(Math.max(...normal.sizes)).toBeLessThanOrEqual(70 * MB);
  expect(mean(webserver.sizes) / (1.8 * 1200 * 1024)).toBeCloseTo(1, 1);
  expect(deviation(webserver.sizes) / (Math.sqrt(1.8) * 1200 * 1024)).toBeCloseTo(1, 1);
});

test('the quick study differs from the dissertation only where it is known to, and says why', async () => {
  const { findings } = await relocationStudies[0].run({ quick: true, onProgress() {} });
  const differing = findings.filter(({ agrees }) => !agrees);
  expect(findings).toHaveLength(37);
  expect(differing.map(({ what }) => what)).toEqual([
    'Table 8, YouTube, 256 MB: value',
    'Fig. 18, MeTHODICAL: optimal files identified',
  ]);
  for (const finding of differing) {
    expect(Math.abs(differenceOf(finding))).toBeLessThan(8);
    expect(finding.note).toMatch(/range from/);
  }
});
