import { badOption } from '../../common/errors.js';
import { countParameter, Registry } from '../../common/registry.js';
import { campus } from './campus.js';
import { defineTopology, type Link, MAX_NODES, type Topology } from './topology.js';

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, offset) => from + offset);

function numbered(nodes: number, links: Link[], edges: number[], gateway: number): Topology {
  return { names: range(1, nodes + 1).map(String), links, edges, gateway };
}

const single = defineTopology({
  name: 'single',
  summary: 'one cache before one origin',
  create: () => numbered(1, [], [0], 0),
});

const line = defineTopology({
  name: 'line',
  summary: 'caches in a row, with the origin behind the last',
  parameters: {
    caches: countParameter('caches in the row', 5, 1000),
    clients: { summary: 'where clients attach', default: 'first', choices: ['first', 'all'] },
  },
  create(_, { caches, clients }) {
    const links = range(1, caches).map((node) => ({ a: node - 1, b: node }));
    return numbered(caches, links, range(0, clients === 'all' ? caches : 1), caches - 1);
  },
});

const tree = defineTopology({
  name: 'tree',
  summary: 'a full tree, with clients at the leaves and the origin behind the root',
  parameters: {
    arity: countParameter('children of each node', 3, 1000),
    levels: countParameter('levels of caches', 3, 20),
  },
  create(_, { arity, levels }) {
    const nodes = range(0, levels).reduce((sum, level) => sum + arity ** level, 0);
    if (nodes > MAX_NODES) throw badOption(`that tree has ${nodes} caches; the limit is ${MAX_NODES}`);
    const links = range(1, nodes).map((node) => ({ a: node, b: Math.floor((node - 1) / arity) }));
    return numbered(nodes, links, range(nodes - arity ** (levels - 1), nodes), 0);
  },
});

const mesh = defineTopology({
  name: 'mesh',
  summary: 'a rectangular lattice, with clients at every node and the origin behind one corner',
  parameters: { rows: countParameter('rows', 3, 100), columns: countParameter('columns', 3, 100) },
  create(_, { rows, columns }) {
    const nodes = range(0, rows * columns);
    const links = nodes.flatMap((node) => [
      ...(node % columns > 0 ? [{ a: node, b: node - 1 }] : []),
      ...(node >= columns ? [{ a: node, b: node - columns }] : []),
    ]);
    return numbered(nodes.length, links, nodes, 0);
  },
});

/** In the thesis's router numbers. It draws the graph only; these links fit the hop counts in its text. */
const HYBRID_LINKS = '1-2 1-3 1-4 2-8 8-11 3-5 3-6 6-9 6-12 9-10 12-10 4-7 4-13';

const hybrid = defineTopology({
  name: 'hybrid',
  summary: 'gateway 1, regional routers 2-4 and edge routers 5-13, some of them behind others',
  credit: 'Fang, 2013',
  create() {
    const links = HYBRID_LINKS.split(' ').map((pair) => {
      const [a, b] = pair.split('-').map((router) => Number(router) - 1);
      return { a, b };
    });
    return numbered(13, links, range(4, 13), 0);
  },
});

export const topologies = new Registry('topology', [single, line, tree, mesh, hybrid, campus]);
