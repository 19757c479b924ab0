import type { Command } from 'commander';
import { badOption } from '../../common/errors.js';
import { parseInRange, parseSeconds } from '../../common/quantities.js';
import type { MoveSettings, PubsubSettings } from '../../replay/pubsub/settings.js';
import type { PubsubRun } from '../../replay/pubsub/simulation.js';
import { ProgressBar } from '../output/progress.js';
import { type Column, count, percent, printable, printJson, table } from '../output/table.js';

type Given = 'topology' | 'cacheSize' | 'publishRate' | 'arrivalRate' | 'leaveRate' | 'alpha' | 'selectivity';
type Flags = Record<Given | 'publications' | 'seed', string> &
  Partial<Record<'policy' | 'topics' | 'warmup' | 'move' | 'stay' | 'hold', string>> & {
    regular?: boolean;
    json?: boolean;
  };

type Result = PubsubRun['figures'] & { policy: string; predictedAbsorptionTime?: number };

const TOPICS_WHEN_MOVING = '10';
const MOST_PUBLICATIONS = 1e7;

function moveOf({ move, stay, hold }: Flags): MoveSettings | undefined {
  if (move === undefined) {
    if (stay !== undefined || hold !== undefined) throw badOption('--stay and --hold need --move');
    return undefined;
  }
  const settings = {
    away: parseSeconds(move, '--move'),
    stay: parseSeconds(stay ?? 60, '--stay'),
    hold: parseSeconds(hold ?? '1h', '--hold'),
  };
  if (settings.stay === 0) throw badOption('--stay must be above zero');
  return settings;
}

function workloadOf(flags: Flags): Omit<PubsubSettings, 'graph'> {
  const topics = flags.topics ?? (flags.move === undefined ? 'each' : TOPICS_WHEN_MOVING);
  const publications = parseInRange('--publications', flags.publications, 1, MOST_PUBLICATIONS, true);
  return {
    slots: parseInRange('--cache-size', flags.cacheSize, 1, 10_000, true),
    publishRate: parseInRange('--publish-rate', flags.publishRate, 1e-6, 1e6),
    arrivalRate: parseInRange('--arrival-rate', flags.arrivalRate, 0, 1e6),
    leaveRate: parseInRange('--leave-rate', flags.leaveRate, 1e-6, 1e6),
    topics: topics === 'each' ? topics : parseInRange('--topics, unless it is "each",', topics, 1, 1e6, true),
    alpha: parseInRange('--alpha', flags.alpha, 0, 10),
    selectivity: parseInRange('--selectivity', flags.selectivity, 0.001, 1),
    publications,
    warmUp: parseInRange('--warmup', flags.warmup ?? Math.floor(publications / 4), 0, MOST_PUBLICATIONS, true),
    isRegular: flags.regular,
    move: moveOf(flags),
    seed: parseInRange('--seed', flags.seed, 0, 2 ** 32 - 1, true),
  };
}

const seconds = (value: number | undefined) => (value === undefined ? '' : `${Number(value.toPrecision(4))} s`);

function columnsFor(results: readonly Result[]): Column<Result>[] {
  const model = { title: 'model', cell: (result: Result) => seconds(result.predictedAbsorptionTime) };
  const mover = { title: 'mover missed', cell: ({ mover }: Result) => `${mover?.missed} of ${mover?.wanted}` };
  return [
    { title: 'policy', cell: (result) => result.policy, left: true },
    { title: 'requests', cell: (result) => count(result.requests) },
    { title: 'absorption', cell: (result) => seconds(result.absorptionTime) },
    ...(results.some((result) => result.predictedAbsorptionTime !== undefined) ? [model] : []),
    { title: 'satisfaction', cell: (result) => result.satisfaction.toFixed(2) },
    { title: 'hops', cell: (result) => result.hopDistance.toFixed(2) },
    { title: 'overhead', cell: (result) => result.overhead.toFixed(2) },
    { title: 'hit ratio', cell: (result) => percent(result.hitRatio) },
    { title: 'duplicates', cell: (result) => percent(result.duplicateRatio) },
    ...(results[0].mover ? [mover] : []),
  ];
}

