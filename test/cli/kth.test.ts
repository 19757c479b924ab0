import { expect, test } from 'vitest';
import { cliJson, runCli } from '../support/cli.js';
import { dataPath, describeWith } from '../support/needs.js';

const PRINT_PEAK_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

describeWith({ data: ['kth'] }, 'both KTH days from the command line', () => {
  const days = ['2014_01_01.csv', '2014_01_02.csv'].map((file) => dataPath(`kth/${file}`));

  test('trace info', async () => {
    const counts = { events: 71_059, clients: 2323, accessPoints: 883, handovers: 27_332, skipped: 0 };
    expect(await cliJson(['trace', 'info', ...days])).toMatchObject(counts);
  });

  // Segments five times as long keep this to a minute or two. Caches and their tables hold as many objects either way.
  test('replay compares four strategies in under 1 GB', async () => {
    const args = [
      'replay',
      '--mobility',
      ...days,
      '--strategy',
      'cachepop,reactive,ng-cachepop,oracle',
      '--segment',
      20,
      '--json',
    ];
    const { code, stdout, stderr } = await runCli(args, { nodeFlags: ['--import', PRINT_PEAK_MEMORY] });
    expect(code).toBe(0);
    const [cachePop, reactive, neighbours, oracle] = JSON.parse(stdout).results;
    expect(neighbours.handovers).toBe(27_332);
    expect(Math.abs(neighbours.seamlessRatio - 0.46)).toBeLessThan(0.01);
    expect(Math.abs(neighbours.overhead - 2.75)).toBeLessThan(0.25);
    expect(Math.max(cachePop.seamlessRatio, reactive.seamlessRatio)).toBeLessThan(0.01);
    expect(reactive.firstRequestHitRatio).toBeGreaterThan(0.9);
    expect(oracle.seamlessRatio).toBeGreaterThan(0.98);
    const peakBytes = 1024 * Number(stderr);
    expect(peakBytes).toBeGreaterThan(0);
    expect(peakBytes).toBeLessThan(1e9);
  }, 600_000);
});
