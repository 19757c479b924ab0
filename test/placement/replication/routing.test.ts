import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../common/random.js';
import { AdvertisementTable } from '../../../placement/replication/advertisements.js';
import { costOf, exactPaths, literalPaths } from '../../../placement/replication/cache-aware-paths.js';
import { sum } from '../../../placement/replication/demand.js';
import { routings } from '../../../placement/routings.js';
import { replay } from '../../../replay/replay.js';
import { graphOf, randomGraph, upTo } from './support.js';

const problemOf = (graph, server, hitChances) => ({
  server,
  hitChances,
  neighbours: (node) => graph.neighbours(node),
  hopsToServer: upTo(graph.origin).map((node) => graph.hops(node, server)),
});

function* simplePaths(graph, path, server, mostHops) {
  if (path.at(-1) === server) yield path;
  else if (path.length <= mostHops) {
    for (const next of graph.neighbours(path.at(-1))) {
      if (!path.includes(next)) yield* simplePaths(graph, [...path, next], server, mostHops);
    }
  }
}

/** A routing in a network whose contents and clock the test sets. Node 0 is every object's home. */
function routed(name, graph) {
  const world = { time: 0, holders: [] };
  const view = {
    cacheCount: graph.origin,
    neighbours: (node) => graph.neighbours(node),
    hops: (from, to) => graph.hops(from, to),
    hopsToOrigin: (node) => graph.toOrigin.hops[node],
    homeOf: () => 0,
    holders: () => world.holders,
  };
  const routing = routings.choose(name).create({ view, now: () => world.time });
  const pathAt = (time, edge) => {
    const path = [];
    world.time = time;
    routing.detour({ goTo: (node) => path.push(node) }, edge, 1);
    routing.lookedUp(edge, 1, false);
    return path;
  };
  return { world, routing, pathAt };
}

describe('cache-aware paths', () => {
  it('cost what Eq. 6.1 to 6.4 say', () => {
    const chances = [0.1, 0.5, 0.3, 1];
    const firstAt = chances.map((chance, step) => chances.slice(0, step).reduce((all, one) => all * (1 - one), chance));
    const { hops, serverChance } = costOf([0, 1, 2, 3], chances);
    expect(hops).toBeCloseTo(sum(firstAt.map((chance, step) => step * chance)), 12);
    expect(serverChance).toBeCloseTo(0.9 * 0.5 * 0.7, 12);
  });

  it.each([0, 1, 2, 4])('are the best of all simple paths with %i hops to spare', (allowance) => {
    for (const seed of upTo(25)) {
      const graph = randomGraph(seed, 9, 5);
      const random = seededRandom(seed);
      const chances = upTo(9).map((node) => (node === 0 ? 1 : random() ** 3));
      const find = exactPaths(problemOf(graph, 0, chances), allowance);
      for (const from of upTo(9)) {
        const paths = [...simplePaths(graph, [from], 0, graph.hops(from, 0) + allowance)];
        expect(paths.map(String)).toContain(String(find(from)));
        const least = Math.min(...paths.map((path) => costOf(path, chances).hops));
        expect(costOf(find(from), chances).hops).toBeCloseTo(least, 8);
      }
    }
  });

  it('take a longer way past a likely cache, which the literal rule cannot, and the shorter on a tie', () => {
    const graph = graphOf('0-1 1-5 0-2 2-5 0-3 3-4 4-5');
    const problem = problemOf(graph, 0, [1, 0.1, 0.2, 0, 0.9, 0]);
    expect(exactPaths(problem, 1)(5)).toEqual([5, 4, 3, 0]);
    expect(literalPaths(problem)(5)).toEqual([5, 2, 0]);
    expect(exactPaths(problemOf(graph, 0, [1, 0, 0, 0, 0.5, 0]), 1)(5)).toEqual([5, 1, 0]);
  });

  it('are the shortest paths on a tree', () => {
    const graph = randomGraph(4, 12);
    const problem = problemOf(graph, 0, [1, ...upTo(11).map(seededRandom(1))]);
    for (const from of upTo(12)) {
      const [only] = simplePaths(graph, [from], 0, 12);
      expect([exactPaths(problem, 4)(from), literalPaths(problem)(from)]).toEqual([only, only]);
    }
  });
});

