import { describe, expect, test } from 'vitest';
import { RecentObjects } from '../../caching/recent-objects.js';
import { seededRandom } from '../../common/random.js';
import { admissions } from '../../placement/admissions.js';
import { eigenvectorCentrality, influential, pageRank } from '../../placement/influence.js';
import { createLoneStore } from '../../placement/lone-store.js';
import { emptyPrefetchTotals } from '../../placement/prefetch-ledger.js';
import { replay } from '../../replay/replay.js';
import { Zipf } from '../../traces/generators/zipf.js';
import { byHand, friendsOf } from '../replay/by-hand.js';

describe('the filter policies', () => {
  const line = (strategy, capacity = 10) =>
    byHand('A-B B-C', { strategy, capacity, homes: { x: 'C', y: 'C', z: 'C' } });

  test('FFC keeps an object wherever its name has passed before', () => {
    const { ask, copies } = line('ffc');
    ask('B', 'x');
    expect(copies('x')).toBe('');
    ask('A', 'x');
    expect(copies('x')).toBe('BC');
  });

  test('TFC moves a known object down one step at a time', () => {
    const { ask, copies } = line('tfc');
    const steps = [1, 2, 3, 4].map(() => {
      ask('A', 'x');
      return copies('x');
    });
    expect(steps).toEqual(['', 'C', 'BC', 'ABC']);
  });

  test('WFC(1) keeps an unknown object everywhere, but a known one only at the first hop', () => {
    const { ask, copies } = line('wfc:p=1:names=5', 1);
    ask('A', 'x', 'y');
    expect([copies('x'), copies('y')]).toEqual(['', 'ABC']);
    ask('A', 'x');
    expect(copies('x')).toBe('C');
  });

  test('a name cache forgets its oldest name, and a hit renews one', () => {
    const forgetful = line('ffc:names=2');
    forgetful.ask('C', 'x', 'y', 'z', 'x');
    expect(forgetful.copies('x')).toBe('');
    const renewed = line('ffc:names=2');
    renewed.ask('C', 'x', 'x', 'y', 'x', 'z', 'y');
    expect(renewed.copies('y')).toBe('');
  });

  test('an answer that was waited for has crossed more than one link', () => {
    const { ask, send, copies } = byHand('A-C B-C', { strategy: 'tfc', mode: 'timed', homes: { x: 'C' } });
    ask('A', 'x');
    send('B', 'x');
    ask('A', 'x');
    expect(copies('x')).toBe('C');
  });

  test.each([
    ['ffc:p=1', 'ffc'],
    ['wfc:p=0', 'tfc'],
    ['ffc:p=0', 'none'],
  ])('%s is %s', async (...strategy) => {
    const scenario = {
      topology: 'bus',
      routing: 'nearest',
      workload: 'zipf:objects=500:requests=10000',
      cacheSize: 10,
    };
    const [one, other] = (await replay({ ...scenario, strategy })).results;
    expect({ ...one, strategy: '' }).toEqual({ ...other, strategy: '' });
    expect(one.hits > 0).toBe(strategy[1] !== 'none');
  });
});

describe.each(['instant', 'timed'])("Bernardini's examples, %s", (mode) => {
  function figure51(strategy) {
    const network = byHand('A-C B-C C-D D-E', { strategy, mode, inside: true, homes: { d1: 'D', e1: 'E' } });
    network.ask('A', 'e1');
    for (const node of 'BAC') network.ask(node, 'd1');
    return network;
  }

  test('Fig. 5.1: MPC leaves d1 at C and E, and never copies e1', () => {
    const { copies, countsOf, figures } = figure51('mpc:threshold=3');
    expect([copies('d1'), copies('e1')]).toEqual(['CE', '']);
    expect(countsOf('e1')).toEqual({ A: 1, B: 0, C: 1, D: 1, E: 1 });
    expect(countsOf('d1')).toEqual({ A: 1, B: 1, C: 3, D: 0, E: 0 });
    expect(figures()).toMatchObject({ requests: 4, hits: 0, stretch: 1, cachingOperations: 2 });
  });

  test('a node suggests at the first request after it gets a popular object, but not to the origin', () => {
    const { ask, copies, countsOf } = figure51('mpc:threshold=3:reset=1');
    ask('C', 'd1');
    expect(copies('d1')).toBe('ABCE');
    expect(countsOf('d1')).toMatchObject({ C: 1, D: 1 });
  });

  test('Fig. 5.1: LCE leaves e1 at A, C and D, and d1 at A, B and C', () => {
    const { copies } = figure51('lce');
    expect([copies('e1'), copies('d1')]).toEqual(['ACD', 'ABC']);
  });

  test('Fig. 6.5: SACS pushes what A publishes to eight nodes, and what F publishes nowhere', () => {
    const { publish, copies, figures } = byHand('A-C C-h h-B A-D D-g g-F F-E h-i', {
      strategy: 'sacs',
      mode,
      inside: true,
      homes: { a: 'A', f: 'F' },
      friendships: 'A-B A-E A-F B-C B-D',
    });
    publish('A', 'a');
    publish('F', 'f');
    expect([copies('a'), copies('f')]).toEqual(['ABCDEFgh', '']);
    expect(figures()).toMatchObject({ cachingOperations: 8, prefetchBytes: 7, originRequests: 3 });
  });
});