async function run(flags: Flags): Promise<void> {
  const [policies, { survivalBounds }, { simulatePubsub }, { predictAbsorption }, { loadGraph }] = await Promise.all([
    import('../../placement/replication/opportunistic-policies.js'),
    import('../../placement/replication/survival.js'),
    import('../../replay/pubsub/simulation.js'),
    import('../../replay/pubsub/prediction.js'),
    import('../../replay/pubsub/load-graph.js'),
  ]);
  const names = flags.policy?.split(',') ?? policies.EVALUATED_POLICIES;
  const choices = names.map((name) => policies.pubsubPolicies.choose(name));
  const workload = workloadOf(flags);
  const settings = { ...workload, graph: await loadGraph(flags.topology) };
  const nodes = settings.graph.origin;
  const notes = new Set<string>();
  const bar = new ProgressBar();
  const results = choices.map(({ label, create }, index): Result => {
    bar.update(index / choices.length, label);
    const { figures } = simulatePubsub(settings, create());
    const prediction = predictAbsorption(settings, create());
    if ('seconds' in prediction) return { policy: label, ...figures, predictedAbsorptionTime: prediction.seconds };
    notes.add(`The model has no figure for some: ${prediction.reason}.`);
    return { policy: label, ...figures };
  });
  bar.clear();
  const bounds = survivalBounds(settings, nodes);
  if (flags.json) {
    const heading = { synthetic: true, topology: flags.topology, nodes, settings: workload };
    return printJson({ ...heading, absorptionBounds: bounds, results, notes: [...notes] });
  }
  const topics = workload.topics === 'each' ? 'each its own topic' : `in ${count(workload.topics)} topics`;
  console.log(`Workload  ${count(workload.publications)} publications, ${topics} (synthetic)`);
  console.log(`Caches    ${printable(flags.topology)}: ${nodes} of ${workload.slots} items\n`);
  console.log(`${table(columnsFor(results), results)}\n`);
  console.log([`With full caches, absorption takes ${bounds.map(seconds).join(' to ')}.`, ...notes].join('\n'));
}

export function addPubsubCommand(program: Command): void {
  program
    .command('pubsub')
    .description('simulate a publish/subscribe network in which items live only in caches')
    .option('--policy <list>', 'policies, as "roamcache list" names them (default: the five of the thesis)')
    .option('--topology <name|file>', 'a topology, or a GraphML file', 'line:caches=4')
    .option('--cache-size <items>', 'of each node', '8')
    .option('--publish-rate <rate>', 'publications a second, in all', '1')
    .option('--arrival-rate <rate>', 'new subscribers a second at each node, to the most popular topic', '0.2')
    .option('--leave-rate <rate>', "one over a subscriber's mean stay in seconds", '1')
    .option('--topics <count|each>', `default: each item is a topic; with --move, ${TOPICS_WHEN_MOVING}`)
    .option('--alpha <exponent>', "the Zipf exponent of the topics' popularity", '0.7')
    .option('--selectivity <share>', 'the share of its topic that a subscriber wants', '1')
    .option('--publications <count>', 'how many are measured', '2000')
    .option('--warmup <count>', 'publications before those (default: a quarter as many)')
    .option('--regular', 'publish at equal intervals')
    .option('--move <time>', 'add a moving subscriber, who is out of reach for so long on each move')
    .option('--stay <time>', 'how long it stays at a node (default 60)')
    .option('--hold <time>', 'how long its old node holds items for it; 0 for no support (default 1h)')
    .option('--seed <number>', 'fixes everything drawn at random', '1')
    .option('--json', 'print one JSON document')
    .action(run);
}
