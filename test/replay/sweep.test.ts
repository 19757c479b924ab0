import { appendFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { replay } from '../../replay/replay.js';
import { checkScenario } from '../../replay/scenario.js';
import { readScenario, readSweep } from '../../replay/scenario-file.js';
import { expandGrid } from '../../replay/sweep/grid.js';
import { criticalT, marginOf } from '../../replay/sweep/intervals.js';
import { threadsWouldPay } from '../../replay/sweep/lanes.js';
import { sweep } from '../../replay/sweep/sweep.js';
import { projectRoot } from '../support/needs.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { associationFile, tour } from '../support/traces.js';

const axesOf = (scenario) => Object.fromEntries(expandGrid(scenario).axes.map(({ key, values }) => [key, values]));
const small = { name: 'zipf', requests: 300, objects: 200 };

describe('lists', () => {
  test.each([
    [{ segment: [2, 4] }, { segment: [2, 4] }],
    [{ seed: '1,2, 3' }, { seed: [1, 2, 3] }],
    [{ seed: 7, repeat: 2 }, { seed: [7, 8] }],
    [{ mode: 'timed,instant' }, { mode: ['timed', 'instant'] }],
    [{ links: { origin: { delay: ['1ms', '2ms'] } } }, { 'links.origin.delay': ['1ms', '2ms'] }],
    [{ links: { origin: [{ delay: [1, 2] }, { delay: 3 }] } }, { 'links.origin': ['delay=1', 'delay=2', 'delay=3'] }],
    [{ links: { internal: { delay: [1, 2] } } }, { 'links.internal.delay': [1, 2] }],
    [{ links: { internal: [{ delay: 1 }, { delay: [1, 2] }] } }, { 'links.internal[1].delay': [1, 2] }],
    [
      { links: { internal: [[{ delay: 1 }, { delay: 2 }], [{ delay: 3 }]] } },
      { 'links.internal': ['delay=1 + delay=2', 'delay=3'] },
    ],
    [{ loop: { clients: [1, 2], duration: '1h,2h' } }, { 'loop.clients': [1, 2], 'loop.duration': ['1h', '2h'] }],
    [
      { workload: { name: 'zipf', alpha: [0.6, 0.8], rate: '1,2' } },
      { 'workload.alpha': [0.6, 0.8], 'workload.rate': [1, 2] },
    ],
    [{ workload: 'zipf:alpha=0.6,0.8,campus' }, { workload: ['zipf:alpha=0.6', 'zipf:alpha=0.8', 'campus'] }],
    [
      { topology: [{ name: 'line', caches: [2, 3] }, 'tree'] },
      { topology: ['line:caches=2', 'line:caches=3', 'tree'] },
    ],
    [{ mobility: [['/d/a', '/d/b'], ['/d/e/c']] }, { mobility: ['a + b', 'e/c'] }],
    [
      { nodes: { edge: { admission: 'lce,lcd', cacheSize: [1, 2] } } },
      { 'nodes.edge.admission': ['lce', 'lcd'], 'nodes.edge.cacheSize': [1, 2] },
    ],
    [{ edges: 'ap,building' }, { edges: ['ap', 'building'] }],
  ])('%j is swept', (scenario, axes) => expect(axesOf(scenario)).toEqual(axes));

  test.each([
    { mobility: ['a.csv', 'b.csv'] },
    { requests: 'a,b.txt' },
    { links: { internal: [{ delay: 1 }, { delay: 2 }] } },
    { edgePattern: '^\\w{1,3}', description: 'one, two' },
    { apsColumns: 'ap,building,floor' },
    { strategy: ['lce', 'lcd'], cacheSize: '1,2' },
  ])('%j keeps the meaning it has', (scenario) =>
    expect(expandGrid(scenario)).toEqual({ axes: [], points: [{ settings: {}, scenario }] }),
  );

  test("a strategy's parameters multiply that strategy alone", async () => {
    const { results } = await sweep({ workload: small, strategy: [{ name: 'reactive', mobile: [0.1, 0.2] }, 'lce'] });
    expect(results.map((run) => run.strategy)).toEqual(['reactive:mobile=0.1', 'reactive:mobile=0.2', 'lce']);
  });

  const upTo = (count) => Array.from({ length: count }, (_, step) => step + 1);
  test.each([
    [{ segment: [] }, 'segment must not be empty'],
    [{ segment: [2, 'soon'] }, 'segment must be a time'],
    [{ seed: [1, 1] }, 'must not list "1" twice'],
    [{ seed: [1, 2], repeat: 2 }, 'repeat is not for use with a list of seeds'],
    [{ requests: '-', repeat: 2 }, 'standard input can be read only once'],
    [{ repeat: 0 }, 'repeat must be a whole number'],
    [{ workload: { name: 'zipf', alpha: [1, 99] } }, 'zipf:alpha must be a number from 0 to 10'],
    [{ topology: ['tree', 'tre'] }, 'unknown topology "tre"'],
    [{ requests: [['gone.txt'], ['lost.txt']] }, 'gone.txt: no such file'],
    [{ segment: upTo(1000), gap: upTo(1000), outage: upTo(1000) }, '1,000,000,000 runs; the limit is 10,000'],
    [{ segment: upTo(101), cacheSize: upTo(100) }, '10,100 runs; the limit is 10,000'],
  ])('refusal %# comes before any run', async (scenario, message) => {
    const onProgress = () => expect.unreachable();
    await expect(sweep(scenario, { onProgress })).rejects.toThrow(message);
  });

  test('a bad entry in a file is told with its own line', () =>
    expect(readSweep(scratchFile('a.yaml', 'segment:\n  - 2\n  - soon\n'))).rejects.toThrow(
      'a.yaml:3: segment must be',
    ));

  test("paths in a file's lists are taken from its folder", async () => {
    const file = scratchFile('a.yaml', 'requests: [[a.txt], [b.txt]]\n');
    writeFileSync(join(dirname(file), 'a.txt'), '1\n1\n');
    writeFileSync(join(dirname(file), 'b.txt'), '1\n1\n1\n');
    expect((await sweep(await readSweep(file))).results).toMatchObject([
      { settings: { requests: 'a.txt' }, hits: 1 },
      { settings: { requests: 'b.txt' }, hits: 2 },
    ]);
  });

  test('so is a path under a key that can also hold a name', async () => {
    const file = scratchFile('a.yaml', 'friends: [small-world, pairs.txt]\n');
    const pairs = join(dirname(file), 'pairs.txt');
    writeFileSync(pairs, '0 1\n');
    expect((await readSweep(file)).friends).toEqual(['small-world', pairs]);
  });

  test('a file without lists reads as it does for a plain replay', async () => {
    const folder = join(projectRoot, 'scenarios');
    const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.yaml'));
    expect(files.length).toBeGreaterThan(5);
    for (const file of files.map((name) => join(folder, name)))
      expect(checkScenario(await readSweep(file))).toEqual(checkScenario(await readScenario(file)));
  });
});

describe('results', () => {
  test('each is what a plain replay of that setting gives', async () => {
    const rest = { strategy: 'lce,lcd', topology: 'line' };
    const { results } = await sweep(
      { ...rest, seed: [3, 4], workload: { ...small, alpha: [0.6, 1] } },
      { perCache: true },
    );
    const expected = [];
    for (const alpha of [0.6, 1]) {
      for (const seed of [3, 4]) {
        const plain = await replay({ ...rest, seed, workload: { ...small, alpha } });
        expected.push(...plain.results.map((run) => ({ ...run, settings: { 'workload.alpha': alpha, seed } })));
      }
    }
    expect(results).toEqual(expected);
  });

  test('critical values of t agree with the closed forms and the usual table', () => {
    expect(criticalT(1)).toBeCloseTo(Math.tan(0.475 * Math.PI), 9);
    expect(criticalT(2)).toBeCloseTo(0.95 * Math.sqrt(2 / (1 - 0.95 ** 2)), 9);
    expect([3, 4, 9, 30, 9999].map((freedom) => criticalT(freedom).toFixed(3)).join(' ')).toBe(
      '3.182 2.776 2.262 2.042 1.960',
    );
    expect(marginOf([0.1, 0.1, 0.1])).toBe(0);
  });

  test('seeds give a mean and an interval', async () => {
    const { results, summaries } = await sweep({ workload: small, repeat: 3, cacheSize: [10, 50] });
    const samples = results.filter((run) => run.cacheSize === 50).map((run) => run.hits);
    const mean = (samples[0] + samples[1] + samples[2]) / 3;
    const deviation = Math.hypot(...samples.map((sample) => sample - mean)) / Math.SQRT2;
    expect(deviation).toBeGreaterThan(0);
    expect(summaries).toMatchObject([
      { cacheSize: 10, seeds: 3 },
      {
        mean: { hits: expect.closeTo(mean) },
        margin: { requests: 0, hits: expect.closeTo((4.30265 * deviation) / Math.sqrt(3), 3) },
      },
    ]);
  });

  test('a failing run, or a failing first setting, does not end the rest', async () => {
    const { results, failures } = await sweep({
      workload: small,
      topology: ['campus', 'line', 'single'],
      eviction: 'lru,belady',
    });
    const names = (runs) => runs.map((run) => `${run.settings.topology} ${run.eviction}`);
    expect(names(results)).toEqual(['line lru', 'single lru', 'single belady']);
    expect(names(failures)).toEqual(['campus lru', 'campus belady', 'line belady']);
    expect(failures[2]).toMatchObject({ code: 'ROAMCACHE_BAD_OPTION', error: expect.stringContaining('beforehand') });
  });

  test('if every run fails, so does the sweep', () =>
    expect(sweep({ workload: small, topology: 'line', eviction: 'belady' })).rejects.toMatchObject({
      name: 'InputError',
    }));

  test('the neighbour graph counts the handovers that the results count', async () => {
    const mobility = associationFile(tour('a', ['A', 'B', 'C'], { laps: 4 }));
    const [{ mean, flows }] = (await sweep({ mobility, warmup: '150s' }, { flows: true })).summaries;
    const total = (key) => flows.links.reduce((sum, link) => sum + link[key], 0);
    expect(
      flows.links.map(({ from, to, handovers }) => `${flows.places[from].name}${flows.places[to].name}${handovers}`),
    ).toEqual(['CA3', 'AB3', 'BC3']);
    expect([total('handovers'), total('seamless') / total('streaming')]).toEqual([mean.handovers, mean.seamlessRatio]);
  });

  test.each([
    [{ spentMs: 50, done: 0.01, waiting: 9, readingMs: 0 }, false],
    [{ spentMs: 400, done: 4, waiting: 2, readingMs: 0 }, false],
    [{ spentMs: 400, done: 0.1, waiting: 1, readingMs: 9000 }, false],
    [{ spentMs: 9000, done: 0.1, waiting: 0, readingMs: 0 }, false],
    [{ spentMs: 400, done: 0.1, waiting: 1, readingMs: 100 }, true],
  ])('threads at the pace %j: %s', (pace, pays) => expect(threadsWouldPay(pace)).toBe(pays));
});

describe('resuming', () => {
  const scenario = { workload: small, seed: [1, 2, 3], strategy: 'lce,none' };
  const statePath = () => join(scratchFolder(), 'state.jsonl');
  async function resumed(given, resume, options = {}) {
    const notices = [];
    const report = await sweep(given, { ...options, resume, onNotice: (notice) => notices.push(notice) });
    return { report, recalled: Number(/^\d+/.exec(notices[0] ?? '0')[0]) };
  }

  test('an interrupted sweep plays only the rest, even after a line was cut short', async () => {
    const resume = statePath();
    const stop = new AbortController();
    const onProgress = (share) => share >= 0.5 && stop.abort(new Error('interrupted'));
    await expect(sweep(scenario, { resume, onProgress, signal: stop.signal })).rejects.toThrow('interrupted');
    appendFileSync(resume, '\n{"run":"ab');
    expect(await resumed(scenario, resume)).toEqual({ report: await sweep(scenario), recalled: 3 });
    expect((await resumed(scenario, resume)).recalled).toBe(6);
  });

  test('a run is reused only for the same settings', async () => {
    const resume = statePath();
    await sweep(scenario, { resume });
    expect((await resumed({ ...scenario, seed: '2,3,4', segment: '4s' }, resume)).recalled).toBe(4);
    expect((await resumed({ ...scenario, objectSize: '1MB' }, resume)).recalled).toBe(0);
    expect((await resumed(scenario, resume, { perCache: true })).report.results[0].caches).toHaveLength(1);
  });

  test.each([
    ['a.txt', 'a.txt has other content'],
    ['b.txt', 'b.txt is new'],
  ])('a change to %s is refused, and the state kept', async (name, message) => {
    const [resume, requests] = [statePath(), join(scratchFolder(), 'logs')];
    mkdirSync(requests);
    writeFileSync(join(requests, 'a.txt'), '1\n1\n');
    await sweep({ requests }, { resume });
    const before = readFileSync(resume, 'utf8');
    writeFileSync(join(requests, name), '1\n22\n');
    await expect(sweep({ requests }, { resume })).rejects.toThrow(message);
    expect(readFileSync(resume, 'utf8')).toBe(before);
  });

  test.each([
    ['time,client,ap\n', "not a sweep's state file"],
    ['{"format":"roamcache-sweep","version":2}', 'state version 2, and this roamcache reads 1'],
    ['{"format":"roamcache-sweep","version":1,"roamcache":"0.0.1"}', 'made by roamcache 0.0.1'],
  ])('%s is refused and left alone', async (content, message) => {
    const resume = scratchFile('state', content);
    await expect(sweep(scenario, { resume })).rejects.toThrow(message);
    expect(readFileSync(resume, 'utf8')).toBe(content);
  });
});
