import { setImmediate as nextTurn } from 'node:timers/promises';
import { badOption, InputError } from '../common/errors.js';
import { formatBytes } from '../common/quantities.js';
import { sum } from '../placement/replication/demand.js';
import { type Experiment, prepareExperiment } from '../replay/experiment.js';
import { play, type ReplayOptions, type ReplayReport } from '../replay/replay.js';
import type { RunSettings } from '../replay/simulation.js';
import { Graph } from '../replay/topology/graph.js';
import { type Tier, tiersOf } from '../replay/topology/topology.js';
import { BASELINES, baselinesFor } from './baselines.js';
import { CampusTree, type Sizes } from './campus-tree.js';
import { design } from './design.js';
import { PLAN_VERSION } from './plan-file.js';
import { type PreloadLists, preloadPlanner } from './preload-lists.js';
import { between, Recorder, type Requests } from './requests.js';
import { type PlanOptions, type PlanSettings, splitOptions } from './settings.js';
import { syntheticWorkload } from './synthetic.js';
import { type Outcome, Trial } from './trial.js';

export type { PlanOptions };

const REQUESTS = { least: 100, most: 10_000_000 };
/** A short video, for logs that give no sizes. */
const OBJECT_SIZE = '10MB';
/** Recording, designing, and the six trials. */
const STAGES = 8;

export interface PlannedCache {
  place: string;
  tier: Tier;
  bytes: number;
  /** Best first, by the names in the request log. */
  preload: { name: string; bytes: number; chance: number }[];
}

export interface PlanResult extends Outcome {
  name: 'plan' | 'plan-without-preload' | (typeof BASELINES)[number];
}

export interface Plan
  extends Pick<ReplayReport, 'mobility' | 'requestTrace' | 'synthetic' | 'seed' | 'notes' | 'warnings'> {
  version: typeof PLAN_VERSION;
  settings: PlanSettings;
  /** The plan knows only the earlier part, and the results count only the later. */
  parts: Record<'earlier' | 'later', { requests: number; seconds: number }>;
  /** Largest first. */
  caches: PlannedCache[];
  results: PlanResult[];
}

const partOf = ({ times }: Requests) => ({ requests: times.length, seconds: times[times.length - 1] - times[0] });

/** An object's size is the largest in the whole log, which a plan must not know. Undefined where no size ever changes. */
function sizesKnownAt(split: number, { requestTrace, scenario }: Experiment): Float64Array | undefined {
  if (!requestTrace?.loggedSizes) return undefined;
  const { objects, objectCount, loggedSizes } = requestTrace;
  const sizes = new Float64Array(objectCount);
  for (let row = 0; row < split; row++) sizes[objects[row]] = Math.max(sizes[objects[row]], loggedSizes[row]);
  return sizes.map((size) => size || scenario.objectSize);
}

function describeCaches({ site, requestTrace }: Experiment, sizes: Sizes, lists: PreloadLists, bytes: Float64Array) {
  const tiers = tiersOf(site.topology);
  const caches = [...sizes].map(
    ([node, size]): PlannedCache => ({
      place: site.topology.names[node],
      tier: tiers[node],
      bytes: size,
      preload: (lists.get(node) ?? []).map(({ object, chance }) => ({
        name: requestTrace?.objectNames?.[object] as string,
        bytes: bytes[object],
        chance: Number(chance.toFixed(3)),
      })),
    }),
  );
  return caches.sort((a, b) => b.bytes - a.bytes || a.place.localeCompare(b.place, 'en', { numeric: true }));
}

function caveatsOf({ requestTrace }: Experiment, earlier: Requests, budget: number): string[] {
  const distinctBytes = sum([...new Set(earlier.objects)].map((object) => earlier.sizes[object]));
  const caveats = [
    !requestTrace && 'there is nothing real to preload; give --requests for a list',
    requestTrace && !requestTrace.objectNames && 'the request log gives objects no names, so nothing is preloaded',
    distinctBytes < budget &&
      `all that the earlier part asked for is only ${formatBytes(distinctBytes)}; a longer log would size caches better`,
  ];
  return caveats.flatMap((caveat) => caveat || []);
}

/** Plans caches on the earlier part of a Wi-Fi log, and replays the later part to see what they would have gained. */
export async function plan(options: PlanOptions, { onProgress, signal }: ReplayOptions = {}): Promise<Plan> {
  const { settings, inputs } = splitOptions(options);
  const { budget } = settings;
  const experiment = await prepareExperiment(
    {
      ...inputs,
      objectSize: inputs.objectSize ?? OBJECT_SIZE,
      strategy: 'lce',
      mode: 'instant',
      cacheSize: `${budget}B`,
    },
    { withinMobility: true },
  );
  const { site, requestTrace, scenario, heading } = experiment;
  if (requestTrace && requestTrace.objects.length > REQUESTS.most) {
    const cause = `a plan takes at most ${REQUESTS.most.toLocaleString('en-US')} requests; give a shorter log`;
    throw new InputError('ROAMCACHE_LIMIT_EXCEEDED', cause);
  }
  const workload = requestTrace ? undefined : site.trace && syntheticWorkload(site.trace, scenario);
  let stage = 0;
  const replayWith = async (label: string, changes: Partial<RunSettings>) => {
    const progress = { signal, onProgress: (share: number) => onProgress?.((stage + share) / STAGES, label) };
    const result = await play(experiment, experiment.runs[0], progress, { ...(workload && { workload }), ...changes });
    stage++;
    return result;
  };

  const recorder = new Recorder();
  await replayWith('reading', { strategy: recorder.strategy });
  const { requests } = recorder;
  if (requests.times.length < REQUESTS.least)
    throw badOption(
      [
        `a plan needs at least ${REQUESTS.least} requests, and these logs give ${requests.times.length}`,
        ...heading.warnings,
      ].join('; '),
    );
  const split = Math.round(settings.learn * requests.times.length);
  const earlier = { ...between(requests, 0, split), sizes: sizesKnownAt(split, experiment) ?? requests.sizes };

  const tree = new CampusTree(new Graph(site.topology), settings.uplinkCost);
  const planned = await design(tree, earlier, settings, async (share) => {
    onProgress?.((stage + share) / STAGES, 'planning');
    await nextTurn();
    signal?.throwIfAborted();
  });
  stage++;
  const noLists: PreloadLists = new Map();
  const listsFor = requestTrace?.objectNames ? preloadPlanner(tree, earlier, settings.preloadChance) : () => noLists;
  const lists = listsFor(planned);

  const results: PlanResult[] = [];
  const check = async (name: PlanResult['name'], sizes: Sizes, preloads: PreloadLists) => {
    const trial = new Trial(tree, sizes, preloads, requests.sizes, split);
    results.push({ name, ...trial.outcomeOf(await replayWith(name, trial.settings)) });
  };
  await check('plan', planned, lists);
  if (lists.size > 0) await check('plan-without-preload', planned, noLists);
  const baselines = baselinesFor(tree, earlier, budget, settings.caches ?? planned.size);
  for (const name of BASELINES) await check(name, baselines[name], listsFor(baselines[name]));

  return {
    version: PLAN_VERSION,
    settings,
    mobility: heading.mobility,
    requestTrace: heading.requestTrace,
    synthetic: heading.synthetic,
    seed: heading.seed,
    parts: { earlier: partOf(earlier), later: partOf(between(requests, split)) },
    notes: [...heading.notes, ...(workload?.notes ?? []), ...caveatsOf(experiment, earlier, budget)],
    warnings: heading.warnings,
    caches: describeCaches(experiment, planned, lists, earlier.sizes),
    results,
  };
}
