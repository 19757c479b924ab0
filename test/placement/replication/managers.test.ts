import { describe, expect, it } from 'vitest';
import { randomIndex, seededRandom } from '../../../common/random.js';
import { managers } from '../../../placement/managers.js';
import { sum } from '../../../placement/replication/demand.js';
import { DemandEstimate } from '../../../placement/replication/demand-estimate.js';
import { replay } from '../../../replay/replay.js';
import { upTo } from './support.js';

const NAMES = ['cooperative', 'holistic', 'holistic-all', 'myopic', 'local', 'planned', 'planned:order=seq'];
const LARGE_ID = 2 ** 51;

/** Edges under one switch, as the live server shows them, with a record of what the orders leave in each. */
function site(name, capacities) {
  const held = [];
  const counts = { fetched: 0, orders: 0, distances: 0 };
  const view = {
    unit: 'bytes',
    get cacheCount() {
      return capacities.length;
    },
    capacity: (node) => capacities[node],
    hops(from, to) {
      counts.distances++;
      return from === to ? 0 : 2;
    },
    hopsToOrigin: () => 3,
  };
  const control = {
    place(node, object, size) {
      held[node] ??= new Map();
      counts.orders++;
      if (!held[node].has(object)) counts.fetched++;
      held[node].set(object, size);
    },
    remove: (node, object) => held[node]?.delete(object),
  };
  const manager = managers.choose(name).create({ view, control, random: seededRandom(1), models: {} });
  return { manager, held, counts, objectsAt: (node) => [...(held[node]?.keys() ?? [])].sort() };
}

describe.each(NAMES)('%s', (name) => {
  it('keeps within its share while demand moves and edges come, shrink and go', () => {
    const capacities = [4000, 4000, 4000];
    const { manager, held, counts } = site(`${name}:share=0.5:smoothing=0.3:pairs=40`, capacities);
    const random = seededRandom(7);
    for (const review of upTo(60)) {
      if (review % 20 === 5) capacities.push(4000);
      const changed = randomIndex(random, capacities.length);
      capacities[changed] = [0, 1500, 4000, 4000][randomIndex(random, 4)];
      if (capacities[changed] === 0) held[changed]?.clear();
      for (const _ of upTo(60)) {
        const rank = review + Math.floor(30 * random() ** 3);
        manager.demanded(randomIndex(random, capacities.length), LARGE_ID + rank, 100 * (1 + (rank % 7)), 1, review);
      }
      manager.review(review);
      for (const [node, capacity] of capacities.entries()) {
        expect(sum([...(held[node]?.values() ?? [])])).toBeLessThanOrEqual(capacity / 2);
      }
    }
    expect(counts.fetched).toBeGreaterThan(60);
  });

  it('ignores what is asked for once, follows a change, and fetches nothing while demand holds', () => {
    const { manager, counts, objectsAt } = site(`${name}:share=1:smoothing=0.5`, [100]);
    const reviewAfter = (object, count) => {
      manager.demanded(0, object, 100, count, 0);
      manager.review(0);
      return objectsAt(0);
    };
    expect(reviewAfter(9, 1)).toEqual([]);
    for (const _ of upTo(5)) expect(reviewAfter(1, 10)).toEqual([1]);
    expect(counts.fetched).toBe(1);
    expect([reviewAfter(2, 6), reviewAfter(2, 6)]).toEqual([[1], [2]]);
    const { orders } = counts;
    for (const _ of upTo(30)) manager.review(0);
    expect(objectsAt(0)).toEqual([2]);
    expect(counts.orders - orders).toBeLessThan(5);
  });
});

it('has neighbours hold different objects, unless they act alone or no detour is allowed', () => {
  const after = (name) => {
    const { manager, objectsAt } = site(`${name}:share=1`, [100, 100]);
    for (const node of [0, 1]) {
      manager.demanded(node, 1, 100, 100, 0);
      manager.demanded(node, 2, 100, 60, 0);
    }
    manager.review(0);
    return [...objectsAt(0), ...objectsAt(1)].sort();
  };
  expect(['cooperative', 'holistic', 'holistic-all'].map(after)).toEqual(upTo(3).map(() => [1, 2]));
  expect(['myopic', 'local', 'holistic:detour=0'].map(after)).toEqual(upTo(3).map(() => [1, 1]));
});

it('uses only so many planned stores, at the busiest edges', () => {
  const { manager, objectsAt } = site('planned:stores=2', [500, 500, 500, 500]);
  for (const [node, count] of [5, 50, 8, 40].entries()) manager.demanded(node, node, 100, count, 0);
  manager.review(0);
  expect(upTo(4).map(objectsAt)).toEqual([[], [1], [], [3]]);
});

it('serves all of 2,000 edges at once, asking for a bounded number of distances', () => {
  const { manager, counts, objectsAt } = site('holistic-all', new Array(2000).fill(200));
  for (const node of upTo(2000)) manager.demanded(node, node, 100, 10, 0);
  manager.review(0);
  expect(counts.distances).toBeLessThanOrEqual(1_000_000);
  expect(upTo(2000).filter((node) => objectsAt(node).join() !== String(node))).toEqual([]);
});

describe('the estimate of demand', () => {
  it('is an exponential moving average per window', () => {
    const estimate = new DemandEstimate(0.25, 100);
    let average = 0;
    for (const count of [8, 0, 4, 16]) {
      estimate.endWindow();
      if (count > 0) estimate.add(3, 7, 100, count);
      average = 0.75 * average + 0.25 * count;
    }
    expect(estimate.mostWanted(0, 10)).toMatchObject([{ object: 7, nodes: [3], counts: [average / 0.25] }]);
  });

  it('stays within its bound under a scan, keeps what is wanted, and in time forgets everything', () => {
    const estimate = new DemandEstimate(0.5, 100);
    estimate.add(0, LARGE_ID, 1, 5);
    for (const object of upTo(5000)) {
      estimate.add(object % 9, object, 1, 1);
      expect(estimate.pairs).toBeLessThanOrEqual(100);
    }
    expect(estimate.mostWanted(1, 100).map(({ object }) => object)).toEqual([LARGE_ID]);
    for (const _ of upTo(10)) estimate.endWindow();
    expect(estimate.pairs).toBe(0);
  });
});

describe('in a replay', () => {
  const scenario = {
    topology: 'tree:arity=2:levels=3',
    workload: 'zipf:objects=300:rate=1:requests=16000',
    warmup: 8000,
    cacheSize: 10,
  };

  it('beats caching everywhere, the network-wide managers by most, and counts what it places', async () => {
    const [lce, ...managed] = (await replay({ ...scenario, strategy: ['lce', ...NAMES] })).results;
    for (const result of managed) {
      expect(result.hopDistanceRatio).toBeLessThan(lce.hopDistanceRatio);
      expect(result.prefetchBytes).toBeGreaterThan(0);
    }
    const ratios = managed.map((result) => result.hopDistanceRatio);
    expect(Math.max(...ratios.slice(0, 3))).toBeLessThan(Math.min(...ratios.slice(3)));
  });

  it('helps beside ordinary admission, with timed delivery', async () => {
    const run = async (more) => (await replay({ ...scenario, mode: 'timed', strategy: 'lce', ...more })).results[0];
    const [alone, helped] = [await run({}), await run({ management: 'holistic:period=5:smoothing=0.002:detour=0' })];
    expect(helped.hitRatio).toBeGreaterThan(alone.hitRatio + 0.02);
  });
});
