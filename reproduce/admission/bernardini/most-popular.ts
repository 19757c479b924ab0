import type { RunResult } from '../../../replay/replay.js';
import type { Scenario } from '../../../replay/scenario.js';
import { zipfShare } from '../../../traces/generators/zipf.js';
import { type Finding, near, within } from '../../study.js';
import { claim, explained, type Runner } from '../runner.js';
import { abilene, ROUGHLY, STAND_INS } from './networks.js';

/** Table 5.4: MPC's caching operations over LCE's, with caches of 1,000, 100, 10 and 1 files. */
const OPERATIONS = new Map([
  [0.5, [0, 0, 0, 0]],
  [1, [0, 0, 0, 0]],
  [1.5, [0.22, 0.09, 0, 0]],
  [2, [0.33, 0.31, 0.04, 0]],
  [2.5, [0.37, 0.38, 0.15, 0]],
]);

/** A stretch near 0.1 would otherwise agree with almost anything. */
const STRETCH = 0.02;

const CAUSES = {
  scale:
    "a cache of 1,000 files hits far more at α 1.5 than published. LCE's published hit and stretch are those of about 100 " +
    'files, at which MPC also leads by more. Operations rise with the degree as published, at a lower level.',
  prefill:
    "caches that no route crosses keep the random objects they began with. On the tree, LCE's diversity is in range.",
  table:
    'with a table that forgets nothing, the origin suggests at every fifth request for any file, so operations cannot ' +
    'fall to 0. With a table in proportion to the cache, they do.',
  gap: 'MPC filters out what is asked for once, which gains most where a cache holds only a few files.',
};

const operationsOver = (run: RunResult, base: RunResult) => run.cachingOperations / base.cachingOperations;

async function youtube(runner: Runner): Promise<Finding[]> {
  const pair = async (changes: Scenario, threshold = 5) => ({
    lce: await runner.run('bernardini/youtube', 'lce', { ...changes, cacheSize: 1000 }),
    mpc: await runner.run('bernardini/youtube', `mpc:table=2500:threshold=${threshold}`, {
      ...changes,
      cacheSize: 750,
    }),
  });
  const early = await pair({ duration: 2000 });
  const lead = early.lce.lookupHitRatio - early.mpc.lookupHitRatio;
  const findings = [
    near("5.2.1: the top 6,000 files' share of requests", 0.99, zipfShare(6000, 1e8, 1.5), 0.001),
    claim("Fig. 5.2, tree, 2,000 s: LCE's cache hit less MPC's", 'above 0', lead, lead > 0),
  ];
  if (runner.quick) return findings;

  const tree = await pair({});
  const eager = await pair({}, 1);
  findings.push(
    near('Fig. 5.2, tree, MPC: cache hit', 0.85, tree.mpc.lookupHitRatio, ROUGHLY),
    near('Fig. 5.2, tree, LCE: cache hit', 0.75, tree.lce.lookupHitRatio, ROUGHLY),
    near("Fig. 5.3, tree, threshold 5: operations over LCE's", 0.2, operationsOver(tree.mpc, tree.lce), ROUGHLY),
    within("Fig. 5.3, tree, threshold 1: operations over LCE's", [1, 2.7], operationsOver(eager.mpc, eager.lce)),
  );
  const networks = { ...STAND_INS, Abilene: abilene(runner) };
  const operations: Record<string, number> = { DTelekom: 0.8, Level3: 0.6 };
  const runs = [tree];
  for (const [name, topology] of Object.entries(networks)) {
    const { mpc, lce } = await pair({ topology, origins: 1, requesters: 8 });
    runs.push({ mpc, lce });
    const what = `Fig. 5.6, ${name}: operations over LCE's`;
    findings.push(near(what, operations[name] ?? 0.2, operationsOver(mpc, lce), ROUGHLY));
  }
  const overAll = (of: (run: typeof tree) => number) => runs.reduce((sum, run) => sum + of(run), 0) / runs.length;
  const least = Math.min(...runs.map(({ mpc }) => mpc.lookupHitRatio));
  const wins = runs.filter(({ mpc, lce }) => mpc.lookupHitRatio > lce.lookupHitRatio).length;
  return explained(CAUSES.scale, [
    ...findings,
    within("Fig. 5.6: MPC's least cache hit", [0.85, 1], least),
    near("Fig. 5.6: networks on which MPC's cache hit is above LCE's", runs.length, wins, 0),
    near(
      'Fig. 5.6, MPC: mean stretch',
      0.08,
      overAll(({ mpc }) => mpc.stretch),
      STRETCH,
    ),
    near(
      'Fig. 5.6, LCE: mean stretch',
      0.1,
      overAll(({ lce }) => lce.stretch),
      STRETCH,
    ),
    within(
      'Fig. 5.6, MPC: mean diversity',
      [0.03, 0.18],
      overAll(({ mpc }) => mpc.diversity ?? 0),
      { note: CAUSES.prefill },
    ),
    within(
      'Fig. 5.6, LCE: mean diversity',
      [0.28, 0.35],
      overAll(({ lce }) => lce.diversity ?? 0),
      { note: CAUSES.prefill },
    ),
  ]);
}

async function small(runner: Runner): Promise<Finding[]> {
  const findings: Finding[] = [];
  const bounded: string[] = [];
  let widest = 0;
  for (const [alpha, published] of OPERATIONS) {
    for (const [column, cacheSize] of [1000, 100, 10, 1].entries()) {
      const changes = { cacheSize, workload: `zipf:objects=10000:alpha=${alpha}:rate=6.25:requests=100000` };
      const lce = await runner.run('bernardini/small', 'lce', changes);
      const mpc = await runner.run('bernardini/small', 'mpc', changes);
      const withSmallTable = await runner.run('bernardini/small', `mpc:table=${Math.floor(2.5 * cacheSize)}`, changes);
      bounded.push(operationsOver(withSmallTable, lce).toFixed(2));
      widest = Math.max(widest, Math.abs(mpc.lookupHitRatio - lce.lookupHitRatio));
      const what = `Table 5.4, α ${alpha}, cache ${cacheSize}: operations over LCE's`;
      findings.push(near(what, published[column], operationsOver(mpc, lce), ROUGHLY, { note: CAUSES.table }));
    }
  }
  runner.notes.push(`Table 5.4, in the same order, with 2.5 rows for each cached file: ${bounded.join(', ')}.`);
  return [
    ...findings,
    claim("Fig. 5.5: the widest gap between MPC's cache hit and LCE's", 'about 0', widest, widest <= ROUGHLY, {
      note: CAUSES.gap,
    }),
  ];
}

/** Chapter 5: MPC against LCE. */
export async function mostPopular(runner: Runner): Promise<Finding[]> {
  return [...(await youtube(runner)), ...(runner.quick ? [] : await small(runner))];
}
