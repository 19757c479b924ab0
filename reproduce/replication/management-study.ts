import { type Random, randomFor, seededRandom, shuffled } from '../../common/random.js';
import { type ItemDemand, sum, trafficOf } from '../../placement/replication/demand.js';
import { lowerBound, ringShells, torusShells } from '../../placement/replication/lower-bound.js';
import { type Algorithm, greedyPlacement, rebalance } from '../../placement/replication/rebalance.js';
import { loadGraph } from '../../replay/pubsub/load-graph.js';
import type { Graph } from '../../replay/topology/graph.js';
import type { Finding, Study } from '../study.js';
import { demandByExponents, indexes, regionsOf, shifted } from './demand.js';
import {
  about,
  atLeast,
  atMost,
  CREDIT,
  excess,
  inRange,
  mean,
  percents,
  saving,
  TOLERANCE,
  upTo,
} from './findings.js';
import { distanceIn, middleOf, wholeReachOf, zooGraphs } from './networks.js';

const RATE = 200;
const EXPONENTS = [-1, -0.7, -0.5, 0, 0.5, 0.7, 1];
const NETWORK_WIDE = ['cooperative', 'holistic', 'holistic-all'] as const;
const HOLISTIC = ['holistic', 'holistic-all'] as const;
/** For myopic managers, in multiples of a cache's slots. */
const MOST_ROUNDS = 10;

interface Scale {
  items: number;
  slots: number;
  /** Random starts for a mean, and for a spread. */
  starts: number;
  spreadStarts: number;
}

/** Every item once, then random items until each cache is full. By item. */
function randomPlacement(nodes: number, { items, slots }: Scale, random: Random): number[][] {
  const holders = indexes(items).map((): number[] => []);
  const dealt = shuffled(indexes(items), random);
  for (const node of indexes(nodes)) {
    const own = dealt.filter((_, turn) => turn % nodes === node);
    for (const item of [...new Set([...own, ...shuffled(dealt, random)])].slice(0, slots)) holders[item].push(node);
  }
  return holders;
}

/** One network with one demand. */
class Setting {
  readonly demand: ItemDemand[];
  private readonly problem;

  constructor(
    readonly graph: Graph,
    exponents: readonly number[],
    private readonly scale: Scale,
  ) {
    this.demand = demandByExponents(exponents, scale.items, RATE);
    this.problem = { demand: this.demand, capacities: exponents.map(() => scale.slots), reachOf: wholeReachOf(graph) };
  }

  start(seed: number): number[][] {
    return randomPlacement(this.graph.origin, this.scale, randomFor(seed, 'start'));
  }

  greedy(): number[][] {
    return greedyPlacement(this.problem);
  }

  traffic(holders: number[][]): number {
    return trafficOf(this.demand, holders, distanceIn(this.graph));
  }

  run(algorithm: Algorithm, before: number[][], seed = 1) {
    const limits = algorithm === 'myopic' ? { rounds: MOST_ROUNDS * this.scale.slots } : {};
    const { replicas, rounds } = rebalance({ ...this.problem, holders: before }, algorithm, seededRandom(seed), limits);
    const holders = replicas.holders();
    const fetched = sum(holders.map((nodes, item) => nodes.filter((node) => !before[item].includes(node)).length));
    return { holders, rounds, traffic: this.traffic(holders), replaced: fetched / sum(this.problem.capacities) };
  }

  /** Means over the same random starts. */
  compare() {
    const starts = indexes(this.scale.starts).map((seed) => this.start(seed));
    const meansOf = (algorithm: Algorithm) => {
      const runs = starts.map((start, seed) => this.run(algorithm, start, seed));
      const of = (figure: 'traffic' | 'rounds' | 'replaced') => mean(runs.map((run) => run[figure]));
      return { traffic: of('traffic'), rounds: of('rounds'), replaced: of('replaced'), holders: runs[0].holders };
    };
    const all = [...NETWORK_WIDE, 'myopic', 'local'] as const;
    return Object.fromEntries(all.map((name) => [name, meansOf(name)])) as Record<
      Algorithm,
      ReturnType<typeof meansOf>
    >;
  }

