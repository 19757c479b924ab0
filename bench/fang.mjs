// How the one-hop hit of Fang's handover scenario moves with what the thesis leaves unstated. About five minutes.
//   node bench/fang.mjs DATA
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readScenario, replay } from '../dist/index.js';

const [data] = process.argv.slice(2);
if (!data) throw new Error('usage: node bench/fang.mjs DATA');

const base = await readScenario(fileURLToPath(new URL('../scenarios/fang/handover.yaml', import.meta.url)));
const withDelay = (delay) => ({
  links: Object.fromEntries(Object.entries(base.links).map(([name, link]) => [name, { ...link, delay }])),
});
const changes = {
  none: {},
  'seed 2 (other tracks)': { seed: 2 },
  'seed 3': { seed: 3 },
  'seed 4': { seed: 4 },
  'outage 100 ms': { outage: '100ms' },
  'outage 400 ms': { outage: '400ms' },
  'warning 50 ms': { warning: '50ms' },
  'warning 5 s': { warning: '5s' },
  'link delay 5 ms': withDelay('5ms'),
  'link delay 20 ms': withDelay('20ms'),
};

console.log('| change | retransmissions | mobile part 10 | 20 | 30 |\n|---|---|---|---|---|');
for (const [name, change] of Object.entries(changes)) {
  const scenario = { ...base, mobility: join(data, 'gps/NCSU'), strategy: base.strategy.slice(0, 3), ...change };
  const { results } = await replay(scenario);
  console.log(
    `| ${name} | ${results[0].retransmissions} | ${results.map((run) => run.oneHopHitRatio.toFixed(2)).join(' | ')} |`,
  );
}
