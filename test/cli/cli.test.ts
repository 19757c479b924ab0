import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ProgressBar } from '../../cli/output/progress.js';
import { csv } from '../../common/csv.js';
import { listen } from '../../common/listen.js';
import { cliJson, runCli } from '../support/cli.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { associationFile, tour } from '../support/traces.js';

const shuttle = () => associationFile(tour('a', ['A', 'B'], { laps: 5 }));

describe('output', () => {
  test('list names everything, with parameters', async () => {
    const listed = await cliJson(['list']);
    const names = (kind) => listed[kind].map(({ name }) => name).join(' ');
    expect(names('strategies')).toBe(
      'roam none lce lcd random betw cl4m probcache cachepop adaptive ffc tfc wfc mpc magic sacs edge hash-routing ng-cachepop reactive oracle ' +
        'score cooperative holistic holistic-all myopic local planned',
    );
    expect(names('routings')).toBe('shortest edge hash nearest cache-aware advertised');
    expect(names('managements')).toBe('score cooperative holistic holistic-all myopic local planned');
    expect(names('pubsub')).toContain('sel-prt-sub');
    expect(names('evictions')).toBe('lru fifo lfu sieve s3-fifo w-tinylfu random belady');
    expect(names('predictors')).toBe('neighbour-graph markov markov2 client-markov heading learned');
    expect(listed.formats.length).toBeGreaterThan(5);
    expect(listed.strategies[0].parameters[0]).toMatchObject({ name: 'budget', default: 1 });
  });

  test('predict scores each predictor', async () => {
    expect(await cliJson(['predict', shuttle(), '--predictor', 'markov'])).toMatchObject({
      handovers: 9,
      results: [{ predictor: 'markov', top1: 7 / 9, top2: 7 / 9, top3: 7 / 9 }],
    });
  });

  test('replay uses roam by default, and agrees with itself as a table, JSON and CSV', async () => {
    const args = ['replay', '--mobility', shuttle()];
    const [result] = (await cliJson(args)).results;
    expect(result).toMatchObject({
      strategy: 'roam',
      eviction: 'lru',
      handovers: 9,
      deliveredBytes: 1e6 * result.requests,
    });
    const { stdout, stderr } = await runCli(args);
    expect(stdout).toMatch(
      new RegExp(`roam +9 +${(100 * result.seamlessRatio).toFixed(1)}% +${result.overhead.toFixed(3)}`),
    );
    expect([stdout.includes('(synthetic)'), stderr]).toEqual([true, '']);
    const [header, row] = (await runCli([...args, '--csv'])).stdout.split('\n').map((line) => line.split(','));
    expect(Number(row[header.indexOf('delayMs.p95')])).toBe(result.delayMs.p95);
  });

  test('flags and --set override a scenario file', async () => {
    const file = scratchFile('a.yaml', 'workload: {name: zipf, requests: 50}\nstrategy: [lce, lcd]\n');
    const { results } = await cliJson([
      'replay',
      file,
      '--strategy',
      'none',
      '--set',
      'workload.requests=7',
      '--set',
      'links.origin.delay=1s',
    ]);
    expect(results).toMatchObject([{ strategy: 'none', requests: 7 }]);
    expect(results[0].delayMs.mean).toBeGreaterThan(2000);
  });

  test('--set reaches every entry of a list', async () => {
    const args = [
      'replay',
      '--workload',
      'zipf:requests=9',
      '--strategy',
      'ng-cachepop,reactive',
      '--set',
      'strategy.mobile=0.5',
    ];
    expect((await cliJson(args)).results.map((run) => run.strategy)).toEqual([
      'ng-cachepop:mobile=0.5',
      'reactive:mobile=0.5',
    ]);
  });

  test('text stays text in a spreadsheet', () => {
    expect(csv([{ name: '=1+1', note: 'a "b", c', depth: { value: -1 } }])).toBe(
      'name,note,depth.value\n\'=1+1,"a ""b"", c",-1',
    );
  });

  test.each([true, false])('the progress bar is drawn only on a terminal (%s)', (isTTY) => {
    let written = '';
    const bar = new ProgressBar({
      isTTY,
      write: (text) => {
        written += text;
      },
    });
    bar.update(0.5, 'roam');
    bar.clear();
    expect(written).toBe(isTTY ? `\r[${'#'.repeat(15)}${'-'.repeat(15)}] 50% roam\x1b[K\r\x1b[K` : '');
  });
});

describe('bad input gets one line and exit 2', () => {
  async function expectRefusal(args, message) {
    const { code, stdout, stderr } = await runCli(args, { cwd: scratchFolder() });
    expect({ code, stdout, lines: stderr.trimEnd().split('\n').length }).toEqual({ code: 2, stdout: '', lines: 1 });
    expect(stderr).toContain(message);
  }

  test.each([
    ['replay --mobility gone.csv', 'gone.csv: no such file'],
    ['replay gone.yaml', 'gone.yaml: no such file'],
    ['replay --topology gone.graphml', 'gone.graphml: no such file'],
    ['replay --strategy cachpop', 'unknown strategy "cachpop"; did you mean "cachepop"?'],
    ['replay --strategy roam:budget=-1', 'roam:budget must be a number from 0 to 100'],
    ['replay --cache-size 0', '--cache-size must be'],
    ['replay --cache-size 2XB', '--cache-size must be'],
    ['replay --segment 0', '--segment must be at least 1ms'],
    ['replay --stratgy lce', "unknown option '--stratgy' (Did you mean --strategy?)"],
    ['predict synthetic-campus --predictor psychic', 'unknown predictor'],
    ['trace info synthetic-campus --grid wide', '--grid must be a number'],
    ['server --strategy oracle --listen 0', 'only in a replay'],
    ['server --listen nowhere', 'HOST:PORT'],
    ['demo --speed 0', '--speed must be'],
    ['rplay', "unknown command 'rplay'"],
  ])('%s', (line, message) => expectRefusal(line.split(' '), message));

  test.each(['server --listen', 'demo --port', 'agent --origin ORIGIN --listen'])(
    '%s on a port in use',
    async (line) => {
      const taken = createServer();
      const address = await listen(taken, { host: '127.0.0.1', port: 0 });
      onTestFinished(() => void taken.close());
      await expectRefusal(
        [...line.replace('ORIGIN', `http://${address}`).split(' '), address.split(':')[1]],
        'already in use',
      );
    },
  );
});
