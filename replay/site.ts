import { badOption } from '../common/errors.js';
import { NONE } from '../common/ids.js';
import { randomFor, shuffled } from '../common/random.js';
import { Source } from '../traces/input/source.js';
import type { MobilityTrace } from '../traces/mobility-trace.js';
import { groupIntoEdges, loadGrouping, mergePlaces } from '../traces/site-plan.js';
import type { CheckedScenario } from './scenario.js';
import { topologies } from './topology/topologies.js';
import type { Topology } from './topology/topology.js';

/** Where a replay takes place. */
export interface Site {
  topology: Topology;
  topologyName: string;
  /** As read, at the level of access points. */
  recorded?: MobilityTrace;
  /** With the topology's nodes as its places. */
  trace?: MobilityTrace;
  notes: string[];
}

export function isTopologyFile(text: string): boolean {
  return !topologies.has(text) && /[./\\]/.test(text);
}

async function readTrace(scenario: CheckedScenario): Promise<MobilityTrace | undefined> {
  const { mobility, loop, aps, grid, seed } = scenario;
  if (!mobility) {
    const idle = (['loop', 'aps', 'grid', 'edges', 'edgePattern'] as const).find((key) => scenario[key] !== undefined);
    if (idle) throw badOption(`"${idle}" needs a mobility trace; give one with --mobility`);
    return undefined;
  }
  if (!loop) return (await import('../traces/load-mobility.js')).loadMobility(mobility, scenario);
  const { readAccessPoints } = await import('../traces/access-points.js');
  const { loopTracks, readTracks, tracksToTrace } = await import('../traces/tracks.js');
  const random = randomFor(seed, 'looped tracks');
  const tracks = shuffled(await readTracks(mobility, scenario), random).slice(0, loop.tracks);
  const accessPoints = aps === undefined ? undefined : await readAccessPoints(aps, scenario);
  return tracksToTrace(loopTracks(tracks, { ...loop, random }), { grid, aps: accessPoints });
}

/** GraphML or an edge list, by its content. */
export function readTopologyFile(file: string, notes: string[] = []): Promise<Topology> {
  return Source.use(file, async (source) =>
    /^\s*</.test(source.head)
      ? (await import('./topology/graphml.js')).parseGraphMl(source)
      : (await import('./topology/rocketfuel.js')).parseRocketfuel(source, notes),
  );
}

/** By name where the names agree; otherwise runs of neighbouring places share an edge. */
function attach(trace: MobilityTrace, { names, edges }: Topology, notes: string[]): MobilityTrace {
  const places = trace.accessPoints;
  const edgesByName = new Map(edges.map((edge) => [names[edge], edge]));
  const nodes = places.map((place) => edgesByName.get(place.name) ?? NONE);
  if (nodes.includes(NONE)) {
    const westToEast = [...places.keys()].sort(
      (a, b) =>
        (places[a].position?.x ?? 0) - (places[b].position?.x ?? 0) ||
        places[a].name.localeCompare(places[b].name, 'en', { numeric: true }),
    );
    for (const [rank, place] of westToEast.entries())
      nodes[place] = edges[Math.floor((rank * edges.length) / places.length)];
    notes.push(
      `the trace's ${places.length} places are shared among the topology's ${edges.length} edges, west to east`,
    );
  }
  const members = names.map(() => [] as typeof places);
  for (const [place, node] of nodes.entries()) members[node].push(places[place]);
  return {
    ...trace,
    places: trace.places.map((place) => (place === NONE ? NONE : nodes[place])),
    accessPoints: names.map((name, node) => mergePlaces(name, members[node])),
  };
}

export async function loadSite(scenario: CheckedScenario): Promise<Site> {
  const given = scenario.topology ?? (scenario.mobility ? 'campus' : 'single');
  const choice = isTopologyFile(given) ? undefined : topologies.choose(given);
  const grouping = await loadGrouping(scenario);
  const recorded = await readTrace(scenario);
  if (recorded?.accessPoints.length === 0) throw badOption('the trace has only disconnections, and no access point');
  const grouped = recorded && groupIntoEdges(recorded, grouping);
  const notes: string[] = [];
  const topology = choice?.create({ places: grouped?.accessPoints }) ?? (await readTopologyFile(given, notes));
  const trace = grouped && attach(grouped, topology, notes);
  return { topology, topologyName: choice?.label ?? given, recorded, trace, notes };
}