describe('influence', () => {
  const friends = friendsOf('A-B A-E A-F B-C B-D');
  const rounded = (scores) => Array.from(scores, (score) => Number(score.toFixed(4)));

  test("Table 6.1's scores", () => {
    expect(rounded(eigenvectorCentrality(friends))).toEqual([0.5774, 0.5774, 0.2887, 0.2887, 0.2887, 0.2887]);
    expect(rounded(pageRank(friends))).toEqual([0.2872, 0.2872, 0.1064, 0.1064, 0.1064, 0.1064]);
  });

  test.each([pageRank, eigenvectorCentrality])('singles out A and B, and nobody where all are alike (%#)', (score) => {
    expect(influential(score(friends))).toEqual([true, true, false, false, false, false]);
    expect(influential(score(friendsOf('A-B B-C C-D D-E E-F F-G G-A')))).not.toContain(true);
  });

  test('a user without friends keeps PageRank adding up to 1', () => {
    expect(rounded(pageRank([[1], [0], []]))).toEqual([0.4651, 0.4651, 0.0698]);
  });
});

describe("the thesis's baselines", () => {
  const inside = (links, strategy, more) =>
    byHand(links, { strategy, inside: true, homes: { x: 'D', y: 'D' }, ...more });

  test('Fig. 3.5: CL4M stores at the most central node, and at all that tie', () => {
    const star = inside('A-B B-D B-C', 'cl4m');
    star.ask('A', 'x');
    const line = inside('A-B B-C C-D', 'cl4m');
    line.ask('A', 'x');
    expect([star.copies('x'), line.copies('x')]).toEqual(['B', 'BC']);
  });

  test('an object stops at the most central node if the one that serves it counts', () => {
    const copies = ['cl4m', 'cl4m:serving=yes'].map((strategy) => {
      const network = inside('A-B B-D B-C', strategy);
      network.ask('A', 'x', 'x');
      return network.copies('x');
    });
    expect(copies).toEqual(['AB', 'B']);
  });

  test.each([
    ['bernardini', [1, 0.5]],
    ['bernardini:k=0.5', [0.5, 0.25]],
    ['williams', [0.1, 0.1]],
  ])('Fig. 3.4: two hops from the answer, ProbCache in the form %s stores with the chances %j', (form, chances) => {
    const admitsAt = (step, draw) =>
      admissions
        .choose(`probcache:form=${form}`)
        .create({ random: () => draw })
        .admits({ servedAt: 2 }, step);
    for (const [step, chance] of chances.entries()) {
      expect([admitsAt(step, chance - 1e-9), admitsAt(step, chance)]).toEqual([true, false]);
    }
  });

  test('MAGIC stores one copy where rate times hops gains most, and none without a gain', () => {
    const { ask, copies } = inside('A-B B-C C-D', 'magic', { capacity: 1 });
    ask('A', 'x', 'x');
    expect(copies('x')).toBe('A');
    // At A y gains 3 and loses 6; at B it gains 2, at C 1.
    ask('A', 'y');
    expect([copies('x'), copies('y')]).toEqual(['A', 'B']);
    ask('A', 'y');
    expect(copies('y')).toBe('B');
    ask('A', 'y');
    expect([copies('x'), copies('y')]).toEqual(['', 'AB']);
  });

  test('MAGIC gives a tie to the node nearest the client', () => {
    const { ask, drop, copies } = inside('A-B B-D', 'magic');
    ask('B', 'x');
    drop('B', 'x');
    // One request two hops from the origin at A, and two requests one hop from it at B.
    ask('A', 'x');
    expect(copies('x')).toBe('A');
  });

  test('MAGIC evicts the object that set the penalty, not the least recent', () => {
    const { ask, copies } = byHand('A-B', { strategy: 'magic', capacity: 2 });
    ask('A', 'x', 'x', 'x', 'y', 'z', 'z');
    expect([copies('x'), copies('y'), copies('z')].map((nodes) => nodes.includes('A'))).toEqual([true, false, true]);
  });

  test('with fill, MAGIC also uses free space', () => {
    const { ask, copies } = inside('A-B B-C C-D', 'magic:fill=yes');
    ask('A', 'x');
    expect(copies('x')).toBe('ABC');
  });
});

