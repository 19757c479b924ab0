import { isTopologyFile } from '../site.js';
import { Graph } from '../topology/graph.js';
import { readGraphMl } from '../topology/graphml.js';
import { topologies } from '../topology/topologies.js';

/** From a topology's name or a GraphML file. */
export async function loadGraph(text: string): Promise<Graph> {
  return new Graph(isTopologyFile(text) ? await readGraphMl(text) : topologies.choose(text).create({}));
}
