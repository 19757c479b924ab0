import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scenarioFrom } from '../../cli/commands/replay-scenario.js';
import { expandGrid } from '../../replay/sweep/grid.js';
import { sweep } from '../../replay/sweep/sweep.js';
import { cliPath, runCli, startCli } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';

const replayWith = (line) => ['replay', ...line.split(' ')];
const small = '--workload zipf:requests=300';

test('threads give the results and the failures that one thread gives', async () => {
  const line = `${small} --set workload.alpha=0.6,0.8 --topology single,line --eviction lru,belady --repeat 2 --json`;
  const { code, stdout, stderr } = await runCli(replayWith(`${line} --jobs 2`));
  const { axes, results, summaries, failures } = await sweep({
    workload: { name: 'zipf', requests: 300, alpha: [0.6, 0.8] },
    topology: ['single', 'line'],
    eviction: ['lru', 'belady'],
    repeat: 2,
  });
  expect(JSON.parse(stdout)).toMatchObject({ axes, results, summaries, failures });
  expect(code).toBe(2);
  expect(stderr).toContain(
    'failed (lce, belady, 100 objects, workload.alpha=0.6, topology=line, seed=1 and 3 more runs): belady must',
  );
  expect(stderr).toContain('4 of 16 runs failed');
});

test('a thread that dies fails its own run and no other', async () => {
  const dieOnSeed2 = `import { parentPort } from 'node:worker_threads';
    const { stringify } = JSON;
    if (parentPort) JSON.stringify = (value) => (value?.[0]?.seed === '2' ? process.exit(9) : stringify(value));`;
  const nodeFlags = ['--import', scratchFile('die.mjs', dieOnSeed2)];
  const { code, stdout } = await runCli(replayWith(`${small} --seed 2,1,3 --jobs 2 --json`), { nodeFlags });
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    results: [{ settings: { seed: 1 } }, { settings: { seed: 3 } }],
    failures: [{ settings: { seed: 2 }, error: expect.stringContaining('exited') }],
  });
});

test('the table shows settings and intervals, and CSV each run without its quantiles', async () => {
  const args = replayWith(`${small} --set links.origin.delay=1ms,1s --seed 1,2`);
  expect((await runCli(args)).stdout).toMatch(/\n1s +lce +300 +[\d.]+% +±[\d.]+%/);
  const lines = (await runCli([...args, '--csv'])).stdout.trim().split('\n');
  expect(lines.map((line) => line.split(',', 2).join())).toEqual([
    'settings.links.origin.delay,settings.seed',
    '1ms,1',
    '1ms,2',
    '1s,1',
    '1s,2',
  ]);
  expect(lines[0]).not.toContain('quantiles');
});

test('one run loads neither threads, Redis nor charts', async () => {
  const env = { NODE_DEBUG: 'esm' };
  const { stderr } = await runCli(replayWith(small), { env });
  expect(stderr).toContain('replay-run');
  expect(stderr.match(/node_modules\/(?:piscina|bullmq|ioredis|d3-)/)).toBeNull();
});

test('a sweep that is killed resumes', async () => {
  const state = scratchFile('state.jsonl', '');
  const line = (requests) =>
    replayWith(`--workload zipf --set workload.requests=${requests} --jobs 1 --resume ${state}`);
  const { child, finished } = startCli(line('100,200,1e10'));
  await expect.poll(() => readFileSync(state, 'utf8').split('\n').length, { timeout: 90_000 }).toBe(3);
  child.kill('SIGKILL');
  await finished;
  const { stdout, stderr } = await runCli([...line('100,200,300'), '--json']);
  expect(stderr).toContain('2 of 3 runs are taken from');
  expect(JSON.parse(stdout).results).toEqual(
    (await sweep({ workload: { name: 'zipf', requests: [100, 200, 300] } })).results,
  );
});

test('seeds on the command line take the place of those in the file', async () => {
  const file = scratchFile('a.yaml', 'workload: zipf:requests=9\nrepeat: 5\n');
  expect(expandGrid(await scenarioFrom(file, { seed: '8,9' }, [])).axes).toEqual([{ key: 'seed', values: [8, 9] }]);
});

test('a pipe is read once, whatever the number of jobs', () => {
  const script = 'printf "1\\n1\\n" | "$0" "$1" replay --requests - --eviction lru,fifo --jobs 2 --json';
  const output = execFileSync('sh', ['-c', script, process.execPath, cliPath], { encoding: 'utf8' });
  expect(JSON.parse(output).results).toMatchObject([{ hits: 1 }, { hits: 1 }]);
});

test('a bad entry is told with its flag', () =>
  expect(scenarioFrom(undefined, { segment: '2,soon' }, [])).rejects.toThrow('--segment must be a time'));
