import { describe, expect, test } from 'vitest';
import { evictions } from '../../caching/evictions.js';
import { strategies } from '../../placement/strategies.js';
import { replay } from '../../replay/replay.js';
import { checkScenario } from '../../replay/scenario.js';
import { Simulation } from '../../replay/simulation.js';
import { loadSite } from '../../replay/site.js';
import { Graph } from '../../replay/topology/graph.js';
import { workloads } from '../../replay/workloads/workloads.js';
import { loadMobility } from '../../traces/load-mobility.js';
import { dataPath, describeWith } from '../support/needs.js';
import { scratchFile } from '../support/scratch.js';
import { associationFile } from '../support/traces.js';

/** A roam prefetcher on a stage of its own, where clients 0-9 have often gone from edge 0 to one of edges 1-3. */
function rehearsed(name) {
  const stage = {
    orders: [],
    needs: new Map(),
    congested: new Set(),
    traffic: { prefetchBytes: 0, deliveredBytes: 1e12 },
  };
  const order =
    (what) =>
    (...args) =>
      stage.orders.push([what, ...args]);
  const prefetcher = strategies
    .choose(name)
    .create()
    .prefetch({
      edgeCount: 0,
      placeOf: (edge) => ({ name: `e${edge}` }),
      view: {
        hasWarnings: false,
        needOf: (client) => stage.needs.get(client),
        traffic: () => stage.traffic,
        isCongested: (edge) => stage.congested.has(edge),
      },
      control: Object.fromEntries(['push', 'fetchOnArrival', 'withdraw', 'reserve'].map((what) => [what, order(what)])),
    });
  for (let visit = 0; visit < 300; visit++) {
    const to = 1 + (visit % 3);
    prefetcher.joined(visit % 10, 0, 10 * visit);
    prefetcher.handedOver(visit % 10, 0, to, 10 * visit + 5);
    prefetcher.left(visit % 10, to, 10 * visit + 6);
  }
  return {
    ...stage,
    prefetcher,
    ordersOf: (what) => stage.orders.filter(([kind]) => kind === what).map(([, ...args]) => args),
    play(client, object, { realTime = false, time = 4000, size = 1e6 } = {}) {
      prefetcher.joined(client, 0, time);
      stage.needs.set(client, { object, size, interval: 4, realTime });
      prefetcher.advanced(client, 0, time);
    },
  };
}

describe('roam', () => {
  const targets = (stage) =>
    stage
      .ordersOf('push')
      .map(([, target]) => target)
      .sort();

  test('limits the copies for one client', () => {
    const [free, limited] = ['roam', 'roam:copies=2'].map((name) => rehearsed(name));
    for (const stage of [free, limited]) stage.play(20, 1);
    expect([targets(free), targets(limited).length]).toEqual([[1, 2, 3], 2]);
  });

  test('limits what is pushed over one link', () => {
    const stage = rehearsed('roam:link=8');
    for (let client = 20; client < 30; client++) stage.play(client, client);
    expect(targets(stage)).toEqual([1, 1, 2, 2, 3, 3]);
  });

  test('keeps off a link where requests are queueing', () => {
    const stage = rehearsed('roam');
    stage.congested.add(2);
    stage.play(20, 1);
    expect(targets(stage)).toEqual([1, 3]);
  });

  test('spends nothing it has not earned, even before its orders are counted', () => {
    const stage = rehearsed('roam');
    stage.traffic.prefetchBytes = 1e12 - 2.5e6;
    for (let client = 20; client < 30; client++) stage.play(client, client);
    expect(targets(stage).length).toBe(2);
  });

  test('fetches on arrival, and withdraws the copies at the edges not taken', () => {
    const stage = rehearsed('roam:predictor=markov');
    stage.play(20, 77);
    stage.prefetcher.handedOver(20, 0, 1, 4001);
    expect(stage.ordersOf('fetchOnArrival')).toEqual([[20]]);
    expect(stage.ordersOf('withdraw').sort()).toEqual([
      [77, 2],
      [77, 3],
    ]);
  });

  test('pushes a live segment once for all its viewers, and keeps it while any may come', () => {
    const stage = rehearsed('roam:predictor=markov');
    for (const client of [20, 21]) stage.play(client, 77, { realTime: true });
    expect(targets(stage)).toEqual([1, 2, 3]);
    stage.prefetcher.handedOver(20, 0, 1, 4001);
    expect(stage.ordersOf('withdraw')).toEqual([]);
    stage.prefetcher.handedOver(21, 0, 1, 4002);
    expect(stage.ordersOf('withdraw').sort()).toEqual([
      [77, 2],
      [77, 3],
    ]);
  });

  test('reserves room as demand grows, and gives it back', () => {
    const stage = rehearsed('roam');
    const reserved = () => stage.ordersOf('reserve').findLast(([edge]) => edge === 1)[2];
    for (let client = 20; client < 60; client++) stage.play(client, client);
    expect(reserved()).toBeGreaterThanOrEqual(40e6);
    stage.congested.add(1);
    stage.play(60, 60, { time: 5000 });
    expect(reserved()).toBe(0);
  });
});