  /** The per cent of requests that go at most so many hops. */
  shareWithin(hops: number, holders: number[][]): number {
    const beyond = trafficOf(this.demand, holders, (from, to) => (this.graph.hops(from, to) > hops ? 1 : 0));
    return saving(beyond, RATE * this.graph.origin);
  }
}

type Results = ReturnType<Setting['compare']>;

const each = (results: Results[], names: readonly Algorithm[], figure: (one: Results, name: Algorithm) => number) =>
  results.flatMap((one) => names.map((name) => figure(one, name)));

const trafficSavedOn = (other: Algorithm) => (one: Results, name: Algorithm) =>
  saving(one[name].traffic, one[other].traffic);

const roundsSavedOn = (other: Algorithm) => (one: Results, name: Algorithm) =>
  saving(one[name].rounds, one[other].rounds);

async function againstBound(scale: Scale, quick: boolean): Promise<Finding[]> {
  const ring = (nodes: number) => ({ name: `ring:caches=${nodes}`, shells: ringShells(nodes) });
  const torus = (side: number, grids: number) => ({
    name: `torus:rows=${side}:columns=${side}:grids=${grids}`,
    shells: torusShells(side * side * grids, grids),
  });
  const aboveBound: number[] = [];
  const results: Results[] = [];
  const findings: Finding[] = [];
  for (const { name, shells } of quick ? [ring(20), torus(3, 2)] : [ring(50), ring(20), torus(6, 1), torus(5, 2)]) {
    const graph = await loadGraph(name);
    const setting = new Setting(graph, new Array(graph.origin).fill(0), scale);
    const one = setting.compare();
    const bound = lowerBound(shells, new Array(scale.items).fill(RATE / scale.items), scale.slots);
    aboveBound.push(...NETWORK_WIDE.map((algorithm) => excess(one[algorithm].traffic + RATE * graph.origin, bound)));
    if (results.push(one) > 1) continue;
    const [within3, within6] = [3, 6].map((hops) => setting.shareWithin(hops, one.holistic.holders));
    const note =
      'The 7 caches within 3 hops on a ring hold 70% of our items at most, so the thesis had larger caches than a tenth.';
    findings.push(
      about('ring, holistic: requests within 3 hops (Fig. 4.10)', 85, [within3], note),
      atMost('ring, holistic: requests over 6 hops', 0, [100 - within6], note),
    );
  }
  const spreadOut =
    'Under uniform demand a myopic swap trades the item that is nearest elsewhere for the farthest. That spreads the ' +
    'copies evenly, and comes about as near to the bound as the others.';
  const forms = HOLISTIC.map((name) => mean(each(results, [name], roundsSavedOn('myopic'))));
  const byForm = `holistic and holistic-all take ${percents(...forms)} fewer iterations than myopic: a refill is one turn.`;
  return [
    inRange('rings and tori: traffic above the bound (Figs. 4.3, 4.4)', 0.5, 3.6, aboveBound),
    inRange(
      'rings and tori: traffic saved on myopic',
      3,
      15,
      each(results, NETWORK_WIDE, trafficSavedOn('myopic')),
      spreadOut,
    ),
    about(
      'holistic forms: fewer iterations than cooperative',
      95,
      each(results, HOLISTIC, roundsSavedOn('cooperative')),
    ),
    inRange(
      'holistic forms: fewer iterations than myopic',
      15,
      20,
      each(results, HOLISTIC, roundsSavedOn('myopic')),
      byForm,
    ),
    ...findings,
  ];
}

function onZoo(settings: Setting[], larger: Setting): Finding[] {
  const results = settings.map((setting) => setting.compare());
  const times = each(results, ['holistic'], (one, name) => one.cooperative.rounds / one[name].rounds);
  const fewer = each(results, HOLISTIC, (one, name) => saving(one.cooperative.replaced, one[name].replaced));
  const atOnce = results.map((one) => excess(one['holistic-all'].traffic, one.holistic.traffic));
  const near = settings.map((setting, index) => setting.shareWithin(2, results[index].holistic.holders));
  const bySize =
    "A cooperative round makes one swap and a holistic one up to one a node, so the ratio follows the network's size: " +
    `${times.map((ratio, index) => `${Math.round(ratio)} at ${settings[index].graph.origin} nodes`).join(', ')}.`;
  const nearWithMore = larger.shareWithin(2, larger.run('holistic', larger.start(0)).holders);
  const byRoom = `With twice the slots, ${percents(nearWithMore)} of requests on the middle graph go under 3 hops.`;
  return [
    about('Zoo: traffic saved on myopic (Fig. 4.5)', 10, each(results, NETWORK_WIDE, trafficSavedOn('myopic'))),
    atLeast('Zoo: traffic saved on local', 0, each(results, NETWORK_WIDE, trafficSavedOn('local'))),
    upTo("Zoo: cooperative's iterations against holistic's", 80, times, bySize, 'times'),
    inRange("Zoo: cooperative's fewer replacements", 5, 20, fewer),
    atMost("Zoo: holistic-all's traffic above holistic's (§4.8)", 1, atOnce),
    atLeast('Zoo, holistic: requests under 3 hops (Fig. 4.10)', 90, [mean(near)], byRoom),
  ];
}

