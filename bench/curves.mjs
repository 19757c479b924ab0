// Seamless share against overhead for each strategy, on the public traces. About half an hour on one core.
//   node bench/curves.mjs DATA [FILE.svg]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { seededRandom } from '../dist/common/random.js';
import { loadMobility, replay } from '../dist/index.js';
import { curvesSvg } from './curves-svg.mjs';

const [data, svgFile] = process.argv.slice(2);
if (!data) throw new Error('usage: node bench/curves.mjs DATA [FILE.svg]');

/** The same handovers, each moved to a random moment since the fix before, so that none falls on the 30 s beat. */
async function offTheBeat(walks, folder) {
  const trace = await loadMobility([walks], { grid: 200 });
  const random = seededRandom(1);
  const latest = new Map();
  const rows = [...trace.times].map((time, row) => {
    const [client, place] = [trace.clients[row], trace.places[row]];
    const hasMoved = place >= 0 && (latest.get(client) ?? place) !== place;
    latest.set(client, place);
    const moment = new Date(Date.UTC(2020, 0, 1) + 1000 * (time - (hasMoved ? 30 * random() : 0)));
    return `${moment.toISOString()},${client},${trace.accessPoints[place]?.name ?? 'OFF'}`;
  });
  const places = [...trace.accessPoints, ...trace.unvisited].map(
    ({ name, position }) => `${name},${position.x},${position.y}`,
  );
  writeFileSync(join(folder, 'events.csv'), ['timestamp,client,ap', ...rows].join('\n'));
  writeFileSync(join(folder, 'aps.csv'), ['ap,x,y', ...places].join('\n'));
  return { mobility: folder };
}

/** Runs NG-CachePop first, since two of roam's budgets are set from its overhead. */
async function measure({ title, scenario, neighbours = [], budgets = [], shares = [], bounds = true }) {
  const results = [];
  console.log(`\n${title}\n\n| strategy | seamless | overhead | first request hit |\n|---|---|---|---|`);
  const run = async (strategy) => {
    const [result] = (await replay({ ...scenario, strategy })).results;
    const percent = (share) => `${(100 * share).toFixed(1)}%`;
    console.log(
      `| \`${strategy}\` | ${percent(result.seamlessRatio)} | ${result.overhead.toFixed(3)} | ${percent(result.firstRequestHitRatio)} |`,
    );
    results.push(result);
    return result;
  };
  const { overhead } = await run('ng-cachepop');
  for (const k of neighbours) await run(`ng-cachepop:k=${k}`);
  const matched = shares.map((share) => Math.floor(100 * share * overhead) / 100);
  for (const budget of [...budgets, ...matched].sort((a, b) => a - b)) await run(`roam:budget=${budget}`);
  if (bounds) for (const strategy of ['reactive', 'oracle']) await run(strategy);
  return { title, results };
}

const kth = { mobility: join(data, 'kth') };
const walks = (site) => ({ mobility: join(data, 'gps', site), grid: 200 });
const folder = mkdtempSync(join(tmpdir(), 'roamcache-bench-'));
try {
  const panels = [
    await measure({ title: 'KTH', scenario: kth, neighbours: [1, 6], budgets: [0.1, 1], shares: [1 / 5, 1] }),
    await measure({
      title: 'KTH by building',
      scenario: { ...kth, edges: 'building' },
      neighbours: [1],
      budgets: [0.1, 0.3, 1],
    }),
    await measure({
      title: 'KAIST',
      scenario: walks('KAIST'),
      neighbours: [1, 2, 6],
      budgets: [0.1, 0.3, 2],
      shares: [1 / 3, 1],
    }),
  ];
  if (svgFile) writeFileSync(svgFile, curvesSvg(panels));
  const matchedOnly = { shares: [1 / 3, 1], bounds: false };
  await measure({
    title: 'KAIST, off the beat',
    scenario: await offTheBeat(walks('KAIST').mobility, folder),
    ...matchedOnly,
  });
  await measure({ title: 'NCSU', scenario: walks('NCSU'), ...matchedOnly });
} finally {
  rmSync(folder, { recursive: true });
}