describe('roam in replay, on a synthetic campus', () => {
  const mobility = 'synthetic-campus:clients=30';

  test('holds each budget and gains with it, while each segment leaves the origin once', async () => {
    const budgets = [0, 0.05, 0.2, 1];
    const { results } = await replay({
      mobility,
      strategy: budgets.map((budget) => `roam:budget=${budget}`),
    });
    for (const [index, budget] of budgets.entries()) {
      expect(results[index].overhead).toBeLessThanOrEqual(budget * 1.01);
      expect(results[index].overhead).toBeGreaterThanOrEqual(budget * 0.95);
      if (index > 0) expect(results[index].seamlessRatio).toBeGreaterThan(results[index - 1].seamlessRatio);
    }
    expect(results[3].originBytes / results[3].deliveredBytes).toBeLessThan(1.02);
  });

  test('hits at least as often as CachePop when nobody streams', async () => {
    const { results } = await replay({ topology: 'hybrid', strategy: 'roam,cachepop,ng-cachepop' });
    expect(results[0].hits).toBeGreaterThanOrEqual(results[1].hits);
    expect(results[0].hits).toBeGreaterThan(results[2].hits);
  });

  test('hits about as often as keeping everything where each object is wanted for a moment', async () => {
    const keys = Array.from({ length: 20_000 }, (_, index) => (index >> 2) - (index % 4) * 3 + 10);
    const requests = scratchFile('keys.txt', keys.map((key) => `video-${key}`).join('\n'));
    const [roam, lce, cachePop] = (await replay({ requests, cacheSize: 50, strategy: 'roam,lce,cachepop' })).results;
    expect(roam.hits).toBeGreaterThan(0.99 * lce.hits);
    expect(lce.hits).toBeGreaterThan(2 * cachePop.hits);
  });

  test('takes no more from the origin than CachePop under the campus workload', async () => {
    const { results } = await replay({
      mobility,
      workload: 'campus:videos=20',
      cacheSize: '300MB',
      strategy: 'roam,cachepop',
    });
    expect(results[0].originBytes).toBeLessThanOrEqual(results[1].originBytes);
  });
});

describeWith({ data: ['gps'] }, 'roam on the KAIST walks', () => {
  test("gains 12 points on NG-CachePop's bytes, and equals its seamless share on a third of them", async () => {
    const run = async (strategy) => (await replay({ mobility: dataPath('gps/KAIST'), grid: 200, strategy })).results[0];
    const baseline = await run('ng-cachepop');
    for (const [share, gain] of [
      [1, 0.12],
      [1 / 3, 0],
    ]) {
      const result = await run(`roam:budget=${share * baseline.overhead}`);
      expect(result.prefetchBytes).toBeLessThanOrEqual(share * baseline.prefetchBytes);
      expect(result.seamlessRatio).toBeGreaterThanOrEqual(baseline.seamlessRatio + gain);
    }
  }, 300_000);
});

describe('no peeking', async () => {
  const campus = await loadMobility(['synthetic-campus:clients=16']);
  const rows = [...campus.times].map((time, row) => [
    time - campus.times[0],
    campus.clientNames[campus.clients[row]],
    campus.accessPoints[campus.places[row]]?.name ?? 'OFF',
  ]);
  const cutRow = rows.findIndex(([, , ap], row) => row > rows.length / 3 && ap !== 'OFF');
  const cut = rows[cutRow][0];
  const past = rows.filter(([time]) => time < cut);
  // From the cut on: everyone goes elsewhere, at other times, and strangers come to a place not seen before.
  const otherFuture = [...campus.clientNames, 'stranger'].map((client, index) => [
    cut + index / 100,
    client,
    index % 2 ? 'Annex-AP1' : rows[index][2],
  ]);
  const list = [...campus.accessPoints, { name: 'Annex-AP1', position: { x: 100, y: 100 } }];

  /** Every order that the strategy gives before the cut. */
  async function decisions(name, allRows) {
    const aps = scratchFile(
      'aps.csv',
      `ap,x,y\n${list.map(({ name, position }) => `${name},${position.x},${position.y}`).join('\n')}`,
    );
    const scenario = checkScenario({ mobility: associationFile(allRows), aps });
    const { topology, trace } = await loadSite(scenario);
    const strategy = strategies.choose(name).create();
    const orders = [];
    const spy =
      (control, what, edgeAt) =>
      (...args) => {
        const time = simulation.world.clock.now - trace.times[0];
        if (time < cut)
          orders.push(
            [
              time,
              what,
              ...args.map((value, at) => (at === edgeAt ? topology.names[value] : what === 'withdraw' ? '' : value)),
            ].join(),
          );
        control[what](...args);
      };
    const prefetch = ({ control, ...context }) =>
      strategy.prefetch({
        ...context,
        control: {
          push: spy(control, 'push', 1),
          fetchOnArrival: spy(control, 'fetchOnArrival'),
          withdraw: spy(control, 'withdraw', 1),
          reserve: spy(control, 'reserve', 0),
        },
      });
    const simulation = new Simulation({
      graph: new Graph(topology),
      links: scenario.links,
      mode: 'timed',
      mobility: { trace, gap: 3600, outage: 0.1, warning: 0 },
      workload: workloads.choose('roaming').create({ seed: 1, segmentSeconds: 4 }),
      strategy: { ...strategy, prefetch },
      eviction: evictions.choose('lru'),
      capacity: { amount: 1e9, unit: 'bytes' },
      warmUp: scenario.warmup,
      seed: 1,
    });
    while (simulation.advance(1000) && simulation.world.clock.now < trace.times[0] + cut);
    expect(orders.length).toBeGreaterThan(100);
    return orders.join('\n');
  }

  test.each(['roam', 'roam:predictor=markov2', 'ng-cachepop', 'reactive'])(
    'changing the future changes no earlier decision of %s',
    async (name) => {
      expect(await decisions(name, [...past, ...otherFuture])).toBe(await decisions(name, rows));
    },
  );

  test('the same check catches the oracle', async () => {
    expect(await decisions('oracle', [...past, ...otherFuture])).not.toBe(await decisions('oracle', rows));
  });
});
