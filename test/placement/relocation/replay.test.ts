import { join } from 'node:path';
import { expect, test } from 'vitest';
import { prepareExperiment } from '../../../replay/experiment.js';
import { play, replay } from '../../../replay/replay.js';
import { readScenario } from '../../../replay/scenario-file.js';
import { projectRoot } from '../../support/needs.js';
import { scratchFile } from '../../support/scratch.js';
import { associationFile } from '../../support/traces.js';

const DAY = 86_400;
const START = Date.UTC(2026, 0, 5) / 1000;
const people = [1, 2, 3, 4, 5].map((person) => `192.0.2.${person}`);

/** Synthetic: each day five people open that day's four files in the hall, walk to the library, and open them again. */
function lectures(days) {
  const moves = [];
  const requests = [];
  for (let day = 0; day < days; day++) {
    for (const [time, place] of [
      [0, 'hall'],
      [600, 'library'],
      [1800, 'OFF'],
    ]) {
      for (const person of people) {
        moves.push([day * DAY + time, person, place]);
        for (let file = 0; file < 4 && place !== 'OFF'; file++)
          requests.push(
            `${START + day * DAY + time + 30} 192.0.2.100 ${person} GETVIDEO lecture-${day}-${file} 192.0.2.200`,
          );
      }
    }
  }
  return { mobility: associationFile(moves), requests: scratchFile('requests.dat', `${requests.join('\n')}\n`) };
}

test.each([
  [{ strategy: 'lce' }, 16, 0],
  [{ strategy: 'score' }, 20, 4000],
  [{ strategy: 'roam', management: 'score' }, 20, 4000],
  [{ strategy: 'ng-cachepop:admission=lce', management: 'score' }, 20, 4000],
])('%j: of 20 requests in the library %d hit, for %d bytes placed', async (choice, hits, prefetchBytes) => {
  const scenario = { ...lectures(10), ...choice, cacheSize: '1MB', objectSize: 1000, mode: 'instant', warmup: '9d' };
  const [result] = (await replay(scenario)).results;
  expect(result.caches.find(({ name }) => name === 'library')).toMatchObject({ requests: 20, hits });
  expect(result.prefetchBytes).toBe(prefetchBytes);
});

test('the shipped scenario runs, and the default keeps within its budget', async () => {
  const scenario = await readScenario(join(projectRoot, 'scenarios/score/campus.yaml'));
  const experiment = await prepareExperiment({
    ...scenario,
    mobility: 'synthetic-campus:clients=20:buildings=3:days=2',
    warmup: 0,
    workload: 'campus:live=0:video=0:objects=100:rate=0.002',
    cacheSize: '2MB',
  });
  const overheads = [];
  for (const run of experiment.runs) overheads.push((await play(experiment, run)).overhead);
  const [none, bounded, unbounded] = overheads;
  expect(none).toBe(0);
  expect(bounded).toBeGreaterThan(0);
  expect(bounded).toBeLessThanOrEqual(0.25);
  expect(unbounded).toBeGreaterThan(bounded);
});
