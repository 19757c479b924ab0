// Replay and start-up, each as a whole process, beside the peers that are given.
//   node bench/replay.mjs [--data DIR] [--cachesim PROGRAM] [--icarus PYTHON] [--only start,lru,tree,kth,growth]
// PYTHON is an interpreter that can import icarus.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { seededRandom } from '../dist/common/random.js';
import { Zipf } from '../dist/traces/generators/zipf.js';

const text = { type: 'string' };
const { values } = parseArgs({ options: { data: text, cachesim: text, icarus: text, only: text } });
const folder = mkdtempSync(join(tmpdir(), 'roamcache-bench-'));
const inProject = (path) => join(import.meta.dirname, '..', path);
const PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

function timed(command, args) {
  const begun = performance.now();
  const { status, error, stdout, stderr } = spawnSync(command, args, { cwd: folder, encoding: 'utf8', maxBuffer: 1e8 });
  if (status !== 0) throw error ?? new Error(`${command} failed: ${stderr}`);
  return { seconds: (performance.now() - begun) / 1000, stdout, stderr };
}

function replay(...args) {
  const { seconds, stdout, stderr } = timed(process.execPath, [
    '--import',
    PEAK,
    inProject('dist/cli/main.js'),
    'replay',
    '--json',
    ...args,
  ]);
  const report = JSON.parse(stdout);
  return { seconds, megabytes: Math.round(Number(/peak (\d+)/.exec(stderr)[1]) / 1000), report, ...report.results[0] };
}

/** Each contender's middle run. They take turns, so that a slow spell of the machine falls on all. */
function medians(rounds, ...contenders) {
  const runs = Array.from({ length: rounds }, () => contenders.map((run) => run?.()));
  return contenders.map(
    (_, index) => runs.map((round) => round[index]).sort((a, b) => a?.seconds - b?.seconds)[rounds >> 1],
  );
}

const millions = (rate) => `${(rate / 1e6).toFixed(rate < 1e5 ? 3 : 2)} M/s`;
/** Every segment of `roaming` is the same size, so bytes tell how many were prefetched. */
const operations = (run) => run.requests * (1 + run.prefetchBytes / run.deliveredBytes);

const benchmarks = {
  start() {
    const [ours, bare] = medians(
      21,
      () => timed(process.execPath, [inProject('dist/cli/main.js'), '--help']),
      () => timed(process.execPath, ['-e', '']),
    );
    console.log(
      `--help: ${(1000 * ours.seconds).toFixed(0)} ms (target 150), ${(ours.seconds / bare.seconds).toFixed(1)} x an empty Node`,
    );
  },

  lru() {
    const count = 1e7;
    const [records, random, zipf] = [Buffer.alloc(24 * count), seededRandom(1), new Zipf(10_000, 0.8)];
    for (let index = 0; index < count; index++) {
      records.writeUInt32LE(index >> 10, 24 * index);
      records.writeUInt32LE(zipf.rank(random()), 24 * index + 4);
      records.writeUInt32LE(1, 24 * index + 12);
    }
    const file = join(folder, 'zipf.oracleGeneral.bin');
    writeFileSync(file, records);
    const [ours, theirs] = medians(
      5,
      () => replay('--requests', file, '--cache-size', '1000'),
      values.cachesim &&
        (() =>
          timed(values.cachesim, [
            file,
            'oracleGeneral',
            'lru',
            '1000',
            '--ignore-obj-size',
            '1',
            '--num-thread',
            '1',
          ])),
    );
    console.log(
      `one LRU, 10^7 requests: ${millions(count / ours.seconds)}, miss ratio ${(1 - ours.hitRatio).toFixed(4)}`,
    );
    if (!theirs) return console.log('  give --cachesim to compare with libCacheSim');
    const missRatio = /miss ratio ([\d.]+)[^\n]*\s*$/.exec(theirs.stdout)?.[1];
    console.log(
      `  cachesim: ${millions(count / theirs.seconds)}, miss ratio ${missRatio}; ours is ${(theirs.seconds / ours.seconds).toFixed(2)} x (target 1.5)`,
    );
  },

  tree() {
    const count = 2e7;
    const icarus = () => {
      const { rate, hitRatio } = JSON.parse(timed(values.icarus, [inProject('bench/icarus-tree.py'), '200000']).stdout);
      return { seconds: count / rate, hitRatio };
    };
    const scenario = [inProject('scenarios/icarus-tree.yaml'), '--strategy', 'lce', '--warmup', '0'];
    const [ours, theirs] = medians(
      3,
      () => replay(...scenario, '--set', `workload.requests=${count}`),
      values.icarus && icarus,
    );
    console.log(`LCE on the 13-cache tree: ${millions(count / ours.seconds)}, hit ratio ${ours.hitRatio.toFixed(3)}`);
    if (!theirs) return console.log('  give --icarus to compare with Icarus');
    console.log(
      `  Icarus: ${millions(count / theirs.seconds)}, hit ratio ${theirs.hitRatio.toFixed(3)}; ours is ${(theirs.seconds / ours.seconds).toFixed(0)} x (target 100)`,
    );
  },

  kth() {
    if (!values.data) return console.log('give --data for the timed replay of KTH');
    for (const strategy of ['roam', 'ng-cachepop']) {
      const run = replay('--mobility', join(values.data, 'kth'), '--strategy', strategy);
      console.log(
        `both KTH days, ${strategy}: ${millions(operations(run) / run.seconds)} requests and prefetches (target 1), ${run.seconds.toFixed(0)} s, ${run.megabytes} MB (target 1000); seamless ${run.seamlessRatio.toFixed(4)}`,
      );
    }
  },

  growth() {
    const usual = { clients: 300, hours: 2, side: 600 };
    const run = ({ clients, hours, side }) =>
      replay(
        '--mobility',
        `random-waypoint:clients=${clients}:duration=${3600 * hours}:width=${side}:height=${side}`,
        '--grid',
        '60',
      );
    const base = run(usual);
    for (const [what, change] of [
      ['length', { hours: 20 }],
      ['clients', { clients: 3000 }],
      ['access points', { side: 1900 }],
    ]) {
      const large = run({ ...usual, ...change });
      const times = (of) => `${(of(large) / of(base)).toFixed(1)} x`;
      console.log(
        `ten times the ${what} (synthetic): ${times(operations)} the transfers, ${times((one) => one.seconds)} the time, ${times((one) => one.megabytes)} the memory`,
      );
    }
  },
};

try {
  for (const name of values.only?.split(',') ?? Object.keys(benchmarks)) benchmarks[name]();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
