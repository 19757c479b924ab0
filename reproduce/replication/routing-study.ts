import { seededRandom } from '../../common/random.js';
import type { CacheAwareSettings } from '../../placement/replication/cache-aware-routing.js';
import type { Graph } from '../../replay/topology/graph.js';
import type { Finding, Study } from '../study.js';
import { drifted, regionsOf, shifted } from './demand.js';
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
import { middleOf, zooGraphs } from './networks.js';
import { type PeriodFigures, RoutingRun, type RoutingSetting } from './routing-run.js';

const EXPONENTS = [-1, -0.75, -0.5, 0, 0.5, 0.75, 1];
/** The thesis's number to convergence. */
const ITERATIONS = 5;

const SHORT_DETOURS =
  'Savings grow with the detour allowed: ours is one hop and the thesis names no limit, so see the rows with 4. It also ' +
  'computes its figures from the hit chances by which the paths were picked, which flatters them; ours are counted.';

type Pair = [cacheAware: PeriodFigures, baseline: PeriodFigures];

const exponentsOn = (graph: Graph) =>
  regionsOf(graph, EXPONENTS.length, 0, seededRandom(1)).map((region) => EXPONENTS[region]);

const lastOf = (run: RoutingRun, exponents: readonly number[], periods: number) =>
  run.play(exponents, periods)[periods - 1];

const saved = (pairs: Pair[], figure: keyof PeriodFigures) =>
  pairs.map(([cacheAware, baseline]) => saving(cacheAware[figure], baseline[figure]));

function againstShortest(setting: RoutingSetting, cacheAware: Partial<CacheAwareSettings> = {}): Pair {
  const exponents = exponentsOn(setting.graph);
  return [
    lastOf(new RoutingRun(setting, cacheAware), exponents, ITERATIONS + 1),
    lastOf(new RoutingRun(setting), exponents, 2),
  ];
}

function convergence(setting: RoutingSetting): Finding[] {
  const exponents = exponentsOn(setting.graph);
  const [usual, ...others] = [1, 0.5, 2].map((factor) =>
    new RoutingRun({ ...setting, period: factor * setting.period }, {})
      .play(exponents, factor === 1 ? 2 * ITERATIONS : ITERATIONS + 1)
      .map(({ traffic }) => traffic),
  );
  const later = usual.slice(ITERATIONS).map((traffic) => Math.abs(excess(traffic, usual[ITERATIONS])));
  const ends = [usual, ...others].map((traffics) => traffics[ITERATIONS]);
  const spread = ends.map((traffic) => Math.abs(excess(traffic, mean(ends))));
  const note =
    'Hit chances are estimated from a few requests each, so paths never quite settle, and longer periods do better: ' +
    `traffic at half and at twice the period differs from the usual by ${percents(...ends.slice(1).map((end) => excess(end, ends[0])))}.`;
  return [
    atMost('change in traffic after the fifth iteration (Fig. 6.4)', 1, later, note),
    atMost('period halved or doubled: spread of traffic', 1, spread, note),
  ];
}

function graphsSwept(usual: RoutingSetting, graphs: Graph[]): Finding[] {
  const [enRoute, local] = (['en-route', 'local'] as const).map((scheme) =>
    graphs.map((graph) => againstShortest({ ...usual, graph, scheme })),
  );
  const literal = graphs.map((graph) => againstShortest({ ...usual, graph }, { search: 'literal' }));
  const schemes = local.flatMap((pair, at) => [0, 1].map((routing): Pair => [pair[routing], enRoute[at][routing]]));
  const roving = graphs.map((graph) => againstShortest({ ...usual, graph }, { allowance: 4 }));
  const byScheme = 'Caching at the requester alone saves hops, but nearly as many requests reach the servers.';
  return [
    inRange('en-route: traffic saved on shortest paths (Fig. 6.5)', 10, 35, saved(enRoute, 'traffic'), SHORT_DETOURS),
    inRange("the same by the thesis's formula", 10, 35, saved(enRoute, 'expectedTraffic'), SHORT_DETOURS),
    inRange('the same, counted, by the literal rule', 10, 35, saved(literal, 'traffic'), SHORT_DETOURS),
    inRange('the same, counted, with 4 hops to spare', 10, 35, saved(roving, 'traffic'), SHORT_DETOURS),
    inRange('en-route: server hits saved', 15, 65, saved(enRoute, 'serverHits'), SHORT_DETOURS),
    inRange('the same with 4 hops to spare', 15, 65, saved(roving, 'serverHits'), SHORT_DETOURS),
    inRange('local: traffic saved', 5, 18, saved(local, 'traffic'), SHORT_DETOURS),
    inRange("the same by the thesis's formula, local", 5, 18, saved(local, 'expectedTraffic'), SHORT_DETOURS),
    inRange('local: server hits saved', 10, 42, saved(local, 'serverHits'), SHORT_DETOURS),
    inRange('load saved on the busiest link', 50, 60, saved([...enRoute, ...local], 'busiestLink'), SHORT_DETOURS),
    inRange('the same en-route, with 4 hops to spare', 50, 60, saved(roving, 'busiestLink'), SHORT_DETOURS),
    upTo('local against en-route: traffic saved', 20, saved(schemes, 'traffic')),
    upTo('local against en-route: server hits saved', 30, saved(schemes, 'serverHits'), byScheme),
  ];
}

