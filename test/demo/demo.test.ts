import { expect, onTestFinished, test } from 'vitest';
import { startDemo } from '../../demo/demo.js';
import { loadMobility } from '../../traces/load-mobility.js';
import { connectPage, eventually } from '../dashboard/support.js';
import { cliJson, startCli } from '../support/cli.js';
import { dataPath, describeWith } from '../support/needs.js';

const patiently = { timeout: 100_000, interval: 100 };

test('the demo prints one address that signs in, labels its campus synthetic, reports as it goes, and stops cleanly on Ctrl-C', async () => {
  const { child, output, finished } = startCli(['demo', '--port', 0]);
  await expect.poll(() => output.stdout, patiently).toMatch(/seamless +[\d.]+% +overhead \d/);
  const [address, ...others] = output.stdout.match(/http:\S+/g);
  const { origin, hash } = new URL(address);
  expect(others).toEqual([]);
  const page = await connectPage(origin, hash.replace('#token=', ''));
  expect(page.welcome.notice).toMatch(/^Demo: synthetic mobility and synthetic video.*first learned/);
  await eventually(() => page.latest('links')?.length).toBeGreaterThan(55);
  await eventually(() => page.latest('rows')?.length).toBeGreaterThan(0);
  const { value } = await page.ask('replayStart', {
    trace: "The demo's trace",
    workload: 'roaming',
    strategies: ['roam', 'lce'],
  });
  expect([value.synthetic, value.site.edges.length]).toEqual([true, 56]);
  child.kill('SIGINT');
  const { code, stdout, stderr } = await finished;
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/through 56 agents, using roam.*In all, on synthetic mobility/s);
});

test('the demo stops after --duration', async () => {
  const figures = await cliJson(['demo', '--port', 0, '--duration', 1, '--agents', 9]);
  expect(figures).toMatchObject({ synthetic: true, agents: 9, failures: 0 });
  expect(figures.traceSeconds).toBeGreaterThanOrEqual(3.9);
});

describeWith({ data: ['kth'] }, 'the demo, driven by a KTH day through real sockets', () => {
  /** Shares would depend on the machine's speed, so it plays until enough has happened. */
  async function play(strategy, isEnough) {
    const trace = await loadMobility([dataPath('kth/2014_01_02.csv')]);
    const pace = { speed: 150, segmentSeconds: 60, stretchSeconds: 7200 };
    const demo = await startDemo({ trace, strategy, port: 0, agents: 9, clients: 12, shared: 0, ...pace });
    onTestFinished(() => demo.close());
    await expect.poll(() => isEnough(demo.figures()), patiently).toBe(true);
    const figures = await demo.close();
    expect(figures).toMatchObject({ agents: 9, failures: 0 });
    return figures;
  }

  test.each(['ng-cachepop', 'roam'])('%s makes handovers seamless, and the clients see the hits', async (strategy) => {
    const figures = await play(strategy, (now) => now.seamless >= 8 && now.firstRequestHitRatio > 0);
    expect(figures.overhead).toBeGreaterThan(0);
    // Copies pass from edge to edge, rather than each coming from the origin.
    expect(figures.originBytes).toBeLessThan(figures.deliveredBytes + figures.prefetchBytes);
  });

  test('with prefetch off, none is', async () => {
    expect(await play('cachepop', (now) => now.streamingHandovers >= 30)).toMatchObject({
      seamless: 0,
      prefetchBytes: 0,
      firstRequestHitRatio: 0,
    });
  });
});
