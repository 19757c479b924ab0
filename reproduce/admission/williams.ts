import { zipfShare } from '../../traces/generators/zipf.js';
import { type Finding, near, type Study, within } from '../study.js';
import { claim, explained, inTurn, mean, Runner } from './runner.js';
import { BUS_GAINS, BUS_HOPS, TREE_GAINS, TREE_HOPS } from './williams-tables.js';

const HOPS = 0.04;
const POINTS = 1;
/** The report's hit ratios for LCD on the bus fit another rule for ties than its other figures do. */
const LCD_POINTS = 2.4;
const UNCACHED_BUS_HOPS = 5.5;
const PLACEMENTS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

/** A cache that admits by chance is first full of whatever came, and goes on improving long after. */
const SETTLING_REQUESTS = 2_500_000;

const CAUSES = {
  unfilled:
    "a strict filter takes hours to fill its caches, and the report's figures fit caches that had not: after a warm-up of " +
    '2,000 s, ffc:p=0.01 at α 0.9 gives 3.98 and tfc at α 0.7 gives 4.89.',
  ties: "the report's hit ratios for LCD on the bus fit nearest:ties=origin.",
  backbone:
    'on Abilene, nearest:ties=origin raises the gain in hits over lce to 51%, and random:p=0.005 is measured as soon as ' +
    'it is full, which understates it. The rest is unexplained; the report does not say where its producers stood.',
};

const percent = { unit: '%' };
const gain = (base: number, hops: number) => (100 * (base - hops)) / base;

async function onBus(runner: Runner): Promise<Finding[]> {
  const run = (policy: string, alpha: number, routing = 'nearest') =>
    runner.run('williams/bus', policy, {
      routing,
      workload: `zipf:objects=100000:alpha=${alpha}:rate=20:requests=1e9`,
    });
  const findings: Finding[] = [];
  for (const [alpha, hops] of BUS_HOPS.rows) {
    for (const [column, policy] of BUS_HOPS.policies.entries()) {
      if (runner.quick && (alpha !== 0.9 || !BUS_GAINS.policies.includes(policy))) continue;
      const tolerance = alpha === 0.5 && policy === 'ffc:p=0.2' ? 0.05 : HOPS;
      const { hopCount } = await run(policy, alpha);
      findings.push(near(`Fig. 6.6, bus, α ${alpha}, ${policy}: hops`, hops[column], hopCount, tolerance));
    }
  }
  for (const { alpha, gains, hits } of BUS_GAINS.rows.filter((row) => !runner.quick || row.alpha === 0.9)) {
    for (const [column, policy] of BUS_GAINS.policies.entries()) {
      const { hopCount, innerHitRatio } = await run(policy, alpha);
      const setting = `bus, α ${alpha}, ${policy}`;
      const tolerance = policy === 'lcd' ? LCD_POINTS : POINTS;
      findings.push(
        near(`Table 6.4, ${setting}: hop gain`, gains[column], gain(UNCACHED_BUS_HOPS, hopCount), POINTS, percent),
        near(`Table 6.5, ${setting}: inner hits`, hits[column], 100 * innerHitRatio, tolerance, {
          ...percent,
          ...(policy === 'lcd' && { note: CAUSES.ties }),
        }),
      );
    }
  }
  return findings;
}

