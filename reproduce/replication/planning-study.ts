import { type Random, randomFor, seededRandom, shuffled } from '../../common/random.js';
import { assignReplicas } from '../../placement/replication/assignment.js';
import { storesForMinDegree } from '../../placement/replication/degrees.js';
import { type ItemDemand, sum, trafficOf, weightsOf } from '../../placement/replication/demand.js';
import { planStorage, reassign, type StoreSettings } from '../../placement/replication/planning.js';
import { byVote } from '../../placement/replication/votes.js';
import type { Graph } from '../../replay/topology/graph.js';
import type { Finding, Study } from '../study.js';
import { confined, demandByExponents, indexes } from './demand.js';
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
import { distanceIn, randomTree } from './networks.js';

const RATE = 25;

interface Scale {
  items: number;
  nodes: number;
  /** One tree for each, at every point of a sweep. */
  seeds: number[];
}

type Settings = StoreSettings & { stores: number; capacity: number };

const networkOf = (graph: Graph) => ({ nodeCount: graph.origin, toward: (node: number) => graph.toward(node) });

function demandOn(graph: Graph, items: number, popularity: number, locality = 0, seed = 0): ItemDemand[] {
  const everywhere = demandByExponents(new Array(graph.origin).fill(popularity), items, RATE);
  return locality === 0 ? everywhere : confined(graph, everywhere, locality, randomFor(seed, 'centres'));
}

/** The traffic of both assignments and both baselines, all with the same degrees. */
function compare(graph: Graph, demand: ItemDemand[], settings: Settings, random: Random) {
  const network = networkOf(graph);
  const traffic = (holders: number[][]) => trafficOf(demand, holders, distanceIn(graph));
  const plan = planStorage(network, demand, { ...settings, order: 'wrr' });
  const problem = { ...plan, capacityOf: () => settings.capacity };

  const rates = new Array<number>(graph.origin).fill(0);
  for (const item of demand) for (const [index, node] of item.nodes.entries()) rates[node] += item.rates[index];
  const summed = [{ nodes: indexes(graph.origin), rates }];
  const { sites } = planStorage(network, summed, { ...settings, degrees: [settings.stores] });
  const atRandom = (stores: number[], degrees = plan.degrees) => {
    const votes = demand.map(() => new Map(stores.map((site) => [site, random()])));
    return traffic(assignReplicas({ ...problem, sites: stores, votes, degrees }, 'wrr').holders);
  };
  const meanDegree = Math.floor(mean(plan.degrees));
  return {
    wrr: traffic(plan.holders),
    seq: traffic(assignReplicas(problem, 'seq').holders),
    rnd: atRandom(sites),
    // Two weaker readings of the baseline, to find where the published margin could come from.
    rndDegrees: atRandom(sites, new Array(demand.length).fill(meanDegree)),
    rndSites: atRandom(shuffled(indexes(graph.origin), random).slice(0, settings.stores)),
    grdOpt: traffic(plan.votes.map((ballot, item) => byVote(ballot).slice(0, plan.degrees[item]))),
  };
}

type Comparison = ReturnType<typeof compare>;

/** For each point of a sweep, the mean over the trees. */
function sweep<Point>(points: Point[], { seeds }: Scale, run: (point: Point, seed: number) => Comparison) {
  const results = points.map((point) => seeds.map((seed) => run(point, seed)));
  return (figure: (one: Comparison) => number) => results.map((runs) => mean(runs.map(figure)));
}

const overRandom = ({ wrr, rnd }: Comparison) => saving(wrr, rnd);
const behindUnlimited = ({ wrr, grdOpt }: Comparison) => excess(wrr, grdOpt);

function aboutRandom(of: ReturnType<typeof sweep>): string {
  const [degrees, sites] = (['rndDegrees', 'rndSites'] as const).map((other) =>
    mean(of((one) => saving(one.wrr, one[other]))),
  );
  return (
    'Our rnd has good sites and the same degrees, and votes add little when all nodes want the same. The saving is ' +
    `${percents(degrees)} on an rnd with equal degrees, and ${percents(sites)} on one with random sites.`
  );
}

const SAME_FAVOURITES =
  'Items with the same requesters vote for the same nodes. grd_opt puts them all there; stores fill up, ' +
  'and turn many away.';
const ONE_ROUND =
  'A degree is at most the least degree times the quota, so wrr places popular items in its first round, as seq does.';

function fixedMinDegree(scale: Scale): Finding[] {
  const usual = { nodes: scale.nodes, share: 0.5, minDegree: 2 };
  const changes = [{}, { nodes: scale.nodes / 2 }, { nodes: 2 * scale.nodes }, { share: 0.35 }, { share: 0.75 }];
  const of = sweep([...changes, { minDegree: 1 }, { minDegree: 3 }], scale, (change, seed) => {
    const { nodes, share, minDegree } = { ...usual, ...change };
    const random = seededRandom(seed);
    const graph = randomTree(nodes, random);
    const demand = demandOn(graph, scale.items, 1);
    const capacity = share * scale.items;
    const sizes = storesForMinDegree(weightsOf(demand), minDegree, capacity, nodes);
    return compare(graph, demand, { ...sizes, capacity }, random);
  });
  const overSequential = of(({ wrr, seq }) => saving(wrr, seq));
  return [
    inRange('fixed least degree: traffic saved on rnd (Figs. 3.4-3.6)', 5, 25, of(overRandom), aboutRandom(of)),
    atMost('fixed least degree: traffic above grd_opt', 10, of(behindUnlimited), SAME_FAVOURITES),
    inRange('fixed least degree: wrr saves on seq', 4, 17, overSequential, ONE_ROUND),
  ];
}

