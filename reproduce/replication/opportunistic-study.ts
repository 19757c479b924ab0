import { EVALUATED_POLICIES, pubsubPolicies } from '../../placement/replication/opportunistic-policies.js';
import { fullChain, networkChain, reducedChain } from '../../placement/replication/survival.js';
import { loadGraph } from '../../replay/pubsub/load-graph.js';
import type { PubsubFigures } from '../../replay/pubsub/metrics.js';
import type { PubsubSettings } from '../../replay/pubsub/settings.js';
import { simulatePubsub } from '../../replay/pubsub/simulation.js';
import type { Graph } from '../../replay/topology/graph.js';
import { type Finding, near, type Study } from '../study.js';
import { about, atLeast, atMost, CREDIT, excess, inRange, mean, percents, saving, TOLERANCE } from './findings.js';
import { generatedGraph, middleOf, zooGraphs } from './networks.js';

const [PROPOSED, BASELINE] = ['sel-prt-sub', 'nrt-lru-fld'];
const AS_MODELLED = 'sel-prt-sub:regenerate=local';

const FLOODING =
  'A flood passes every link, most of them in vain, and that lowers its hit ratio at any load. It also finds copies ' +
  'that SUB never reaches at low load, so the gap in overhead rests on the load, which the thesis only plots.';

const endsOf = <T>(list: T[]) => [list[0], list[list.length - 1]];
const meanOf = (runs: PubsubFigures[], figure: keyof PubsubFigures) => mean(runs.map((run) => run[figure]));

/** The thesis gives the exponent and the leave rate. The others are ours. */
const USUAL = { slots: 8, publishRate: 4, arrivalRate: 0.2, leaveRate: 1, topics: 50, alpha: 0.7, selectivity: 1 };

function simulate(graph: Graph, policy: string, publications: number, changes: Partial<PubsubSettings> = {}) {
  const settings = { ...USUAL, graph, publications, warmUp: Math.ceil(publications / 2), seed: 1, ...changes };
  return simulatePubsub(settings, pubsubPolicies.choose(policy).create());
}

async function model(publications: number): Promise<Finding[]> {
  const one = (arrivalRate: number, publishRate = 1) => ({ slots: 15, publishRate, arrivalRate, leaveRate: 1 });
  const points = [one(0.1), one(0.5), one(2), one(5), one(2, 0.5), one(2, 5)];
  const reducedErrors = points.map((at) =>
    Math.abs(excess(reducedChain(at).meanTime(), fullChain(at, 'binomial').meanTime())),
  );

  // The mean at one node is fixed by Little's law, so it is the distribution that tests the model.
  const alone = one(0.5);
  const { survivalTimes } = simulate(await loadGraph('single'), AS_MODELLED, 5 * publications, {
    ...alone,
    topics: 'each',
  });
  const distributionErrors = [5, 15, 45].map((time) => {
    const share = survivalTimes.filter((survived) => survived < time).length / survivalTimes.length;
    return Math.abs(excess(fullChain(alone).chanceAbsorbedBy(time), share));
  });

  const line = await loadGraph('line:caches=3');
  const networkErrors = [0.1, 0.25, 0.5, 1, 2].map((arrivalRate) => {
    const at = { ...one(arrivalRate), slots: 4 };
    const { absorptionTime } = simulate(line, AS_MODELLED, publications, { ...at, topics: 'each' }).figures;
    return Math.abs(excess(networkChain(at, 3, 'sub').meanTime(), absorptionTime));
  });
  const note =
    `At loads of 0.1, 0.25, 0.5, 1 and 2 the errors are ${percents(...networkErrors)}. The model runs low as load ` +
    "grows, and at 2 it is below the least that Little's law allows.";
  return [
    atMost('one node: error of the reduced chain against the full (Fig. 5.7)', 1, reducedErrors),
    atMost("one node: error of the chain's distribution against simulation", 10, distributionErrors),
    atMost('three nodes: error of the model against simulation (Fig. 5.8)', 10, networkErrors, note),
  ];
}

/** The slope between the ends of a sweep, on logarithmic axes: 1 is linear. */
function linearity(what: string, runs: PubsubFigures[], factor: number, note?: string): Finding {
  const growth = Math.log(runs[runs.length - 1].absorptionTime / runs[0].absorptionTime) / Math.log(factor);
  return near(what, 1, growth, 0.25, { note });
}

async function nodesSwept(sizes: number[], publications: number): Promise<Finding[]> {
  const graphs = await Promise.all(sizes.map(generatedGraph));
  const [proposed, baseline] = [PROPOSED, BASELINE].map((policy) =>
    graphs.map((graph) => simulate(graph, policy, publications).figures),
  );
  const factor = sizes[sizes.length - 1] / sizes[0];
  const growth = proposed[sizes.length - 1].satisfaction / proposed[0].satisfaction;
  const overhead = excess(meanOf(baseline, 'overhead'), meanOf(proposed, 'overhead'));
  const fast = endsOf(graphs).map(
    (graph) => simulate(graph, PROPOSED, 20 * publications, { publishRate: 1000 }).figures,
  );
  const byCopies =
    'Requests copy an item to more nodes as there are more, so the different items held grow slowly. Absorption time ' +
    'nears linear only where items are published much faster than they are asked for.';
  const lost = endsOf(proposed).map((run) => 100 * run.lostAtBirth);
  const byBirths = `Few nodes have few subscribers: ${percents(...lost)} of items are lost at birth at the ends of the sweep.`;
  return [
    linearity('nodes swept: exponent of absorption time (Fig. 5.11)', proposed, factor, byCopies),
    linearity('the same at 1,000 publications a second', fast, factor, byCopies),
    about(`${factor} times the nodes: satisfaction`, 2, [growth], byBirths, 'times'),
    inRange("nodes swept: NRT's overhead above SEL's", 5, 25, [overhead], FLOODING),
  ];
}