describe('as the store of a live agent', () => {
  function agent(strategy, amount = 1000) {
    const evicted = [];
    const store = createLoneStore({
      strategy,
      eviction: 'lru',
      capacity: { amount, unit: 'bytes' },
      random: seededRandom(1),
      totals: emptyPrefetchTotals(),
      onEvict: (object) => evicted.push(object),
    });
    const hits = (object, size = 100) => {
      if (store.lookup(object, false) !== 'miss') return true;
      store.offerDirect(object, size, false);
      return false;
    };
    const fetches = (object, size) => {
      let count = 0;
      while (count < 100 && !hits(object, size)) count++;
      return count;
    };
    return { store, evicted, hits, fetches };
  }

  test.each([
    ['ffc', 2],
    ['tfc', 2],
    ['wfc:p=1', 1],
    ['mpc', 5],
    ['magic', 1],
  ])('%s keeps an object after %i fetches', (strategy, fetches) => {
    expect(agent(strategy).fetches(2 ** 52 - 1)).toBe(fetches);
  });

  test.each(['ffc', 'tfc', 'wfc', 'mpc', 'magic'])('%s beats lce on Zipf requests of mixed sizes', (strategy) => {
    const zipf = new Zipf(5000, 0.9);
    const hitsOf = (name) => {
      const { hits } = agent(name, 10_000);
      const random = seededRandom(2);
      const ranks = Array.from({ length: 20_000 }, () => zipf.rank(random()));
      return ranks.filter((rank) => hits(rank * 900_719_925_473, 50 + (rank % 7) * 50)).length;
    };
    expect(hitsOf(strategy)).toBeGreaterThan(1.1 * hitsOf('lce'));
  });

  test('MAGIC weighs a large object against all that it would displace, and reports what it evicts', () => {
    const { hits, fetches, evicted } = agent('magic');
    for (const object of [1, 2, 2, 2, 3, 3, 3, 3, 3, 3]) hits(object, 300);
    expect(fetches(4, 600)).toBe(3);
    expect(evicted).toEqual([1, 2]);
    expect(fetches(5, 1001)).toBe(100);
  });

  test('MAGIC replaces what came in past it, as after a restart', () => {
    const { store, fetches, evicted } = agent('magic');
    store.regular.insert(1, 1000);
    expect([fetches(2), evicted]).toEqual([1, [1]]);
  });

  test('MAGIC lets go of what was once popular', () => {
    const needed = [0, 20].map((halflife) => {
      const { hits, fetches } = agent(`magic:halflife=${halflife}`, 100);
      for (let request = 0; request < 200; request++) hits(1);
      return fetches(2);
    });
    expect(needed).toEqual([100, 20]);
  });

  test("MPC's table forgets its stalest name", () => {
    const { hits, fetches } = agent('mpc:table=2');
    for (const object of [1, 1, 2, 2, 3]) hits(object);
    expect([fetches(2), fetches(1)]).toEqual([3, 5]);
  });

  test('a table of names stays within its limit, pinned ones aside', () => {
    const table = new RecentObjects();
    table.pin(table.touch(7, 10));
    for (let object = 100; object < 10_000; object++) table.touch(object * 2 ** 31 + object, 10);
    expect([table.size, table.find(7)]).toEqual([11, 0]);
  });

  test('says what cannot run', () => {
    expect(() => agent('sacs')).toThrow(/needs a social workload/);
    expect(() => agent('mpc:reset=5')).toThrow(/less than mpc:threshold/);
  });
});
