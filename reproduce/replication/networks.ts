import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Random, randomIndex } from '../../common/random.js';
import { wholeReach } from '../../placement/replication/reaches.js';
import type { Reach } from '../../placement/replication/replicas.js';
import { loadGraph } from '../../replay/pubsub/load-graph.js';
import { Graph } from '../../replay/topology/graph.js';
import type { StudyOptions } from '../study.js';

/** Each node hangs from a random earlier one. */
export function randomTree(count: number, random: Random): Graph {
  const nodes = Array.from({ length: count }, (_, node) => node);
  const links = nodes.slice(1).map((node) => ({ a: node, b: randomIndex(random, node) }));
  return new Graph({ names: nodes.map(String), links, edges: nodes, gateway: 0 });
}

export const distanceIn = (graph: Graph) => (from: number, to: number) => graph.toward(to).hops[from];

export function wholeReachOf(graph: Graph): (node: number) => Reach {
  const reaches = graph.topology.names.map((_, node) => wholeReach(node, graph.origin, distanceIn(graph)));
  return (node) => reaches[node];
}

/** About as sparse as the Zoo's graphs. */
export const generatedGraph = (nodes: number) => loadGraph(`generated:caches=${nodes}:degree=2.8:shape=even`);

const MOST_GRAPHS = 3;
/** Fewer nodes cannot hold all items, and more take too long. */
const [FEWEST_NODES, MOST_NODES] = [10, 60];

/** The smallest first. A quick study takes only that one. */
export async function zooGraphs({ data, quick }: StudyOptions): Promise<{ graphs: Graph[]; note: string }> {
  const folder = data && join(data, 'topologies');
  const files = folder && existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.graphml')) : [];
  const found: { name: string; graph: Graph }[] = [];
  for (const file of files.sort()) {
    if (found.length === MOST_GRAPHS) break;
    const graph = await loadGraph(join(folder as string, file));
    const fits = graph.origin >= FEWEST_NODES && graph.origin <= MOST_NODES;
    if (fits && !graph.isTree) found.push({ name: basename(file, '.graphml'), graph });
  }
  if (found.length === 0) {
    const sizes = quick ? [14] : [14, 35, 50];
    const why = `--data gave no topologies/*.graphml with cycles and ${FEWEST_NODES} to ${MOST_NODES} nodes`;
    return {
      graphs: await Promise.all(sizes.map(generatedGraph)),
      note: `Synthetic graphs of ${sizes.join(', ')} nodes stand for the Topology Zoo's, since ${why}.`,
    };
  }
  const used = found.sort((a, b) => a.graph.origin - b.graph.origin).slice(0, quick ? 1 : undefined);
  const names = used.map(({ name, graph }) => `${name} (${graph.origin} nodes)`).join(', ');
  return { graphs: used.map(({ graph }) => graph), note: `Graphs: ${names}; Knight et al., Internet Topology Zoo.` };
}

/** The one on which single-graph sweeps run. */
export const middleOf = <T>(list: readonly T[]) => list[Math.floor(list.length / 2)];