function slotsSwept(graph: Graph, publications: number): Finding[] {
  const [proposed, ...others] = EVALUATED_POLICIES.map((policy) =>
    [2, 8, 32].map((slots) => simulate(graph, policy, publications, { slots }).figures),
  );
  const baseline = others[EVALUATED_POLICIES.indexOf(BASELINE) - 1];
  const leads = others.map((runs) => excess(meanOf(proposed, 'absorptionTime'), meanOf(runs, 'absorptionTime')));
  const byRival = `Against ${EVALUATED_POLICIES.slice(1).join(', ')} it is ${percents(...leads)}.`;
  const byLongerLives =
    'An item that lasts longer is requested, and so copied, more often, which uses up part of the added slots.';
  const distances = proposed.map((run) => run.hopDistance.toFixed(2)).join(', ');
  const byLocalCopies = `With 2, 8 and 32 slots the distance is ${distances}: larger caches answer more requests at their own node.`;
  const overheads = proposed.map((run, at) => saving(run.overhead, baseline[at].overhead));
  const satisfactions = proposed.map((run, at) => run.satisfaction / baseline[at].satisfaction);
  return [
    linearity('slots swept: exponent of absorption time (Fig. 5.12)', proposed, 16, byLongerLives),
    about(
      '16 times the slots: hop distance saved',
      20,
      [saving(proposed[2].hopDistance, proposed[0].hopDistance)],
      byLocalCopies,
    ),
    atLeast("sel-prt-sub's absorption time above the next best", 0, leads, byRival),
    about("sel-prt-sub's overhead saved on nrt-lru-fld", 50, overheads, FLOODING),
    about("sel-prt-sub's satisfaction against nrt-lru-fld's", 1, satisfactions, undefined, 'times'),
  ];
}

/** The thesis ran a prototype on 30 PlanetLab sites. */
async function prototype(nodes: number, publications: number): Promise<Finding[]> {
  const graph = await generatedGraph(nodes);
  const pairs = [0.1, 0.3, 1].map((arrivalRate) =>
    [PROPOSED, BASELINE].map((policy) => simulate(graph, policy, publications, { arrivalRate }).figures),
  );
  const hits = pairs.map(([proposed, baseline]) => excess(proposed.hitRatio, baseline.hitRatio));
  const [overheads, drops] = (['overhead', 'duplicateRatio'] as const).map((figure) =>
    pairs.map(([proposed, baseline]) => excess(baseline[figure], proposed[figure])),
  );
  const fast = [PROPOSED, BASELINE].map(
    (policy) => 100 * simulate(graph, policy, 4 * publications, { publishRate: 20 }).figures.duplicateRatio,
  );
  const note =
    `At loads of 0.1, 0.3 and 1, SEL-SUB's lead in hit ratio is ${percents(...hits)}; NRT-FLD's excess is ` +
    `${percents(...overheads)} in overhead and ${percents(...drops)} in duplicates.`;
  return [
    about("load swept: SEL-SUB's hit ratio above NRT-FLD's (Fig. 5.15)", 20, hits, note),
    inRange("load swept: NRT-FLD's overhead above SEL-SUB's", 15, 20, overheads, note),
    atLeast("load swept: NRT-FLD's duplicates above SEL-SUB's", 20, drops, note),
    inRange('fast publishing: responses dropped as duplicates (Fig. 5.16)', 60, 90, fast),
  ];
}

async function mobility(): Promise<Finding[]> {
  const graph = await loadGraph('line:caches=3');
  return [1, 2].flatMap((publishRate) => {
    const items = 50 * publishRate;
    const [supported, unsupported] = [3600, 0].map((hold) => {
      const alone = { publishRate, slots: 50, topics: 1, arrivalRate: 0, warmUp: 0, isRegular: true };
      const move = { stay: 20.25, away: 15, hold };
      return simulate(graph, PROPOSED, items, { ...alone, move }).figures.mover?.missed ?? Number.NaN;
    });
    return [
      near(`a move of 15 s, ${publishRate} a second: items delivered (Fig. 5.19)`, items, items - supported, 0),
      near('the same without support: items missed, by arithmetic', 15 * publishRate, unsupported, 0),
    ];
  });
}

export const opportunisticStudy: Study = {
  name: 'opportunistic-caching',
  summary: 'keeping items alive without servers: policies, the survival model and a moving subscriber',
  credit: CREDIT,
  async run(options) {
    const { quick, onProgress } = options;
    const { graphs, note } = await zooGraphs(options);
    const parts = [
      () => model(quick ? 400 : 4000),
      () => nodesSwept(quick ? [4, 16] : [5, 20, 80], quick ? 100 : 800),
      () => slotsSwept(middleOf(graphs), quick ? 100 : 800),
      () => prototype(quick ? 10 : 30, quick ? 60 : 400),
      mobility,
    ];
    const findings: Finding[] = [];
    for (const [index, part] of parts.entries()) {
      onProgress(index / parts.length);
      findings.push(...(await part()));
    }
    const setting =
      `Synthetic: ${USUAL.topics} topics, ${USUAL.slots} slots, ${USUAL.publishRate} publications a second and a ` +
      `load of ${USUAL.arrivalRate}, unless swept. Slots are swept on the middle graph, all else on generated ones.`;
    return { findings, notes: [note, setting, TOLERANCE] };
  },
};