async function onTree(runner: Runner): Promise<Finding[]> {
  const run = (routing: string, policy: string, levels: number, extra: number) =>
    runner.run('williams/tree', policy === 'edge' ? 'lce' : policy, {
      routing,
      topology: { name: 'tree', levels, extra },
      ...(policy.startsWith('random') && { warmup: SETTLING_REQUESTS }),
      nodes: policy === 'edge' ? { regional: { cacheSize: 0 }, gateway: { cacheSize: 0 } } : undefined,
    });
  const findings: Finding[] = [];
  for (const { levels, extra, gains } of runner.quick ? TREE_GAINS.rows.slice(1, 2) : TREE_GAINS.rows) {
    const base = (await run('shortest', 'edge', levels, extra)).hopCount;
    for (const [column, [routing, policy]] of TREE_GAINS.columns.entries()) {
      if (runner.quick && (routing !== 'nearest' || policy !== 'lce')) continue;
      const what = `Tables 5.2-5.3, ${levels} levels, q ${extra}, ${routing} ${policy}: hop gain`;
      const { hopCount } = await run(routing, policy, levels, extra);
      findings.push(near(what, gains[column], gain(base, hopCount), POINTS, percent));
    }
  }
  if (runner.quick) return findings;
  for (const [extra, hops] of TREE_HOPS.rows) {
    for (const [column, policy] of TREE_HOPS.policies.entries()) {
      const { hopCount } = await run('nearest', policy, 4, extra);
      findings.push(near(`Table 6.8, tree, q ${extra}, ${policy}: hops`, hops[column], hopCount, HOPS));
    }
  }
  const edge = await run('shortest', 'edge', 4, 1);
  const fixed = await run('nearest', 'random:p=0.01', 4, 1);
  const filter = await run('nearest', 'ffc:p=0.25', 4, 1);
  const [byFilter, byChance] = ['6.4, tree, q 1, ffc:p=0.25', '5.2, tree, q 1, random:p=0.01'];
  return [
    ...findings,
    near(`${byFilter}: hop gain over edge`, 23.8, gain(edge.hopCount, filter.hopCount), POINTS, percent),
    near(`${byFilter}: hop gain over random:p=0.01`, 3.5, gain(fixed.hopCount, filter.hopCount), POINTS, percent),
    near(`${byChance}: inner hits`, 47.5, 100 * fixed.innerHitRatio, POINTS, percent),
    claim(
      `${byChance}: inner hits above edge's`,
      'over 200%',
      -gain(edge.innerHitRatio, fixed.innerHitRatio),
      fixed.innerHitRatio > 3 * edge.innerHitRatio,
      percent,
    ),
    claim(
      `${byChance}: inner hits above ffc:p=0.25's`,
      'above',
      -gain(filter.innerHitRatio, fixed.innerHitRatio),
      fixed.innerHitRatio > filter.innerHitRatio,
      percent,
    ),
  ];
}

async function onAbilene(runner: Runner): Promise<Finding[]> {
  const topology = runner.dataSet('topologies/Abilene.graphml', 'the backbone is left out');
  if (!topology) return [];
  const [filter, everywhere, fixed] = await inTurn(['ffc:p=0.2', 'lce', 'random:p=0.005'], async (policy) => {
    const runs = await inTurn(PLACEMENTS, (seed) => runner.run('williams/backbone', policy, { topology, seed }));
    return { hops: mean(runs.map((run) => run.hopCount)), hits: mean(runs.map((run) => run.innerHitRatio)) };
  });
  const what = '6.3, Abilene, ffc:p=0.2 over';
  return [
    near(`${what} lce: hop gain`, 15.66, gain(everywhere.hops, filter.hops), POINTS, percent),
    near(`${what} lce: inner hit gain`, 55.69, -gain(everywhere.hits, filter.hits), POINTS, percent),
    near(`${what} random:p=0.005: hop gain`, 2.73, gain(fixed.hops, filter.hops), POINTS, percent),
    near(`${what} random:p=0.005: inner hit gain`, 4.52, -gain(fixed.hits, filter.hits), POINTS, percent),
  ];
}

export const williams: Study = {
  name: 'williams',
  summary: 'filter policies and nearest-replica routing, on a bus, a tree and a backbone',
  credit: 'Williams, Imperial College London',
  async run(options) {
    const runner = new Runner(options, options.quick ? 8 : 146);
    const findings = [
      ...explained(CAUSES.unfilled, await onBus(runner)),
      ...(await onTree(runner)),
      ...(options.quick ? [] : explained(CAUSES.backbone, await onAbilene(runner))),
      within("4.5, α 1.4: the top 154 objects' requests", [90, 100], 100 * zipfShare(154, 100_000, 1.4), percent),
    ];
    const tolerance = `Agreement is within ${HOPS} hops (0.05 for ffc:p=0.2 at α 0.5), or ${POINTS} point of a percentage (${LCD_POINTS} for LCD's hits on the bus).`;
    return { findings, notes: [tolerance, ...runner.notes] };
  },
};