describe('cache-aware routing', () => {
  const square = graphOf('0-1 1-3 0-2 2-3');

  it('learns of a cache that saw no request from what it held, and follows a change unless frozen', () => {
    for (const [name, last] of Object.entries({ 'cache-aware': [1, 0], 'cache-aware:iterations=1': [2, 0] })) {
      const { world, pathAt } = routed(`${name}:period=8`, square);
      world.holders = [2];
      expect(upTo(9).map((time) => pathAt(time, 3))).toEqual([...upTo(8).map(() => []), [2, 0]]);
      world.holders = [1];
      expect(upTo(8).map((time) => pathAt(9 + time, 3))[7]).toEqual(last);
    }
  });

  it('believes measured hits before what a cache holds', () => {
    const { world, routing, pathAt } = routed('cache-aware:period=8', square);
    world.holders = [1];
    pathAt(0, 3);
    for (const hit of [true, false, false]) routing.lookedUp(1, 1, hit);
    for (const hit of [true, false]) routing.lookedUp(2, 1, hit);
    expect(pathAt(8, 3)).toEqual([2, 0]);
  });
});

describe('advertisements', () => {
  it('leave each node the distance to the nearest store and every way there, in whatever order they come', () => {
    const graph = randomGraph(2, 20, 12);
    const stores = [3, 11, 17];
    const nearest = (node) => Math.min(...stores.map((store) => graph.hops(node, store)));
    const table = new AdvertisementTable(20, (node) => graph.neighbours(node));
    for (const store of stores) table.advertise([store]);
    for (const node of upTo(20)) {
      expect(table.distanceAt(node)).toBe(nearest(node));
      expect(table.nextHopsAt(node)).toEqual(graph.neighbours(node).filter((one) => nearest(one) < nearest(node)));
      const path = [node, ...table.pathFrom(node)];
      expect(path).toHaveLength(nearest(node) + 1);
      expect(stores).toContain(path.at(-1));
    }
  });

  it('go no farther than the first node that knows of a store as near', () => {
    const line = graphOf('0-1 1-2 2-3 3-4');
    const table = new AdvertisementTable(5, (node) => line.neighbours(node));
    expect([table.advertise([0]), table.advertise([4]), table.advertise([4])]).toEqual([4, 2, 0]);
    expect(upTo(3).map(() => table.pathFrom(2).at(-1))).toEqual([0, 4, 0]);
  });

  it('are followed until they are renewed or prove false, and not past a nearer origin', () => {
    const { world, routing, pathAt } = routed('advertised:refresh=10', graphOf('0-1 1-2 2-3 3-4'));
    world.holders = [4];
    expect([pathAt(0, 3), pathAt(0, 1)]).toEqual([[4], [0]]);
    world.holders = [2];
    expect(pathAt(9, 3)).toEqual([4]);
    routing.lookedUp(4, 1, false);
    expect(pathAt(9, 3)).toEqual([2]);
    world.holders = [4];
    expect([pathAt(18, 3), pathAt(19, 3)]).toEqual([[2], [4]]);
  });
});

describe('in a replay', () => {
  const scenario = { workload: 'zipf:objects=100:rate=1:requests=20000', warmup: 10_000, cacheSize: 10 };
  const hopsOf = async (more) => (await replay({ ...scenario, ...more })).results[0].hopDistanceRatio;

  it.each(['behind', 'inside'])('both shorten the way on a torus with origins %s its nodes', async (originAt) => {
    const network = { topology: 'torus:rows=5:columns=5', origins: 5, originAt, strategy: 'lcd' };
    const shortest = await hopsOf(network);
    for (const routing of [
      'cache-aware:period=100:allowance=3',
      'cache-aware:period=100:search=literal',
      'advertised',
    ]) {
      expect(await hopsOf({ ...network, routing }), routing).toBeLessThan(shortest);
    }
  });

  it('fresh advertisements find copies as near as the nearest routing does', async () => {
    const network = { topology: 'ring:caches=12', strategy: 'holistic:period=100' };
    expect(await hopsOf({ ...network, routing: 'advertised:refresh=0' })).toBeCloseTo(await hopsOf(network), 2);
  });
});
