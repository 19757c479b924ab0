import { setImmediate as nextTurn } from 'node:timers/promises';
import { evictions } from '../caching/evictions.js';
import { badOption } from '../common/errors.js';
import { type Capacity, formatBytes } from '../common/quantities.js';
import { DEFAULT_STRATEGY, strategies } from '../placement/strategies.js';
import { readRequests } from '../traces/read-requests.js';
import type { RequestTrace } from '../traces/request-trace.js';
import { summariseTrace, type TraceSummary } from '../traces/summary.js';
import { TraceCursor } from '../traces/trace-cursor.js';
import type { Mobility } from './clients/population.js';
import type { Figures } from './metrics/metrics.js';
import { checkScenario, type Scenario } from './scenario.js';
import { Simulation } from './simulation.js';
import { loadSite } from './site.js';
import { Graph } from './topology/graph.js';
import type { Workload } from './workloads/workload.js';
import { workloads } from './workloads/workloads.js';

const EVENTS_PER_TURN = 200_000;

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
  results: RunResult[];
}

export interface ReplayOptions {
  /** `share` runs from 0 to 1 over all the runs together. */
  onProgress?(share: number, strategy: string): void;
  signal?: AbortSignal;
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

/** Plays a scenario once for each combination of its strategies, eviction policies and cache sizes. */
export async function replay(given: Scenario, { onProgress, signal }: ReplayOptions = {}): Promise<ReplayReport> {
  const scenario = checkScenario(given);
  const { seed, links, gap, outage, warning } = scenario;
  // Names are checked before any file is read, so that a slip costs no waiting.
  const chosen = (scenario.strategy ?? [scenario.mobility ? DEFAULT_STRATEGY : 'lce'])
    .map((name) => strategies.choose(name))
    .map((choice) => ({ label: choice.label, strategy: choice.create() }));
  const evictionChoices = scenario.eviction.map((name) => evictions.choose(name));
  const workloadChoice = workloads.choose(
    scenario.workload ?? (scenario.requests ? 'recorded' : scenario.mobility ? 'roaming' : 'zipf'),
  );
  if (scenario.requests && workloadChoice.name !== 'recorded') {
    throw badOption(`the ${workloadChoice.name} workload makes its own requests; drop --requests or --workload`);
  }

  const { topology, topologyName, recorded, trace, notes } = await loadSite(scenario);
  const requestTrace = scenario.requests && (await readRequests(scenario.requests));
  const mobility = trace && { trace, gap, outage, warning };
  const createWorkload = () =>
    workloadChoice.create({
      seed,
      requestTrace,
      edgeCount: topology.edges.length,
      segmentSeconds: scenario.segment,
      objectSize: scenario.objectSize,
      span: trace && { start: trace.times[0], end: trace.times[trace.times.length - 1] },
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
  if (requestTrace && mobility)
    notes.push('requests are spread evenly over the mobility trace, each from a client drawn by the seed');

  const mode = scenario.mode ?? (mobility ? 'timed' : 'instant');
  const graph = new Graph(topology);
  const runs = chosen.flatMap((one) =>
    evictionChoices.flatMap((eviction) => capacities.map((capacity) => ({ ...one, eviction, capacity }))),
  );
  const results: RunResult[] = [];
  for (const run of runs) {
    const workload = createWorkload();
    const simulation = new Simulation({
      ...run,
      graph,
      links,
      mode,
      mobility,
      workload,
      seed,
      warmUp: scenario.warmup,
    });
    while (simulation.advance(EVENTS_PER_TURN)) {
      onProgress?.((results.length + simulation.progress) / runs.length, run.label);
      await nextTurn();
      signal?.throwIfAborted();
    }
    const figures = simulation.figures();
    const hasWarmUp = scenario.warmup.requests + scenario.warmup.seconds > 0;
    if (figures.requests === 0 && hasWarmUp)
      throw badOption('the warm-up is as long as the run, so nothing was measured');
    const { amount: cacheSize, unit: cacheUnit } = run.capacity;
    results.push({ strategy: run.label, eviction: run.eviction.label, cacheSize, cacheUnit, ...figures });
  }

  return {
    description: scenario.description,
    mobility: recorded && summariseTrace(recorded, gap),
    requestTrace: requestTrace && {
      format: requestTrace.format,
      requests: requestTrace.objects.length,
      objects: requestTrace.objectCount,
      skipped: requestTrace.skipped,
    },
    synthetic: [...(recorded?.synthetic ? ['mobility' as const] : []), ...(requestTrace ? [] : ['requests' as const])],
    workload: workloadChoice.label,
    topology: { name: topologyName, caches: topology.names.length, edges: topology.edges.length },
    mode,
    seed,
    notes,
    results,
  };
}
