import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { randomIndex, seededRandom } from '../../common/random.js';
import { sweep } from '../../replay/sweep/sweep.js';
import { NO_EXTRA_RUNS, playExtraRuns } from '../../report/extra-runs.js';
import { findings } from '../../report/findings.js';
import { drawGraph } from '../../report/graph.js';
import { layOut } from '../../report/graph-layout.js';
import { checkReportPath } from '../../report/report.js';
import { runCli } from '../support/cli.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { associationFile, tour } from '../support/traces.js';
import { reportOn } from './support.js';

const shuttle = () => associationFile(tour('a', ['A', 'B'], { laps: 4, stay: 30 }));
const workload = 'zipf:requests=400:objects=300';

describe('extra runs', () => {
  async function extraFor(scenario) {
    const { budgets, sizes, problems } = await playExtraRuns(scenario, await sweep(scenario), {});
    expect(problems).toEqual([]);
    return [...budgets.map((row) => row.strategy), ...sizes.map((row) => `${row.strategy} ${row.cacheSize}`)];
  }

  test('keep the parameters that were given, and repeat no run', async () => {
    const scenario = {
      mobility: shuttle(),
      strategy: 'roam:copies=2:budget=0.5',
      admission: 'lcd',
      cacheSize: [10, 20, 40],
    };
    expect(await extraFor(scenario)).toEqual([0, 0.25, 1, 2].map((budget) => `roam:copies=2:budget=${budget} + lcd`));
  });

  test('are not played where there is a curve', async () => {
    const scenario = { mobility: shuttle(), strategy: 'ng-cachepop:k=1,2,3', cacheSize: [10, 20, 40] };
    expect(await extraFor(scenario)).toEqual([]);
  });

  test('vary only the size without mobility', async () => {
    expect(await extraFor({ workload, cacheSize: [16, 4] })).toEqual(['lce 1', 'lce 64']);
  });
});

describe('the words', () => {
  test('give a gain with its cost, and never recommend the oracle', async () => {
    const report = await sweep({ mobility: shuttle(), strategy: 'oracle,cachepop,ng-cachepop' });
    const { seamlessRatio, overhead } = report.results[2];
    const [first, second, third] = findings(report, NO_EXTRA_RUNS);
    expect(first).toContain(`With ng-cachepop, ${(100 * seamlessRatio).toFixed(1)}% of 7 handovers were seamless`);
    expect(first).toContain(`prefetched ${overhead.toFixed(2)} bytes for each byte delivered`);
    expect(second).toContain('Without prefetch, under cachepop, 0.0% were seamless');
    expect(third).toContain('as no real network can, oracle reached 100.0% seamless');
  });

  test.each([1, 2])('quote extra runs only beside one seed, not a mean (%i)', async (repeat) => {
    const scenario = { workload, repeat };
    const report = await sweep(scenario);
    const words = findings(report, await playExtraRuns(scenario, report, {})).join(' ');
    expect(words.includes('with caches of 6 objects')).toBe(repeat === 1);
  });

  test.each([
    ['lru,fifo', true],
    ['lru', false],
  ])('warn of overlapping intervals among %s: %s', async (eviction, warns) => {
    const report = await sweep({ workload, eviction, strategy: 'lce,none', cacheSize: 60, repeat: 2 });
    expect(findings(report, NO_EXTRA_RUNS).join(' ').includes('intervals of the two overlap')).toBe(warns);
  });
});

