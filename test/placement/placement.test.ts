import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../common/random.js';
import { keepProbability } from '../../placement/admission/cachepop.js';
import { admissions } from '../../placement/admissions.js';
import { createLoneStore } from '../../placement/lone-store.js';
import { emptyPrefetchTotals, prefetchBytesOf } from '../../placement/prefetch-ledger.js';

function storeOf(strategy, amount = 10) {
  const totals = emptyPrefetchTotals();
  const store = createLoneStore({
    strategy,
    eviction: 'lru',
    capacity: { amount, unit: 'objects' },
    random: seededRandom(1),
    totals,
  });
  return { store, totals };
}

describe('CachePop', () => {
  test("keeps with the thesis's probabilities", () => {
    expect(keepProbability(1, 1.5, 10)).toBeCloseTo(1 / 1501, 12);
    expect(keepProbability(10, 1.5, 10)).toBeCloseTo(0.1741, 4);
    expect(keepProbability(20, 1.5, 10)).toBeCloseTo(0.5439, 4);
  });

  /** With a draw just under P(n), an object is kept exactly if the table has n misses for it. */
  function table(capacity) {
    let draw = 0;
    const view = { cacheCount: 1, unit: 'objects', capacity: () => capacity };
    const admission = admissions.choose('cachepop').create({ view, random: () => draw });
    return {
      miss: (...objects) => objects.map((object) => admission.lookedUp(0, object, false)),
      keeps(object, misses) {
        draw = 0.99 * keepProbability(misses, 1.5, 10);
        return admission.admits({ object, size: 1, nodeAt: () => 0 }, 0);
      },
    };
  }

  test('past 5c rows, drops all that share the lowest count', () => {
    const { miss, keeps } = table(1);
    miss(1, 1, 2, 3, 4, 5, 6);
    expect([keeps(2, 1), keeps(6, 1), keeps(1, 3), keeps(1, 2)]).toEqual([false, false, false, true]);
  });

  test('after keeping an object, cuts the table to its c highest rows', () => {
    const { miss, keeps } = table(2);
    miss(1, 1, 1, 2, 2, 3);
    expect([keeps(3, 1), keeps(3, 1), keeps(2, 2)]).toEqual([true, false, true]);
  });
});

describe('the split store', () => {
  test('neither class evicts the other', () => {
    const { store } = storeOf('ng-cachepop:admission=lce');
    for (let object = 0; object < 8; object++) store.offerDirect(object, 1, false);
    for (let object = 100; object < 150; object++) store.offerDirect(object, 1, true);
    expect([...store.regular.objects()].sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    for (let object = 8; object < 50; object++) store.offerDirect(object, 1, false);
    expect([...store.mobile.objects()].sort()).toEqual([148, 149]);
  });

  test('counts every pushed byte, and read-ahead only until it is used', () => {
    const { store, totals } = storeOf('ng-cachepop');
    store.storePrefetched(1, 100, 'push');
    store.storePrefetched(2, 10, 'read-ahead');
    expect(prefetchBytesOf(totals)).toBe(110);
    expect([1, 2, 2, 3].map((object) => store.lookup(object, true))).toEqual([
      'prefetched',
      'prefetched',
      'prefetched',
      'miss',
    ]);
    expect(prefetchBytesOf(totals)).toBe(100);
    expect(totals).toMatchObject({ pushedUsedBytes: 100, readAheadUsedBytes: 10 });
  });

  test('withdraws only copies that nobody has used', () => {
    const { store } = storeOf('ng-cachepop', 20);
    store.storePrefetched(1, 1, 'push');
    store.storePrefetched(2, 1, 'push');
    store.offerDirect(3, 1, true);
    store.lookup(2, true);
    expect([1, 2, 3, 4].map((object) => store.withdraw(object))).toEqual([true, false, false, false]);
  });

  test('a prefetched on-demand object can earn a place in the regular part', () => {
    const { store } = storeOf('ng-cachepop:admission=lce');
    store.storePrefetched(1, 1, 'push');
    store.lookup(1, false);
    expect([[...store.regular.objects()], store.mobile.count]).toEqual([[1], 0]);
  });

  test("roam's mobile part takes no room until needed, and never more than half", () => {
    const { store } = storeOf('roam', 100);
    const sizes = () => [store.regular.capacity, store.mobile.capacity];
    expect(sizes()).toEqual([100, 0]);
    store.offerDirect(1, 1, true);
    expect(sizes()).toEqual([98, 2]);
    store.reserve(30);
    expect(sizes()).toEqual([70, 30]);
    store.reserve(1000);
    expect(sizes()).toEqual([50, 50]);
  });

  test('even under CachePop, roam keeps a first-time object while that evicts nothing', () => {
    const { store } = storeOf('roam:admission=cachepop', 3);
    expect([1, 2, 3, 4].map((object) => store.offerDirect(object, 1, false))).toEqual([true, true, true, false]);
  });

  test('a lone store refuses a strategy that reroutes', () => {
    expect(() => storeOf('hash-routing')).toThrow(/only in a replay/);
  });
});
