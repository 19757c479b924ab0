import { badOption } from '../../common/errors.js';
import { randomFor, shuffled } from '../../common/random.js';
import { countParameter, Registry } from '../../common/registry.js';
import { grownGraph, SimpleGraph } from '../../traces/generators/graphs.js';
import { campus } from './campus.js';
import { defineTopology, type Link, MAX_NODES, type Topology } from './topology.js';

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, offset) => from + offset);

function numbered(nodes: number, links: Link[], edges: number[], gateway: number): Topology {
  return { names: range(1, nodes + 1).map(String), links, edges, gateway };
}

const seedParameter = { summary: 'which draw of the links', default: 1, min: 0, max: 2 ** 32 - 1, integer: true };

const row = (nodes: number) => range(1, nodes).map((node) => ({ a: node - 1, b: node }));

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
  create: (_, { caches, clients }) =>
    numbered(caches, row(caches), range(0, clients === 'all' ? caches : 1), caches - 1),
});

const bus = defineTopology({
  name: 'bus',
  summary: 'caches in a row, with clients at each and the origin behind the last',
  credit: 'Williams, Imperial College London',
  parameters: { caches: countParameter('caches in the row', 10, 1000) },
  create: (_, { caches }) => numbered(caches, row(caches), range(0, caches), caches - 1),
});

const ring = defineTopology({
  name: 'ring',
  summary: 'caches in a circle, with clients at each and the origin behind the first',
  parameters: { caches: { ...countParameter('caches in the circle', 10, 10_000), min: 3 } },
  create: (_, { caches }) => numbered(caches, [...row(caches), { a: caches - 1, b: 0 }], range(0, caches), 0),
});

const torus = defineTopology({
  name: 'torus',
  summary: 'wrapped lattices, each node also linked to its counterpart in every other, with clients at every node',
  parameters: {
    rows: countParameter('rows of each lattice', 3, 100),
    columns: countParameter('columns of each lattice', 3, 100),
    grids: countParameter('lattices', 1, 10),
  },
  create(_, { rows, columns, grids }) {
    const size = rows * columns;
    const nodes = range(0, size * grids);
    const graph = new SimpleGraph();
    for (const node of nodes) {
      const place = node % size;
      graph.link(node, node - (place % columns) + ((place + 1) % columns));
      graph.link(node, node - place + ((place + columns) % size));
      for (let other = node + size; other < nodes.length; other += size) graph.link(node, other);
    }
    return numbered(nodes.length, graph.links, nodes, 0);
  },
});

const generated = defineTopology({
  name: 'generated',
  summary: 'synthetic: a connected random graph, with clients at every node and the origin behind the oldest',
  credit: 'Barabási and Albert, 1999',
  parameters: {
    caches: { ...countParameter('caches', 50, 10_000), min: 3 },
    degree: { summary: 'the mean number of links of a node', default: 4, min: 2, max: 100 },
    shape: { summary: 'whether well-linked nodes attract more links', default: 'hubs', choices: ['hubs', 'even'] },
    seed: seedParameter,
  },
  create(_, { caches, degree, shape, seed }) {
    const { links } = grownGraph(caches, degree, shape === 'hubs', randomFor(seed, 'topology'));
    return numbered(caches, links, range(0, caches), 0);
  },
});

/** The j-th child of a node may link to the j-th child of its grandparent, unless that is its parent. */
function nephewLinks(nodes: number, arity: number): Link[] {
  const parentOf = (node: number) => Math.floor((node - 1) / arity);
  return range(Math.min(nodes, arity + 1), nodes).flatMap((node) => {
    const uncle = parentOf(parentOf(node)) * arity + 1 + ((node - 1) % arity);
    return uncle === parentOf(node) ? [] : [{ a: node, b: uncle }];
  });
}

const tree = defineTopology({
  name: 'tree',
  summary: 'a full tree, with clients at the leaves and the origin behind the root',
  parameters: {
    arity: countParameter('children of each node', 3, 1000),
    levels: countParameter('levels of caches', 3, 20),
    extra: { summary: 'the share of the links from nephews to uncles that are added', default: 0, min: 0, max: 1 },
    seed: seedParameter,
  },
  create(_, { arity, levels, extra, seed }) {
    const nodes = range(0, levels).reduce((sum, level) => sum + arity ** level, 0);
    if (nodes > MAX_NODES) throw badOption(`that tree has ${nodes} caches; the limit is ${MAX_NODES}`);
    const links = range(1, nodes).map((node) => ({ a: node, b: Math.floor((node - 1) / arity) }));
    const optional = shuffled(nephewLinks(nodes, arity), randomFor(seed, 'topology'));
    const added = optional.slice(0, Math.round(extra * optional.length));
    return numbered(nodes, [...links, ...added], range(nodes - arity ** (levels - 1), nodes), 0);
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

export const topologies = new Registry('topology', [
  single,
  line,
  bus,
  ring,
  tree,
  mesh,
  torus,
  hybrid,
  generated,
  campus,
]);