function slotsSwept(usual: RoutingSetting): Finding[] {
  const pairs = [0.05, 0.15, 0.4].map((share) => againstShortest({ ...usual, slots: share * usual.items }));
  const times = mean(saved(pairs, 'serverHits')) / mean(saved(pairs, 'traffic'));
  return [
    inRange('slots swept: load saved on the busiest link (Fig. 6.6)', 10, 30, saved(pairs, 'busiestLink')),
    about('slots swept: saving in server hits against that in traffic', 2, [times], undefined, 'times'),
  ];
}

function afterShifts(setting: RoutingSetting): Finding[] {
  const exponents = exponentsOn(setting.graph);
  const [adapting, frozen, shortest] = [{}, { iterations: ITERATIONS }, undefined].map((cacheAware) => {
    const run = new RoutingRun(setting, cacheAware);
    run.play(exponents, cacheAware ? ITERATIONS : 1);
    return [0.5, 1.5, 2].map((shift) =>
      lastOf(run, shifted(exponents, shift), run.routing && !cacheAware?.iterations ? 4 : 2),
    );
  });
  const [onFrozen, onShortest] = [frozen, shortest].map((other) => other.map((one, at): Pair => [adapting[at], one]));
  return [
    inRange(
      'popularity shifts: traffic saved on shortest paths (Fig. 6.8)',
      15,
      20,
      saved(onShortest, 'traffic'),
      SHORT_DETOURS,
    ),
    inRange('popularity shifts: server hits saved', 35, 45, saved(onShortest, 'serverHits'), SHORT_DETOURS),
    inRange(
      'shift below 100%: traffic saved on frozen paths',
      1,
      7,
      saved(onFrozen.slice(0, 1), 'traffic'),
      SHORT_DETOURS,
    ),
    upTo('shift above 100%: traffic saved on frozen paths', 35, saved(onFrozen.slice(1), 'traffic'), SHORT_DETOURS),
    upTo(
      'shift above 100%: server hits saved on frozen paths',
      25,
      saved(onFrozen.slice(1), 'serverHits'),
      SHORT_DETOURS,
    ),
  ];
}

function underDrift(setting: RoutingSetting): Finding[] {
  const [cacheAware, shortest] = [new RoutingRun(setting, {}), new RoutingRun(setting)];
  const random = seededRandom(1);
  let exponents = exponentsOn(setting.graph);
  let before = lastOf(cacheAware, exponents, 2);
  shortest.play(exponents, 1);
  const steps = [0.05, 0.1, 0.2, 0.3].map((amount) => {
    exponents = drifted(exponents, amount, random);
    const pair: Pair = [lastOf(cacheAware, exponents, 1), lastOf(shortest, exponents, 1)];
    const variation = Math.abs(excess(pair[0].traffic, before.traffic));
    [before] = pair;
    return { pair, variation, unchanged: 100 * (cacheAware.routing?.unchangedShare ?? 0) };
  });
  const [mild, pairs] = [steps.slice(0, 3), steps.map(({ pair }) => pair)];
  const [unchanged, variations] = [mild.map((step) => step.unchanged), mild.map((step) => step.variation)];
  return [
    upTo('drift up to 20%: paths unchanged (Fig. 6.10)', 95, unchanged),
    atMost('drift up to 20%: variation of traffic', 5, variations),
    atLeast('any drift: traffic saved on shortest paths', 18, saved(pairs, 'traffic'), SHORT_DETOURS),
    atLeast('any drift: server hits saved', 35, saved(pairs, 'serverHits'), SHORT_DETOURS),
  ];
}

export const routingStudy: Study = {
  name: 'cache-aware-routing',
  summary: 'paths chosen by hit chances, against shortest paths',
  credit: CREDIT,
  async run(options) {
    const { graphs, note } = await zooGraphs(options);
    const [items, period] = options.quick ? [40, 40] : [1000, 600];
    const usual: RoutingSetting = { graph: middleOf(graphs), items, slots: items / 4, scheme: 'en-route', period };
    const parts = [convergence, () => graphsSwept(usual, graphs), slotsSwept, afterShifts, underDrift];
    const findings = parts.flatMap((part, index) => {
      options.onProgress(index / parts.length);
      return part(usual);
    });
    const setting =
      `Synthetic demand for ${items} items, with ${usual.slots} slots a cache and periods of ${period} s. ` +
      'The search is exact with one hop to spare, and caching is en-route on the middle graph, unless a row says otherwise.';
    return { findings, notes: [note, setting, TOLERANCE] };
  },
};
