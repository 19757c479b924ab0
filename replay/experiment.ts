import { evictions } from '../caching/evictions.js';
import { badOption } from '../common/errors.js';
import { type Capacity, formatBytes } from '../common/quantities.js';
import { chooseStrategy } from '../placement/axes.js';
import { DEFAULT_STRATEGY } from '../placement/default-strategy.js';
import { type Friends, isFriendsFile, loadFriends } from '../traces/generators/friends.js';
import { requestsWithin } from '../traces/join-requests.js';
import { readRequests } from '../traces/read-requests.js';
import type { RequestTrace } from '../traces/request-trace.js';
import { summariseTrace, type TraceSummary } from '../traces/summary.js';
import { TraceCursor } from '../traces/trace-cursor.js';
import type { Mobility } from './clients/population.js';
import type { Figures } from './metrics/metrics.js';
import { NodeSettings } from './node-settings.js';
import { type CheckedScenario, checkScenario, type Scenario } from './scenario.js';
import { type RunSettings, Simulation } from './simulation.js';
import { loadSite, type Site } from './site.js';
import { Graph } from './topology/graph.js';
import { placeOrigins, withRequesters } from './topology/origins.js';
import type { Workload } from './workloads/workload.js';
import { workloads } from './workloads/workloads.js';

export interface RunResult extends Figures {
  strategy: string;
  eviction: string;
  cacheSize: number;
  cacheUnit: Capacity['unit'];
}

export interface ReplayReport {
  description?: string;
  mobility?: TraceSummary;
  requestTrace?: Pick<RequestTrace, 'format' | 'skipped'> & { requests: number; objects: number };
  /** Which inputs were generated rather than recorded. */
  synthetic: ('mobility' | 'requests')[];
  workload: string;
  topology: { name: string; caches: number; edges: number };
  mode: 'timed' | 'instant';
  seed: number;
  /** Assumptions made where the input was silent. */
  notes: string[];
  /** What is suspicious about the input, and what was done about it. */
  warnings: string[];
  results: RunResult[];
}

/** One strategy, eviction policy and cache size. */
export interface Run extends Omit<RunResult, keyof Figures> {
  /** Each call begins afresh. */
  start(changes?: Partial<RunSettings>): Simulation;
}

/** A scenario with its files read, ready to be played. */
export interface Experiment {
  scenario: CheckedScenario;
  site: Site;
  requestTrace?: RequestTrace;
  heading: Omit<ReplayReport, 'results'>;
  runs: Run[];
}

function mostClientsAtOneEdge({ trace, gap }: Mobility): number {
  const counts = new Int32Array(trace.accessPoints.length);
  const edges = new Map<number, number>();
  let most = 0;
  const left = (client: number) => {
    const edge = edges.get(client);
    if (edge !== undefined) counts[edge]--;
    edges.delete(client);
  };
  const joined = (client: number, edge: number) => {
    left(client);
    edges.set(client, edge);
    most = Math.max(most, ++counts[edge]);
  };
  new TraceCursor(trace, gap, { joined, left, handedOver: (client, _from, to) => joined(client, to) }).playAll();
  return most;
}

/** For segmented streams, enough that a fifth of it holds ten segments for each client of the fullest edge. */
function defaultCapacity({ segmentBytes }: Workload, mobility: Mobility | undefined): Capacity {
  if (segmentBytes === undefined || !mobility) return { amount: 100, unit: 'objects' };
  return { amount: segmentBytes * Math.max(1000, 50 * mostClientsAtOneEdge(mobility)), unit: 'bytes' };
}

function strategiesOf({ strategy, mobility, admission, routing, management }: CheckedScenario) {
  const each = (list: string[] | undefined) => list ?? [undefined];
  const axes = each(admission).flatMap((admission) =>
    each(routing).flatMap((routing) => each(management).map((management) => ({ admission, routing, management }))),
  );
  return (strategy ?? [mobility ? DEFAULT_STRATEGY : 'lce']).flatMap((name) =>
    axes.map((one) => chooseStrategy(name, one)),
  );
}

function refuseIdleKeys({ requests, friends, origins, requesters, mobility }: CheckedScenario, workload: string): void {
  if (requests && workload !== 'recorded') {
    throw badOption(`the ${workload} workload makes its own requests; drop --requests or --workload`);
  }
  if (friends && workload !== 'sonetor') throw badOption('"friends" is for --workload sonetor');
  if (origins && workload === 'sonetor') throw badOption('in sonetor each publisher is an origin; drop "origins"');
  if (requesters && mobility) {
    throw badOption('a mobility trace says where the clients are; drop "requesters" or --mobility');
  }
}

async function friendsOf({ friends = 'small-world', seed }: CheckedScenario, notes: string[]): Promise<Friends> {
  const graph = await loadFriends(friends, seed);
  const friendships = graph.reduce((sum, others) => sum + others.length, 0) / 2;
  notes.push(
    `${graph.length} users and ${friendships} friendships, from ${friends}${isFriendsFile(friends) ? '' : ' (synthetic)'}`,
  );
  return graph;
}

