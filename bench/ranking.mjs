// The table of docs/choosing.md: every strategy on KTH's mobility with the UMass requests.
//   node bench/ranking.mjs DATA
import { join } from 'node:path';
import { sweep } from '../dist/index.js';
import { strategies } from '../dist/placement/strategies.js';

const [data] = process.argv.slice(2);
if (!data) throw new Error('usage: node bench/ranking.mjs DATA');

const campus = { mobility: join(data, 'kth'), edges: 'building' };
const requests = {
  ...campus,
  requests: join(data, 'requests/umass-youtube.dat'),
  cacheSize: [30, 300, 3000],
  seed: [1, 2, 3],
};
// SACS needs to know who publishes to whom, which a request log does not say.
const names = strategies
  .describe()
  .map(({ name }) => name)
  .filter((name) => name !== 'sacs');
const variants = [{ routing: 'nearest' }, { management: 'score' }, { routing: 'nearest', management: 'holistic' }];

const summaries = [];
for (const axes of [
  { strategy: names },
  ...variants.map((variant) => ({ strategy: 'roam', ...variant })),
  { strategy: 'lce', routing: 'nearest' },
])
  summaries.push(...(await sweep({ ...requests, ...axes }, { jobs: 2 })).summaries);

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const rows = [...new Set(summaries.map(({ strategy }) => strategy))].map((strategy) =>
  summaries.filter((one) => one.strategy === strategy),
);
const meanHits = (row) => row.reduce((sum, { mean }) => sum + mean.hitRatio, 0);
console.log(
  '| strategy | hits, 30 objects | 300 | 3,000 | hop ratio at 300 | overhead at 300 |\n|---|---|---|---|---|---|',
);
for (const row of rows.sort((a, b) => meanHits(b) - meanHits(a))) {
  const { hopDistanceRatio, overhead } = row[1].mean;
  const cells = [...row.map(({ mean }) => percent(mean.hitRatio)), hopDistanceRatio.toFixed(2), overhead.toFixed(2)];
  console.log(`| \`${row[0].strategy}\` | ${cells.join(' | ')} |`);
}
console.log(
  `\nThe widest 95% interval of a hit ratio is ±${percent(Math.max(...summaries.map(({ margin }) => margin.hitRatio)))}.`,
);
