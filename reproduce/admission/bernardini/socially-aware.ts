import type { Scenario } from '../../../replay/scenario.js';
import { type Finding, near, within } from '../../study.js';
import { claim, explained, inTurn, type Runner } from '../runner.js';
import { abilene, facebook, LAST_FM, ROUGHLY } from './networks.js';

const STRATEGIES = { LCE: 'lce', eigenvector: 'sacs:influence=eigenvector', PageRank: 'sacs' };

/** Fig. 6.6, in the order of the strategies. */
const PUBLISHED = {
  LastFM: { hits: [0.05, 0.3, 0.4], stretches: [0.9, 0.35, 0.22] },
  Facebook: { hits: [0.05, 0.1, 0.4], stretches: [0.9, 0.72, 0.26] },
};

const CAUSES = {
  repeats:
    "the thesis does not say whether a user asks again for a friend's unchanged object. Here users do, which LCE turns into " +
    "hits and SACS, keeping only what is pushed, does not. With sonetor:repeat=no, PageRank's stretch is well below LCE's.",
  crowded:
    'on a few nodes, hundreds of users share each cache: pushes evict one another from small caches, and LCE keeps every ' +
    "user's objects in large ones.",
};

async function onInet(runner: Runner, name: keyof typeof PUBLISHED, friends: string): Promise<Finding[]> {
  const run = (strategy: string, changes: Scenario = {}) =>
    runner.run('bernardini/social', strategy, { friends, cacheSize: 20, ...changes });
  const runs = await inTurn(Object.values(STRATEGIES), run);
  const [lce, , sacs] = runs;
  const { hits, stretches } = PUBLISHED[name];
  const where = `Fig. 6.6, ${name}, cache 20`;
  const findings = Object.keys(STRATEGIES).flatMap((strategy, column) => [
    near(`${where}, ${strategy}: cache hit`, hits[column], runs[column].lookupHitRatio, ROUGHLY),
    near(`${where}, ${strategy}: stretch`, stretches[column], runs[column].stretch, ROUGHLY),
  ]);
  const [expired, diversity] = (['expiredRatio', 'diversity'] as const).map(
    (key) => (sacs[key] ?? 0) - (lce[key] ?? 0),
  );
  findings.push(
    claim(`${where}: SACS's expired elements less LCE's`, 'about 0', expired, Math.abs(expired) <= ROUGHLY),
    claim(`${where}: SACS's diversity less LCE's`, 'below 0', diversity, diversity < 0),
  );
  // The two things that the thesis leaves open: whether answers are cached too, and whether users ask twice.
  const lead = (await run('sacs:onpath=lce')).lookupHitRatio - lce.lookupHitRatio;
  findings.push(claim(`${where}: cache hit of sacs:onpath=lce less LCE's`, 'above 0', lead, lead > 0));
  if (runner.quick) return findings;
  const once = await inTurn([...Object.values(STRATEGIES), 'sacs:onpath=lce'], (strategy) =>
    run(strategy, { workload: 'sonetor:repeat=no' }),
  );
  const figures = once.map((one) => `${one.strategy} ${one.lookupHitRatio.toFixed(2)} and ${one.stretch.toFixed(2)}`);
  runner.notes.push(`${name} with sonetor:repeat=no, cache hit and stretch: ${figures.join('; ')}.`);
  return findings;
}

async function onSmallNetworks(runner: Runner): Promise<Finding[]> {
  const pair = (changes: Scenario) =>
    inTurn(['lce', 'sacs', 'sacs:onpath=lce'], (strategy) => runner.run('bernardini/social', strategy, changes));
  const topology = abilene(runner);
  const settings = [0.65, 1.1, 1.5, 2].flatMap((alpha) =>
    [1, 10, 100, 1000].map((cacheSize) => ({ topology, cacheSize, workload: `sonetor:objects=100000:alpha=${alpha}` })),
  );
  const runs = await inTurn(settings, pair);
  const wins = (column: number) =>
    runs.filter((row) => row[column].lookupHitRatio > row[0].lookupHitRatio && row[column].stretch < row[0].stretch)
      .length;
  const [lce, sacs] = await pair({ topology: 'generated:caches=14:degree=13:shape=even', cacheSize: 20 });
  return [
    near('Fig. 6.7, Abilene: settings in which SACS beats LCE', runs.length, wins(1), 0),
    near('Fig. 6.7, Abilene: the same with sacs:onpath=lce', runs.length, wins(2), 0),
    near('Fig. 6.7, Abilene, α 0.65, cache 100, SACS: diversity', 0.1, runs[2][1].diversity ?? 0, ROUGHLY),
    within('Fig. 6.9, full mesh of 14, cache 20, LCE: cache hit', [0, 0.2], lce.lookupHitRatio),
    near('Fig. 6.9, full mesh of 14, cache 20, SACS: cache hit', 0.5, sacs.lookupHitRatio, ROUGHLY),
  ];
}

/** Chapter 6: SACS against LCE. */
export async function sociallyAware(runner: Runner): Promise<Finding[]> {
  const findings = explained(CAUSES.repeats, await onInet(runner, 'LastFM', LAST_FM));
  if (runner.quick) return findings;
  return [
    ...findings,
    ...explained(CAUSES.repeats, await onInet(runner, 'Facebook', facebook(runner))),
    ...explained(CAUSES.crowded, await onSmallNetworks(runner)),
  ];
}