test.each([
  ['no hit at all', () => ({ workload, strategy: 'none' })],
  ['a client that never moves', () => ({ mobility: associationFile(tour('a', ['A'])) })],
  ['clients that play nothing', () => ({ mobility: shuttle(), workload })],
  ['sizes in two units, and swept names', () => ({ workload, cacheSize: '5,1MB', topology: 'line,tree' })],
  ['more series than styles', () => ({ workload, strategy: 'lce,lcd,random', eviction: 'lru,fifo,lfu' })],
])('a page about %s has its charts and no broken number', async (_, scenario) => {
  const { html } = await reportOn(scenario(), { extraRuns: false });
  expect(html).toContain('Hit ratio against cache size');
  expect(html.replace(/href="data:[^"]*"/g, '').match(/.{20}(?:NaN|Infinity|undefined|\[object).{20}/)).toBeNull();
});

describe('the neighbour graph', () => {
  const box = { x: 400, y: 400 };
  const nodesAt = (...positions) => positions.map((position) => ({ position, radius: 4 }));
  const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

  test('keeps north up, and parts edges that share a position', () => {
    const [southWest, northEast, twin] = layOut(
      nodesAt({ x: 0, y: 0 }, { x: 90, y: 90 }, { x: 90, y: 90 }),
      [],
      box,
    ).points;
    expect([southWest.x < northEast.x, southWest.y > northEast.y]).toEqual([true, true]);
    expect(distance(northEast, twin)).toBeGreaterThan(8);
  });

  test.each([undefined, { x: 5, y: 5 }])('draws neighbours together when every position is %j', (position) => {
    const links = [0, 1, 2, 3, 4].map((from) => ({ from, to: from + 1 }));
    const { points, positioned } = layOut(nodesAt(...Array(6).fill(position)), links, box);
    expect(positioned).toBe(0);
    expect(distance(points[0], points[5])).toBeGreaterThan(2 * distance(points[0], points[1]));
  });

  test('of 1,123 synthetic edges stays small, and shows the worst pair however quiet', () => {
    const random = seededRandom(1);
    const places = Array.from({ length: 1123 }, (_, place) => ({
      name: `AP${place}`,
      group: `B${place % 50}`,
      position: { x: 100 * (place % 10), y: 100 * Math.floor((place % 50) / 10) },
    }));
    const links = Array.from({ length: 9000 }, (_, link) => {
      const [from, to] = [link % 561, 561 + randomIndex(random, 560)];
      return { from, to, handovers: 9, streaming: 9, seamless: 9 };
    });
    links.push({ from: 1121, to: 1122, handovers: 1, streaming: 1, seamless: 0 });
    const { svg, caption } = drawGraph({ places, links });
    expect(caption).toMatch(/1,123 edges .* the 1,501 busiest pairs are drawn/);
    expect(svg.text).toContain('AP1122: 1 handover');
    expect(svg.text.length).toBeLessThan(400_000);
  });
});

describe('the path', () => {
  test('is refused before the runs', async () => {
    const args = ['replay', '--workload', 'zipf:requests=1e10', '--report', join('gone', 'out.html')];
    expect(await runCli(args, { cwd: scratchFolder() })).toEqual({
      code: 2,
      stdout: '',
      stderr: 'roamcache: gone/out.html: the report cannot be written: no such file or folder\n',
    });
  });

  test('must be a page, and checking it changes nothing', async () => {
    const file = scratchFile('old.html', 'earlier');
    const beside = (name) => join(dirname(file), name);
    mkdirSync(beside('folder.html'));
    await expect(checkReportPath(beside('folder.html'))).rejects.toThrow('is a folder');
    await expect(checkReportPath(beside('wifi.csv'))).rejects.toThrow('ends in .html');
    await checkReportPath(file);
    expect([readFileSync(file, 'utf8'), readdirSync(dirname(file))]).toEqual(['earlier', ['folder.html', 'old.html']]);
  });
});

test('the command on the page is the one given, less where it ran', async () => {
  const cwd = scratchFolder();
  const args = [
    'replay',
    '--workload',
    workload,
    '--set',
    "description=it's $(a) <b>",
    '--report',
    'a b.html',
    '--no-extra-runs',
  ];
  expect((await runCli([...args, '--jobs', 1, '--resume', 'state'], { cwd })).code).toBe(0);
  const html = readFileSync(join(cwd, 'a b.html'), 'utf8');
  const command = /<pre id="command">(.*?)<\/pre>/.exec(html)[1].replaceAll('&#39;', "'").replace('&lt;b&gt;', '<b>');
  const words = execFileSync('sh', ['-c', `printf '%s\\n' ${command}`], { encoding: 'utf8' });
  expect(words.trimEnd().split('\n')).toEqual(['roamcache', ...args]);
  expect(html).not.toContain('Extra runs');
});
