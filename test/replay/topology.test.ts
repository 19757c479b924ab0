import { describe, expect, test } from 'vitest';
import { Transfer } from '../../replay/network/transfer.js';
import { Graph } from '../../replay/topology/graph.js';
import { readGraphMl } from '../../replay/topology/graphml.js';
import { topologies } from '../../replay/topology/topologies.js';
import { dataPath, describeWith } from '../support/needs.js';
import { scratchFile } from '../support/scratch.js';

const graphOf = (name, places) => new Graph(topologies.choose(name).create({ places }));

test("the hybrid has the thesis's hops from a user to the origin", () => {
  const { topology, toOrigin } = graphOf('hybrid');
  const hops = Object.fromEntries(topology.edges.map((edge) => [topology.names[edge], toOrigin.hops[edge] + 1]));
  expect(hops).toEqual({ 5: 4, 6: 4, 7: 4, 8: 4, 13: 4, 9: 5, 11: 5, 12: 5, 10: 6 });
});

test('betweenness shares a pair among its equal paths', () => {
  // A ring of four, with the origin and a client at node 0, and a client at node 2.
  const links = [0, 1, 2, 3].map((a) => ({ a, b: (a + 1) % 4 }));
  const graph = new Graph({ names: ['0', '1', '2', '3'], links, edges: [0, 2], gateway: 0 });
  expect([0, 1, 2, 3].map((node) => graph.betweenness(node))).toEqual([9.5, 3, 5.5, 3]);
});

test.each(['tree:arity=2:levels=4', 'mesh', 'hybrid'])(
  'every route on %s is shortest and follows real links',
  (name) => {
    const graph = graphOf(name);
    for (let from = 0; from < graph.origin; from++) {
      for (let to = 0; to < graph.origin; to++) {
        const route = new Transfer(0, graph);
        route.nodes[0] = from;
        route.goTo(to);
        expect([route.last, route.nodes[route.last]]).toEqual([graph.search([to]).hops[from], to]);
        for (let step = 0; step < route.last; step++) {
          const { a, b } = graph.links[route.lanes[step] >> 1];
          expect(route.lanes[step] % 2 === 0 ? [a, b] : [b, a]).toEqual([route.nodes[step + 1], route.nodes[step]]);
        }
      }
    }
  },
);

test('the campus has a switch for each building, or else for each area', () => {
  const places = [
    { name: 'a1', group: 'a' },
    { name: 'a2', group: 'a' },
    { name: 'b', group: 'b' },
    { name: 'lawn', position: { x: 1500, y: -1 } },
    { name: 'lone' },
  ];
  const { topology, toOrigin } = graphOf('campus', places);
  expect(topology.edges.map((edge) => topology.names[toOrigin.next[edge]])).toEqual([
    'a switch',
    'a switch',
    'gateway',
    'area 1,-1 switch',
    'gateway',
  ]);
});

describe('GraphML', () => {
  const keys = '<key id="r" attr.name="role" for="node"/><key id="d" attr.name="delay" for="edge"/>';
  const read = (body) => readGraphMl(scratchFile('net.graphml', `<graphml>${keys}\n<graph>${body}</graph></graphml>`));

  test('takes roles and delays, and one link for several', async () => {
    const nodes =
      '<node id="a"><data key="r">gateway</data></node><node id="b"/><node id="c"><data key="r">edge</data></node>';
    const links =
      '<edge source="a" target="b"><data key="d">7</data></edge><edge source="b" target="a"/><edge source="b" target="c"/>';
    expect(await read(nodes + links)).toEqual({
      names: ['a', 'b', 'c'],
      links: [
        { a: 0, b: 1, delay: 0.007 },
        { a: 1, b: 2 },
      ],
      edges: [2],
      gateway: 0,
    });
  });

  test.each([
    ['', 'no GraphML nodes'],
    ['<node id="a">', 'net.graphml:2: not GraphML'],
    ['<node id="a"/><node id="a"/>', 'an id of its own'],
    ['<node id="a"/><node id="b"/>', 'no path leads to "b"'],
    ['<node id="a"/><edge source="a" target="z"/>', 'unknown node "z"'],
    [
      '<node id="a"/><node id="b"/><edge source="a" target="b"><data key="d">soon</data></edge>',
      '"soon" is not a usable delay',
    ],
    [`${'<x>'.repeat(100)}${'</x>'.repeat(100)}`, 'nested'],
  ])('refuses %#', (body, message) => expect(read(body)).rejects.toThrow(message));
});

describeWith({ data: ['topologies'] }, 'the Internet Topology Zoo', () => {
  test.each([
    ['Abilene', 11, 14],
    ['Geant2012', 40, 61],
    ['Surfnet', 50, 68],
  ])('%s', async (name, nodes, links) => {
    const topology = await readGraphMl(dataPath(`topologies/${name}.graphml`));
    expect([topology.names.length, topology.links.length]).toEqual([nodes, links]);
  });

  test('delay follows from distance: New York to Chicago is about 1,145 km', async () => {
    const { links } = await readGraphMl(dataPath('topologies/Abilene.graphml'));
    expect(links.find(({ a, b }) => a === 0 && b === 1).delay).toBeCloseTo(1145 / 200_000, 4);
  });
});

describe('generated shapes', () => {
  const create = (name) => topologies.choose(name).create({});
  const shells = (name) => {
    const graph = new Graph(create(name));
    const counts = [];
    for (const node of graph.topology.edges) counts[graph.hops(node, 0)] = (counts[graph.hops(node, 0)] ?? 0) + 1;
    return counts;
  };

  test('rings and tori have so many nodes at each distance', () => {
    expect(shells('ring:caches=6')).toEqual([1, 2, 2, 1]);
    expect(shells('torus:grids=2')).toEqual([1, 5, 8, 4]);
    expect(shells('torus:rows=2:columns=5')).toEqual([1, 3, 4, 2]);
  });

  test("Williams's ternary tree has 24 optional links, and router 6 may link to router 3 alone", () => {
    const extraLinks = (settings) => create(`tree:levels=4:${settings}`).links.slice(39);
    expect([0, 0.5, 1].map((share) => extraLinks(`extra=${share}`).length)).toEqual([0, 12, 24]);
    expect(extraLinks('extra=1').filter(({ a }) => a === 5)).toEqual([{ a: 5, b: 2 }]);
    expect(extraLinks('extra=0.5:seed=2')).not.toEqual(extraLinks('extra=0.5'));
  });

  test.each(['hubs', 'even'])('a generated graph (%s) is connected and has the degree asked for', (shape) => {
    const topology = create(`generated:caches=68:degree=10.38:shape=${shape}`);
    expect(topology.links.length).toBe(353);
    expect(new Graph(topology).toOrigin.hops).not.toContain(-1);
    expect(() => create('generated:caches=5:degree=5')).toThrow(/cannot have a mean degree/);
  });
});