function afterShift(graph: Graph, exponents: number[], scale: Scale): Finding[] {
  const gainsAt = (shifts: number[], sizes: Scale) => {
    const frozen = new Setting(graph, exponents, sizes).greedy();
    return shifts.map((shift) => {
      const setting = new Setting(graph, shifted(exponents, shift), sizes);
      return saving(setting.run('holistic', frozen).traffic, setting.traffic(frozen));
    });
  };
  const fewerSlots = Math.max(scale.slots / 2, Math.ceil(scale.items / graph.origin));
  const [withFewer] = gainsAt([2], { ...scale, slots: fewerSlots });
  const note = `The gain after inversion follows the size of the caches: with ${fewerSlots} slots it is ${percents(withFewer)}.`;
  return [
    inRange('shift below 100%: saved on init_assign (Fig. 4.8)', 1, 3, gainsAt([0.1, 0.3, 0.5, 0.7, 0.9], scale)),
    upTo('shift above 100%: saved on init_assign', 15, gainsAt([1.25, 1.5, 2], scale), note),
  ];
}

function spreads(setting: Setting, { spreadStarts }: Scale): Finding[] {
  const spread = (algorithm: Algorithm, varies: 'start' | 'order') => {
    const traffics = indexes(spreadStarts).map((seed) =>
      varies === 'start' ? setting.run(algorithm, setting.start(seed)) : setting.run(algorithm, setting.start(0), seed),
    );
    const usual = mean(traffics.map(({ traffic }) => traffic));
    return traffics.map(({ traffic }) => Math.abs(excess(traffic, usual)));
  };
  return [
    atMost('random starts: spread of holistic (Fig. 4.9)', 0.4, spread('holistic', 'start')),
    atMost('random starts: spread of myopic', 1.2, spread('myopic', 'start')),
    atMost('random turn orders: spread of holistic', 0.3, spread('holistic', 'order')),
    atMost('random turn orders: spread of myopic', 1.1, spread('myopic', 'order')),
  ];
}

export const managementStudy: Study = {
  name: 'cache-management',
  summary: 'cooperative, holistic and myopic management, against the lower bound and each other',
  credit: CREDIT,
  async run(options) {
    const { quick, onProgress } = options;
    const scale = quick
      ? { items: 100, slots: 10, starts: 1, spreadStarts: 3 }
      : { items: 1000, slots: 100, starts: 3, spreadStarts: 20 };
    const { graphs, note } = await zooGraphs(options);
    const exponents = graphs.map((graph) =>
      regionsOf(graph, EXPONENTS.length, 0, seededRandom(1)).map((region) => EXPONENTS[region]),
    );
    const settings = graphs.map((graph, index) => new Setting(graph, exponents[index], scale));
    const findings = await againstBound(scale, quick);
    onProgress(0.3);
    const larger = new Setting(middleOf(graphs), middleOf(exponents), { ...scale, slots: 2 * scale.slots });
    findings.push(...onZoo(settings, larger), ...afterShift(middleOf(graphs), middleOf(exponents), scale));
    onProgress(0.6);
    findings.push(...spreads(middleOf(settings), scale));
    const setting =
      `Synthetic demand for ${scale.items} items, with ${scale.slots} slots a cache. ` +
      `Means are over ${scale.starts} starts and spreads over ${scale.spreadStarts}; the thesis has 50 and 200.`;
    return { findings, notes: [note, setting, TOLERANCE] };
  },
};