function catalogueToPrefill({ prefill, objectSize }: CheckedScenario, { rankedObjects }: Workload) {
  if (prefill === 'none') return undefined;
  if (!rankedObjects) throw badOption('"prefill" draws from a catalogue, and this workload has none');
  return { objects: rankedObjects, size: objectSize };
}

/** With `withinMobility`, requests from before or after the mobility trace are not played. */
export async function prepareExperiment(given: Scenario, { withinMobility = false } = {}): Promise<Experiment> {
  const scenario = checkScenario(given);
  const { seed, links, gap, outage, warning } = scenario;
  // Names are checked before any file is read, so that a slip costs no waiting.
  const chosen = strategiesOf(scenario);
  const evictionChoices = scenario.eviction.map((name) => evictions.choose(name));
  const usualWorkload = scenario.friends ? 'sonetor' : scenario.mobility ? 'roaming' : 'zipf';
  const workloadChoice = workloads.choose(scenario.workload ?? (scenario.requests ? 'recorded' : usualWorkload));
  refuseIdleKeys(scenario, workloadChoice.name);

  const site = await loadSite(scenario);
  if (scenario.requesters) site.topology = withRequesters(site.topology, scenario.requesters, seed);
  const { topology, topologyName, recorded, trace, notes } = site;
  const logged = scenario.requests && (await readRequests(scenario.requests, scenario));
  const requestTrace = logged && trace && withinMobility ? requestsWithin(logged, trace, gap) : logged;
  const friends = workloadChoice.name === 'sonetor' ? await friendsOf(scenario, notes) : undefined;
  const mobility = trace && { trace, gap, outage, warning };
  const homeOf = scenario.origins === undefined ? undefined : placeOrigins(topology, scenario.origins, seed);
  const createWorkload = (): Workload => ({
    homeOf,
    ...workloadChoice.create({
      seed,
      requestTrace,
      friends,
      mobilityTrace: trace,
      gap,
      edgeCount: topology.edges.length,
      segmentSeconds: scenario.segment,
      objectSize: scenario.objectSize,
      span: trace && { start: trace.times[0], end: trace.times[trace.times.length - 1] },
    }),
  });
  const sample = createWorkload();
  if (sample.streamFor && !mobility) {
    throw badOption(`the ${workloadChoice.name} workload needs a mobility trace; give one with --mobility`);
  }
  const capacities = scenario.cacheSize ?? [defaultCapacity(sample, mobility)];
  const countsBytes = capacities.some(({ unit }) => unit === 'bytes');
  if (requestTrace && !requestTrace.sizes && countsBytes) {
    notes.push(
      `the request trace has no sizes, so every object is ${formatBytes(scenario.objectSize)} (--object-size)`,
    );
  }
  notes.push(...(sample.notes ?? []));

  const mode = scenario.mode ?? (mobility ? 'timed' : 'instant');
  const graph = new Graph(topology);
  const nodes = scenario.nodes && new NodeSettings(scenario.nodes, topology, seed);
  const { effortOf = [], measure, duration } = scenario;
  const hasTraffic = measure === 'traffic' || effortOf.length > 0;
  const common = {
    graph,
    links,
    mode,
    mobility,
    seed,
    warmUp: scenario.warmup,
    originsAreInside: scenario.originAt === 'inside',
    duration,
    prefill: catalogueToPrefill(scenario, sample),
    traffic: hasTraffic ? { effortOf, systems: nodes?.systems ?? new Map() } : undefined,
  };
  const runs = chosen.flatMap(({ label, strategy }) =>
    evictionChoices.flatMap((eviction) =>
      capacities.map(
        (capacity): Run => ({
          strategy: label,
          eviction: eviction.label,
          cacheSize: capacity.amount,
          cacheUnit: capacity.unit,
          start: (changes) =>
            new Simulation({
              ...common,
              strategy: nodes?.appliedTo(strategy) ?? strategy,
              sizes: nodes?.sizes(capacity),
              eviction,
              capacity,
              workload: createWorkload(),
              ...changes,
            }),
        }),
      ),
    ),
  );
  const heading = {
    description: scenario.description,
    mobility: recorded && summariseTrace(recorded, gap),
    requestTrace: logged && {
      format: logged.format,
      requests: logged.objects.length,
      objects: logged.objectCount,
      skipped: logged.skipped,
    },
    synthetic: [...(recorded?.synthetic ? ['mobility' as const] : []), ...(requestTrace ? [] : ['requests' as const])],
    workload: workloadChoice.label,
    topology: { name: topologyName, caches: topology.names.length, edges: topology.edges.length },
    mode,
    seed,
    notes,
    warnings: [recorded, requestTrace, sample].flatMap((input) => input?.warnings ?? []),
  };
  return { scenario, site, requestTrace, heading, runs };
}