function fixedStores(scale: Scale): Finding[] {
  const run = ({ stores = 20, popularity = 1, locality = 0 }, seed: number) => {
    const random = seededRandom(seed);
    const graph = randomTree(scale.nodes, random);
    const demand = demandOn(graph, scale.items, popularity, locality, seed);
    return compare(graph, demand, { stores, capacity: scale.items / 2 }, random);
  };
  const popularities = [10, 20].flatMap((stores) => [0, 0.5, 1].map((popularity) => ({ stores, popularity })));
  const byPopularity = sweep(popularities, scale, run);
  const byLocality = sweep([{ locality: 0.25 }, { locality: 0.5 }, { locality: 1 }], scale, run);
  const times = byLocality(({ wrr, grdOpt }) => wrr / grdOpt);
  const note =
    `At locality 0.25, 0.5 and 1 it is ${times.map((one) => one.toFixed(2)).join(', ')} times. ` +
    'The thesis does not say how its areas are scaled; ours give the most popular item every node.';
  return [
    inRange(
      'popularity swept: traffic saved on rnd (Fig. 3.7)',
      10,
      25,
      byPopularity(overRandom),
      aboutRandom(byPopularity),
    ),
    atMost('popularity swept: traffic above grd_opt', 9, byPopularity(behindUnlimited), SAME_FAVOURITES),
    upTo('locality swept: traffic against grd_opt (Fig. 3.8)', 4, times, note, 'times'),
  ];
}

function failures({ items, nodes }: Scale, runs: number): Finding[] {
  const random = seededRandom(1);
  const graph = randomTree(nodes, random);
  const demand = demandOn(graph, items, 0.8);
  const plan = planStorage(networkOf(graph), demand, { stores: 20, capacity: items / 2 });
  // An item whose every store has failed has no distance, and is left out.
  const meanHops = (failed: number[]) => {
    const holders = plan.holders.map((sites) => sites.filter((site) => !failed.includes(site)));
    const served = demand.map((item, index) => (holders[index].length > 0 ? item : { nodes: [], rates: [] }));
    return trafficOf(served, holders, distanceIn(graph)) / sum(served.map((item) => sum(item.rates)));
  };
  const orders = indexes(runs).map(() => shuffled(plan.sites, random));
  const rise = (count: number) => excess(mean(orders.map((sites) => meanHops(sites.slice(0, count)))), meanHops([]));
  const [two, five] = [rise(2), rise(5)];
  const hops = meanHops([]);
  const note =
    `Failures add ${((hops * five) / 100).toFixed(2)} hops to ${hops.toFixed(2)} on our shallow trees. ` +
    `Counting the client's own link would make that ${percents((five * hops) / (hops + 1))}.`;
  return [
    upTo('5 of 20 stores fail: rise in mean hops (Fig. 3.9)', 11, [five], note),
    about('rise per failure, at 5 failures against 2', 1, [five / 5 / (two / 2)], undefined, 'times'),
  ];
}

function reassignment({ items, nodes, seeds }: Scale): Finding[] {
  const settings = { stores: 20, capacity: items / 2 };
  const after = (demandAt: (graph: Graph, exponent: number, seed: number) => ItemDemand[], exponent: number) => {
    const runs = seeds.map((seed) => {
      const graph = randomTree(nodes, seededRandom(seed));
      const network = networkOf(graph);
      const old = planStorage(network, demandAt(graph, -1, seed), settings);
      const demand = demandAt(graph, exponent, seed);
      const plans = [old, reassign(network, demand, old.sites, settings), planStorage(network, demand, settings)];
      const [frozen, reassigned, anew] = plans.map(({ holders }) => trafficOf(demand, holders, distanceIn(graph)));
      return { gain: saving(reassigned, frozen), behind: excess(reassigned, anew) };
    });
    return { gain: mean(runs.map(({ gain }) => gain)), behind: mean(runs.map(({ behind }) => behind)) };
  };
  const byPopularity = (graph: Graph, exponent: number) => demandOn(graph, items, exponent);
  const byLocality = (graph: Graph, exponent: number, seed: number) => demandOn(graph, items, 1, exponent, seed);
  const inverted = [after(byPopularity, 1), after(byLocality, 1)];
  const [gains, behind] = [inverted.map((one) => one.gain), inverted.map((one) => one.behind)];
  const note =
    `Reassignment is ${percents(behind[0])} behind when popularity inverts, and ${percents(behind[1])} when locality ` +
    'does: only then do the best sites change.';
  return [
    upTo('demand inverts: reassignment saves on frozen (Figs. 3.10, 3.11)', 55, gains),
    atMost('demand inverts: traffic above planning anew', 8, behind, note),
    atMost('popularity moves by 50%: reassignment saves (§3.5.2)', 10, [after(byPopularity, -0.5).gain]),
    atLeast('locality moves by 50%: reassignment saves', 15, [after(byLocality, -0.5).gain]),
  ];
}

export const planningStudy: Study = {
  name: 'storage-planning',
  summary: 'choosing stores and assigning replicas, against random and unlimited placement',
  credit: CREDIT,
  async run({ quick, onProgress }) {
    const scale = quick ? { items: 100, nodes: 40, seeds: [1] } : { items: 1000, nodes: 100, seeds: [1, 2, 3, 4, 5] };
    const parts = [fixedMinDegree, fixedStores, () => failures(scale, quick ? 5 : 20), reassignment];
    const findings = parts.flatMap((part, index) => {
      onProgress(index / parts.length);
      return part(scale);
    });
    const setting = `Synthetic: ${scale.items} items on random trees of ${scale.nodes} nodes, unless the nodes are swept.`;
    return { findings, notes: [setting, TOLERANCE] };
  },
};
