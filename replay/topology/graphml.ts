import { NONE } from '../../common/ids.js';
import { badFile } from '../../traces/input/faults.js';
import { parseSmallNumber } from '../../traces/input/numbers.js';
import { Source } from '../../traces/input/source.js';
import { readXml } from '../../traces/input/xml.js';
import { Graph } from './graph.js';
import { type Link, MAX_NODES, type Topology } from './topology.js';

/** Light in fibre covers about 200 km a millisecond. */
const KILOMETRES_PER_SECOND = 200_000;

interface Element {
  id?: string;
  source?: string;
  target?: string;
  data?: { key?: string; '#text'?: string }[];
}

interface GraphMl {
  key?: { id?: string; 'attr.name'?: string }[];
  graph?: { node?: Element[]; edge?: Element[] }[];
}

/**
 * Reads a GraphML network, such as the Internet Topology Zoo's. Clients attach at every node, and the origin at
 * the node with the most links, unless nodes carry a `role` of `edge` or `gateway`. A link's delay is its
 * `delay` in milliseconds, else follows from its ends' `Latitude` and `Longitude`.
 */
export function readGraphMl(file: string): Promise<Topology> {
  return Source.use(file, parseGraphMl);
}

export async function parseGraphMl(source: Source): Promise<Topology> {
  const refuse = (cause: string) => badFile(cause, source.file);
  const { graphml: document } = await readXml<{ graphml?: GraphMl }>(source, 'GraphML', /^(key|graph|node|edge|data)$/);
  const { node: nodes = [], edge: connections = [] } = document?.graph?.[0] ?? {};
  if (nodes.length === 0) throw refuse('no GraphML nodes found');
  if (nodes.length > MAX_NODES) throw refuse(`${nodes.length} nodes; the limit is ${MAX_NODES}`);

  const attributeNames = new Map(document?.key?.map((key) => [key.id, key['attr.name']?.toLowerCase()]));
  const attribute = (element: Element, name: string) =>
    element.data?.find((data) => attributeNames.get(data.key) === name)?.['#text'];
  const numeric = (element: Element, name: string, least: number) => {
    const text = attribute(element, name);
    if (text === undefined) return undefined;
    const value = parseSmallNumber(text);
    if (!(value >= least)) throw refuse(`"${text}" is not a usable ${name}`);
    return value;
  };
  const coordinates = nodes.map((node) => {
    const [longitude, latitude] = [numeric(node, 'longitude', -180), numeric(node, 'latitude', -90)];
    return longitude === undefined || latitude === undefined ? undefined : [longitude, latitude];
  });

  const indexes = new Map(nodes.map((node, index) => [node.id, index]));
  if (indexes.has(undefined) || indexes.size < nodes.length) throw refuse('every node needs an id of its own');
  const indexOf = (id: string | undefined) => {
    const index = indexes.get(id);
    if (index === undefined) throw refuse(`a link names the unknown node "${id ?? ''}"`);
    return index;
  };

  const { distance } = await import('@turf/turf');
  const links = new Map<string, Link>();
  const degrees = nodes.map(() => 0);
  for (const connection of connections) {
    const [a, b] = [indexOf(connection.source), indexOf(connection.target)].sort((x, y) => x - y);
    if (a === b || links.has(`${a} ${b}`)) continue;
    const milliseconds = numeric(connection, 'delay', 0);
    const byDistance =
      coordinates[a] && coordinates[b] && distance(coordinates[a], coordinates[b]) / KILOMETRES_PER_SECOND;
    links.set(`${a} ${b}`, { a, b, delay: milliseconds === undefined ? byDistance : milliseconds / 1000 });
    degrees[a]++;
    degrees[b]++;
  }

  const withRole = (role: string) =>
    [...nodes.keys()].filter((index) => attribute(nodes[index], 'role')?.toLowerCase() === role);
  const edges = withRole('edge');
  const topology = {
    names: nodes.map((node) => attribute(node, 'label') ?? String(node.id)),
    links: [...links.values()],
    edges: edges.length > 0 ? edges : [...nodes.keys()],
    gateway: withRole('gateway')[0] ?? degrees.indexOf(degrees.reduce((most, degree) => Math.max(most, degree))),
  };
  const stranded = new Graph(topology).toOrigin.hops.indexOf(NONE);
  if (stranded !== NONE) throw refuse(`the network is not connected: no path leads to "${topology.names[stranded]}"`);
  return topology;
}
