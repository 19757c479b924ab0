import { describe, expect, test } from 'vitest';
import { managers } from '../../../placement/managers.js';
import { DemandLog } from '../../../placement/relocation/demand-log.js';

const [A, B, C, CORE] = [0, 1, 2, 3];
const UNBOUNDED = 'crowd=1:share=1:budget=0:requests=0:halflife=0:rest=0';

/** Three edges under a core, and models that say what the test tells them: anything may trigger SCORE. */
function campus(parameters, { capacities = [100, 100, 100, 100], groups = [], unit = 'bytes' } = {}) {
  const outlooks = [];
  const asked = [];
  let placed = [];
  const manager = managers.choose(`score:${parameters}`).create({
    view: {
      unit,
      cacheCount: capacities.length,
      capacity: (node) => capacities[node],
      hops: (from, to) => (from === to ? 0 : from === CORE || to === CORE ? 1 : 2),
      hopsToOrigin: (node) => (node === CORE ? 1 : 2),
    },
    control: { place: (node, object) => placed.push([node, object]) },
    models: {
      when: { chanceWithin: (client) => outlooks[client].leaving },
      where: {
        predict(client, _edge, _time, prediction) {
          asked.push(client);
          for (const [edge, share] of Object.entries(outlooks[client].to)) prediction.add(Number(edge), share);
        },
      },
    },
    edgeCount: capacities.length,
    placeOf: (edge) => ({ name: `edge ${edge}`, group: groups[edge] }),
  });
  return {
    manager,
    asked,
    people(count, edge, to = {}, leaving = 1) {
      for (let person = 0; person < count; person++) manager.joined(outlooks.push({ to, leaving }) - 1, edge, 0);
    },
    demand(edge, counts, size = 10, time = 0) {
      for (const [object, count] of Object.entries(counts)) manager.demanded(edge, Number(object), size, count, time);
    },
    review(time = 0) {
      placed = [];
      manager.review(time);
      return placed;
    },
  };
}

const at = (node, ...objects) => objects.map((object) => [node, object]);

describe('the trigger', () => {
  test.each([
    [1, 0.5, []],
    [1, 0.51, at(B, 1)],
    [0.7, 0.7, []],
    [0.8, 0.7, at(B, 1)],
  ])('needs leaving (%d) times the share of the destination (%d) to be above one half', (leaving, share, orders) => {
    const site = campus(UNBOUNDED);
    site.people(1, A, { [B]: share }, leaving);
    site.demand(A, { 1: 1 });
    expect(site.review()).toEqual(orders);
  });

  test('adds up a crowd from several sources, less those who have gone or are forgotten', () => {
    const site = campus(`${UNBOUNDED}:crowd=3`);
    site.demand(A, { 1: 1 });
    site.demand(C, { 2: 1 });
    site.people(4, A, { [B]: 1 });
    site.manager.left(0, A, 0);
    site.manager.forget(1);
    expect(site.review()).toEqual([]);
    site.people(1, C, { [B]: 1 });
    expect(site.review()).toEqual(at(B, 2, 1));
  });

  test('counts a client that a restarted server only hears is staying', () => {
    const site = campus(UNBOUNDED);
    site.people(1, A, { [B]: 1 });
    site.manager.forget(0);
    site.demand(A, { 1: 1 });
    site.manager.stayed(0, A, 0);
    expect(site.review()).toEqual(at(B, 1));
  });

  test('takes a building as one cell, and sends the list to each of its edges', () => {
    const orders = (cell) => {
      const site = campus(`${UNBOUNDED}:cell=${cell}`, { groups: ['Hall', 'Library', 'Library'] });
      site.people(1, A, { [B]: 0.4, [C]: 0.4 });
      site.demand(A, { 1: 1 });
      return site.review();
    };
    expect(orders('edge')).toEqual([]);
    expect(orders('building')).toEqual([...at(B, 1), ...at(C, 1)]);
  });

  test('asks about a bounded number of clients in one review, and about the rest in the next', () => {
    const site = campus(UNBOUNDED);
    site.people(2500, A, { [B]: 1 });
    site.review(0);
    expect(site.asked).toHaveLength(1000);
    for (const time of [60, 120]) site.review(time);
    expect(new Set(site.asked).size).toBe(2500);
  });
});

