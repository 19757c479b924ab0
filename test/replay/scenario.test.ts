import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { replay } from '../../replay/replay.js';
import { readScenario } from '../../replay/scenario-file.js';
import { projectRoot } from '../support/needs.js';
import { scratchFile } from '../support/scratch.js';

const resultsOf = async (name, text) => (await replay(await readScenario(scratchFile(name, text)))).results;

test('YAML and JSON give the same runs, one for each combination', async () => {
  const yaml = await resultsOf(
    'a.yaml',
    'workload: {name: zipf, requests: 500}\nstrategy: lce,none\ncacheSize: [5, 1MB]\n',
  );
  const json = { version: 1, workload: 'zipf:requests=500', strategy: ['lce', { name: 'none' }], cacheSize: '5,1MB' };
  expect(await resultsOf('a.json', `\ufeff${JSON.stringify(json, null, '\t')}`)).toEqual(yaml);
  expect(yaml.map((run) => `${run.strategy} ${run.cacheSize}`)).toEqual([
    'lce 5',
    'lce 1000000',
    'none 5',
    'none 1000000',
  ]);
});

test("paths are taken from the scenario's folder", async () => {
  const file = scratchFile('a.yaml', 'requests: keys.txt\n');
  writeFileSync(join(dirname(file), 'keys.txt'), '1\n1\n');
  expect((await replay(await readScenario(file))).results[0].hits).toBe(1);
});

test.each([
  ['seed: 1\nstratgy: lce\n', 'a.yaml:2: unknown key "stratgy"; did you mean "strategy"?'],
  ['links:\n  origin:\n    delay: soon\n', 'a.yaml:3: links.origin.delay must be a time'],
  ['links:\n  internal: {dely: 1}\n', 'a.yaml:2: unknown key "dely"; did you mean "delay"?'],
  ['cacheSize:\n  - 10\n  - -1\n', 'a.yaml:3: cacheSize must be a whole number of objects'],
  ['version: 2\n', 'reads scenario version 1'],
  ['seed: 1\nseed: 2\n', 'a.yaml:2: not valid YAML or JSON'],
  ['time,client,ap\n', 'not a scenario'],
  [`seed: ${'['.repeat(5000)}`, 'nested more than 16 deep'],
  ['#'.repeat(300_000), 'larger than the limit'],
])('refuses %#', (text, message) => expect(readScenario(scratchFile('a.yaml', text))).rejects.toThrow(message));

test.each([
  [{ workload: 'roaming' }, 'needs a mobility trace'],
  [{ topology: 'campus' }, 'made from a mobility trace'],
  [{ grid: 200 }, '"grid" needs a mobility trace'],
  [{ requests: 'keys.txt', workload: 'zipf' }, 'makes its own requests'],
  [{ topology: 'tree:arity=100:levels=10' }, 'the limit is 100000'],
])('refuses the combination %j', (scenario, message) => expect(replay(scenario)).rejects.toThrow(message));

test('every scenario in the repository is valid', async () => {
  const folder = join(projectRoot, 'scenarios');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.yaml'));
  expect(files.length).toBeGreaterThan(5);
  for (const file of files) expect(await readScenario(join(folder, file))).toMatchObject({ version: 1 });
});
