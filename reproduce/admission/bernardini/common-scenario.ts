import { type Finding, near, within } from '../../study.js';
import { claim, explained, inTurn, mean, type Runner } from '../runner.js';
import { abilene, ROUGHLY, STAND_INS } from './networks.js';

const STRATEGIES = {
  MAGIC: 'magic:halflife=0',
  LCD: 'lcd',
  LCE: 'lce',
  ProbCache: 'probcache:form=bernardini',
  CL4M: 'cl4m',
};
type Name = keyof typeof STRATEGIES;
const NAMES = Object.keys(STRATEGIES) as Name[];
const ALPHAS = [0.65, 1.1, 1.5, 2];
const SIZES = [1, 10, 100, 1000];

const ORDER =
  'MAGIC leads in cache hit with large caches too. LCD and CL4M are within 0.01 of each other in mean cache hit and diversity, and ' +
  'MAGIC, which gives every cache the same popular objects, is less diverse than LCE.';
const CONVERGED =
  'under LCD and CL4M as the thesis defines them, a popular object moves down to every requester, so their stretch ' +
  "comes to LCE's. A stretch 40 points worse does not fit the best cache hit either.";

/** Chapter 4: five strategies over Zipf exponents and cache sizes. */
export async function commonScenario(runner: Runner): Promise<Finding[]> {
  const networks = runner.quick ? [abilene(runner)] : [abilene(runner), STAND_INS.GEANT];
  const measure = async (
    name: Name,
    metric: 'lookupHitRatio' | 'stretch' | 'diversity',
    alphas: number[],
    sizes: number[],
  ) => {
    const settings = networks.flatMap((topology) =>
      alphas.flatMap((alpha) =>
        sizes.map((cacheSize) => ({
          topology,
          cacheSize,
          workload: `zipf:objects=1e6:alpha=${alpha}:requests=200000`,
        })),
      ),
    );
    const runs = await inTurn(settings, (changes) => runner.run('bernardini/common', STRATEGIES[name], changes));
    return mean(runs.map((run) => run[metric] ?? 0));
  };
  const placeOf = async (name: Name, metric: 'lookupHitRatio' | 'diversity', alphas: number[], sizes: number[]) => {
    const own = await measure(name, metric, alphas, sizes);
    const all = await inTurn(NAMES, (other) => measure(other, metric, alphas, sizes));
    return 1 + all.filter((value) => value > own).length;
  };

  const findings = [
    near('4.3.2, α 1.1, cache 1, MAGIC: stretch', 0.88, await measure('MAGIC', 'stretch', [1.1], [1]), ROUGHLY),
  ];
  if (runner.quick) return findings;
  findings.push(
    near('4.3.2, α 1.1, cache 1000, MAGIC: stretch', 0.33, await measure('MAGIC', 'stretch', [1.1], [1000]), ROUGHLY),
  );

  const places: [string, Name, 'lookupHitRatio' | 'diversity', number[], number[], [number, number]][] = [
    ['all settings', 'MAGIC', 'lookupHitRatio', ALPHAS, SIZES, [1, 2]],
    ['all settings', 'LCD', 'lookupHitRatio', ALPHAS, SIZES, [1, 2]],
    ['α 1.5 and 2', 'CL4M', 'lookupHitRatio', [1.5, 2], SIZES, [5, 5]],
    ['α 1.1, caches 1 and 10', 'MAGIC', 'lookupHitRatio', [1.1], [1, 10], [1, 1]],
    ['α 1.1, caches 100 and 1000', 'LCD', 'lookupHitRatio', [1.1], [100, 1000], [1, 1]],
    ['α 1.1, cache 1', 'CL4M', 'lookupHitRatio', [1.1], [1], [2, 2]],
    ['all settings', 'LCD', 'diversity', ALPHAS, SIZES, [1, 2]],
    ['α 0.65', 'CL4M', 'diversity', [0.65], SIZES, [1, 1]],
    ['all settings', 'LCE', 'diversity', ALPHAS, SIZES, [5, 5]],
  ];
  for (const [setting, name, metric, alphas, sizes, published] of places) {
    const what = `Fig. 4.4, ${setting}, ${name}: place by ${metric === 'diversity' ? 'diversity' : 'cache hit'}`;
    findings.push(within(what, published, await placeOf(name, metric, alphas, sizes)));
  }

  const [lce, probCache] = await inTurn(['LCE', 'ProbCache'] as const, (name) =>
    measure(name, 'lookupHitRatio', ALPHAS, SIZES),
  );
  const flat = await inTurn(NAMES, (name) => measure(name, 'stretch', [0.65], [1000]));
  const [magicSteep, lcdSteep, lceSteep, probCacheSteep, cl4mSteep] = await inTurn(NAMES, (name) =>
    measure(name, 'stretch', [1.5, 2], [1000]),
  );
  const spread = Math.max(magicSteep, lceSteep, probCacheSteep) - Math.min(magicSteep, lceSteep, probCacheSteep);
  const steep = 'Fig. 4.4, α 1.5 and 2, cache 1000';
  return [
    ...explained(ORDER, findings),
    claim(
      "Fig. 4.4, all settings: ProbCache's cache hit less LCE's",
      'about 0',
      probCache - lce,
      Math.abs(probCache - lce) <= ROUGHLY,
    ),
    near('Fig. 4.4, α 0.65, cache 1000: the best stretch', 0.97, Math.min(...flat), ROUGHLY),
    claim(`${steep}: spread of stretch among MAGIC, LCE and ProbCache`, 'about 0', spread, spread <= ROUGHLY),
    near(`${steep}: LCD's stretch less LCE's`, 0.4, lcdSteep - lceSteep, ROUGHLY, { note: CONVERGED }),
    near(`${steep}: CL4M's stretch less LCE's`, 0.4, cl4mSteep - lceSteep, ROUGHLY, { note: CONVERGED }),
  ];
}
