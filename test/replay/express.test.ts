import { expect, test } from 'vitest';
import { prepareExperiment } from '../../replay/experiment.js';
import { Express } from '../../replay/express.js';
import { scratchFile } from '../support/scratch.js';

const rounded = (figures) =>
  JSON.parse(JSON.stringify(figures, (_, value) => (typeof value === 'number' ? Number(value.toPrecision(6)) : value)));

const sizedLog = () => {
  const objects = Array.from({ length: 3000 }, (_, index) => (index * index) % 211);
  return scratchFile(
    'requests.csv',
    `url,bytes\n${objects.map((object) => `/${object},${1001 + 37 * object}`).join('\n')}\n`,
  );
};

test.each([
  ['a synthetic catalogue', () => ({ workload: 'zipf:objects=300:requests=3000', cacheSize: 10 })],
  ['a log with sizes', () => ({ requests: sizedLog(), cacheSize: '50kB' })],
])('a run without the clock gives the figures of one with it: %s', async (_, scenario) => {
  const strategy = 'lce,lcd,probcache,cachepop,tfc,mpc,magic,roam';
  const { runs } = await prepareExperiment({
    topology: 'tree',
    strategy,
    eviction: 'lru,s3-fifo',
    warmup: 500,
    ...scenario(),
  });
  for (const run of runs) {
    // A watcher has to see each transfer, and so forces the ordinary way.
    const [express, ordinary] = [run.start(), run.start({ watcher: {} })];
    expect([express.feed instanceof Express, ordinary.feed instanceof Express]).toEqual([true, false]);
    for (const simulation of [express, ordinary]) while (simulation.advance(700));
    expect(rounded(express.figures())).toEqual(rounded(ordinary.figures()));
  }
});