describe('the list', () => {
  test.each(['methodical', 'topsis', 'dia', 'knapsack'])('by %s fills its share, the best last', (method) => {
    const site = campus(`${UNBOUNDED}:share=0.3:method=${method}`);
    site.people(1, A, { [B]: 1 });
    site.demand(A, { 1: 5, 2: 9, 3: 1, 4: 7, [2 ** 52 - 1]: 8 });
    expect(site.review()).toEqual(at(B, 4, 2 ** 52 - 1, 2));
  });

  test('counts objects where the caches do', () => {
    const site = campus(UNBOUNDED, { capacities: [2, 2], unit: 'objects' });
    site.people(1, A, { [B]: 1 });
    site.demand(A, { 1: 5, 2: 9, 3: 1 }, 1e6);
    expect(site.review()).toEqual(at(B, 1, 2));
  });

  test.each([
    [1, 'blended', at(B, 1)],
    [3, 'blended', []],
    [3, 'first', at(B, 1)],
  ])('weighs two arrivals against %d who stay (%s)', (staying, attributes, orders) => {
    const site = campus(`${UNBOUNDED}:attributes=${attributes}`, { capacities: [10, 10] });
    site.people(2, A, { [B]: 1 });
    site.people(staying, B, {}, 0);
    site.demand(A, { 1: 100 });
    site.demand(B, { 2: 1 });
    expect(site.review()).toEqual(orders);
  });

  test('leaves out what was asked for too seldom, or too long ago', () => {
    const site = campus(`${UNBOUNDED}:requests=2:halflife=1`);
    site.people(1, A, { [B]: 1 });
    site.demand(A, { 1: 4 });
    site.demand(A, { 2: 2, 3: 1 }, 10, 7200);
    expect(site.review(7260)).toEqual(at(B, 2));
  });

  test('goes to the caches on the way too, if asked', () => {
    const site = campus(`${UNBOUNDED}:fill=path`);
    site.people(1, A, { [B]: 1 });
    site.demand(A, { 1: 1 });
    expect(site.review()).toEqual([...at(B, 1), ...at(CORE, 1)]);
  });

  test.each([
    ['path', [100, 100, 900, 500], at(CORE, 2)],
    ['path', [100, 100, 900, 100], []],
    ['nearest', [100, 100, 900, 100], at(C, 3, 2)],
    ['none', [100, 100, 900, 500], []],
  ])('sends what is too large to a repository (%s, %j)', (repository, capacities, orders) => {
    const site = campus(`${UNBOUNDED}:repository=${repository}`, { capacities });
    site.people(1, A, { [B]: 1 });
    site.demand(A, { 1: 1 });
    site.demand(A, { 2: 5, 3: 2 }, 300);
    expect(site.review()).toEqual([...at(B, 1), ...orders]);
  });
});

describe('orders', () => {
  function heading(parameters = UNBOUNDED, options = undefined) {
    const site = campus(parameters, options);
    site.people(1, A, { [B]: 1 });
    site.demand(A, { 1: 4, 2: 2 });
    return site;
  }

  test('are not repeated until other traffic, or time, may have removed the objects', () => {
    const site = heading(`${UNBOUNDED}:share=0.2`);
    expect(site.review(0)).toEqual(at(B, 2, 1));
    expect(site.review(60)).toEqual([]);
    site.demand(B, { 9: 1 }, 85);
    expect(site.review(120)).toEqual(at(B, 1, 2));
    expect(site.review(180)).toEqual([]);
    expect(site.review(7 * 3600)).toEqual(at(B, 2, 1));
  });

  test('are not given to an edge that is away, and are given again when it is back', () => {
    const capacities = [100, 100];
    const site = heading(UNBOUNDED, { capacities });
    expect(site.review(0)).toHaveLength(2);
    capacities[B] = 0;
    expect(site.review(60)).toEqual([]);
    capacities[B] = 100;
    expect(site.review(120)).toHaveLength(2);
  });

  test('are not taken for demand', () => {
    const site = heading();
    site.review();
    site.people(1, B, { [C]: 1 });
    expect(site.review()).toEqual([]);
  });

  test('wait out the rest', () => {
    const site = heading(`${UNBOUNDED}:rest=300`);
    site.review(0);
    site.demand(A, { 3: 9 });
    expect(site.review(299)).toEqual([]);
    expect(site.review(300)).toEqual(at(B, 3));
  });

  test('keep within the budget, the best first', () => {
    const site = heading(`${UNBOUNDED}:budget=0.25`);
    expect(site.review()).toEqual(at(B, 1));
    site.demand(A, { 1: 2 });
    expect(site.review()).toEqual(at(B, 2));
  });

  test('for many crowds are spread over reviews, and every crowd has its turn', () => {
    const site = campus(UNBOUNDED, { capacities: Array(41).fill(10) });
    for (let edge = 1; edge <= 40; edge++) site.people(edge, A, { [edge]: 1 });
    for (let object = 0; object < 4000; object++) site.demand(A, { [object]: 1 });
    const served = [0, 1, 2, 3].map((time) => site.review(time).map(([node]) => node));
    expect(served[0]).toEqual(Array.from({ length: 13 }, (_, index) => 40 - index));
    expect(new Set(served.flat()).size).toBe(40);
  });
});

describe('the log', () => {
  const countsIn = (log, time) => {
    const counts = {};
    log.forEach(time, (object, _size, requests) => Object.assign(counts, { [object]: requests }));
    return counts;
  };

  test('stays within its bounds, and keeps what is popular', () => {
    const log = new DemandLog(3600, 64, 200);
    let most = [0, 0];
    for (let request = 0; request < 20_000; request++) {
      const edge = request % 5;
      log.add(edge, request % 7 === 0 ? 1 : 100 + request, 1, 1, 1, request);
      most = [Math.max(most[0], log.entries), Math.max(most[1], log.edges.get(edge).entries)];
    }
    expect(most[0]).toBe(200);
    expect(most[1]).toBeLessThanOrEqual(64);
    expect([...log.edges.values()].reduce((sum, edge) => sum + edge.entries, 0)).toBe(log.entries);
    for (const edge of log.edges.values())
      expect(countsIn(edge, 20_000)[1] / edge.requests(20_000)).toBeCloseTo(1 / 7, 2);
  });

  test('fades rightly after thousands of half-lives', () => {
    const log = new DemandLog(1, 64);
    for (let time = 0; time <= 5000; time++) log.add(A, 1, 1, 1, 1, time);
    expect(countsIn(log.edges.get(A), 5001)[1]).toBeCloseTo(1, 9);
  });
});
