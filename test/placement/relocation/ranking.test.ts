import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../common/random.js';
import { blend, blendedAttributes, firstAttributes } from '../../../placement/relocation/attributes.js';
import { EdgeLog } from '../../../placement/relocation/demand-log.js';
import { knapsack } from '../../../placement/relocation/knapsack.js';
import { accuracy, randomFill, rankBands, valueInCache, worstFill } from '../../../placement/relocation/measures.js';
import {
  diaScores,
  fill,
  methodicalScores,
  RANKING_METHODS,
  rank,
  topsisScores,
} from '../../../placement/relocation/ranking.js';

const popularity = [0.5, 0.3, 0.15, 0.05];
const sizes = [40, 10, 20, 5];
const example = blendedAttributes(popularity, sizes);
const total = (rows, column) => rows.reduce((sum, row) => sum + column[row], 0);

describe('ranking', () => {
  test.each([
    ['methodical', methodicalScores, ['1.7580', '0.6456', '1.2849', '1.3383'], [1, 2, 3, 0]],
    ['topsis', topsisScores, ['0.4952', '0.6888', '0.4114', '0.5048'], [1, 3, 0, 2]],
    ['dia', diaScores, ['0.4522', '0.0000', '0.6579', '0.4318'], [1, 3, 0, 2]],
  ])('%s gives the worked scores and their order', (method, scoresOf, scores, order) => {
    expect([...scoresOf(example)].map((score) => score.toFixed(4))).toEqual(scores);
    expect(rank(method, example)).toEqual(order);
  });

  test.each(RANKING_METHODS)('%s copes with one candidate, none, ties and a column of zeros', (method) => {
    expect(rank(method, blendedAttributes([1], [5]))).toEqual([0]);
    expect(rank(method, blendedAttributes([], []))).toEqual([]);
    expect(rank(method, blendedAttributes([1, 1, 1], [5, 5, 5]), [2 ** 51, 7, 9])).toEqual([1, 2, 0]);
    expect(rank(method, blendedAttributes([0, 0, 0], [3, 1, 2]))).toEqual([1, 2, 0]);
  });

  test.each(RANKING_METHODS)('%s never ranks a file above one that is more popular and smaller', (method) => {
    const files = fc.array(fc.tuple(fc.integer({ min: 0, max: 99 }), fc.integer({ min: 1, max: 99 })), {
      minLength: 2,
    });
    const property = fc.property(files, (pairs) => {
      const [counts, bytes] = [0, 1].map((column) => pairs.map((pair) => pair[column]));
      const order = rank(method, blendedAttributes(counts, bytes));
      return order.every((a, place) => order.slice(place).every((b) => counts[b] <= counts[a] || bytes[b] >= bytes[a]));
    });
    fc.assert(property, { seed: 1 });
  });

  test('filling skips what does not fit, and takes an exact fit', () => {
    expect(fill([1, 0, 2, 3], sizes, 35)).toEqual([1, 2, 3]);
    expect(fill([1, 0, 2, 3], sizes, 34)).toEqual([1, 2]);
  });
});

describe('attributes', () => {
  const logOf = (counts) => {
    const log = new EdgeLog(Number.POSITIVE_INFINITY);
    for (const [object, count] of Object.entries(counts)) log.add(Number(object), 10, 10, count, 0);
    return log;
  };

  test("popularity is each cell's share of requests, times its people, over the number of cells", () => {
    const sources = [
      { people: 4, logs: [logOf({ 1: 2, 2: 1 }), logOf({ 1: 1 })] },
      { people: 2, logs: [logOf({ 2: 50, 3: 50 })] },
      { people: 9, logs: [] },
    ];
    expect(blend(sources, { people: 8, logs: [logOf({ 3: 1, 4: 7 })] }, 0)).toEqual({
      objects: [1, 2, 3, 4],
      sizes: [10, 10, 10, 10],
      popularity: [3 / 4, (1 + 1) / 4, (1 + 1) / 4, 7 / 4],
      atSources: [3, 51, 50, 0],
      atDestination: [0, 0, 1, 7],
    });
  });

  test('the first specification holds requests at the destination against an object, by the size of the groups', () => {
    const candidates = { atSources: [10, 6], atDestination: [10, 3], sizes: [1, 1] };
    const best = (movingShare) =>
      rank('methodical', firstAttributes(candidates, 10, { ratio: 0, size: 0, destination: 1 }, movingShare))[0];
    expect([best(0.5), best(0.9)]).toEqual([1, 0]);
  });
});

describe('the knapsack', () => {
  test('beats greed', () => {
    expect(knapsack([60, 100, 120], [10, 20, 30], 50)).toEqual({ rows: [1, 2], isExact: true });
  });

  test('equals a search of every subset', () => {
    const item = fc.tuple(fc.integer({ min: 0, max: 30 }), fc.integer({ min: 1, max: 30 }));
    const property = fc.property(fc.array(item, { maxLength: 10 }), fc.nat(120), (items, room) => {
      const [values, bulks] = [0, 1].map((column) => items.map((pair) => pair[column]));
      let best = 0;
      for (let subset = 0; subset < 2 ** items.length; subset++) {
        const rows = [...items.keys()].filter((row) => (subset >> row) & 1);
        if (total(rows, bulks) <= room) best = Math.max(best, total(rows, values));
      }
      const { rows, isExact } = knapsack(values, bulks, room);
      return isExact && total(rows, bulks) <= room && total(rows, values) === best;
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test('gives up on a hard case, says so, and still fits', () => {
    const random = seededRandom(1);
    const even = Array.from({ length: 200 }, () => 2 * Math.ceil(1e9 * random()));
    const { rows, isExact } = knapsack(even, even, 5e10 + 1, 10_000);
    expect(isExact).toBe(false);
    expect(total(rows, even)).toBeLessThanOrEqual(5e10);
    expect(total(rows, even)).toBeGreaterThan(4.9e10);
  });
});

describe('measures and baselines', () => {
  test('a choice is measured against the optimum', () => {
    expect(valueInCache([0, 2], [5, 3, 1, 1])).toBe(0.6);
    expect(accuracy([1, 2, 3], [0, 1], [4, 2, 1, 1])).toEqual({
      identified: 1 / 2,
      moved: 1 / 3,
      valueAchieved: 2 / 3,
    });
  });

  test('ranks fall into bands, by the nearest attribute', () => {
    const rows = [...Array(20).keys()];
    const cheapFirst = { values: rows, weight: 1, isCost: true };
    expect(rankBands(rows.toReversed(), [cheapFirst])).toEqual([0, 0.1, 0.2, 0.2, 0.5]);
    expect(rankBands(rows.toReversed(), [cheapFirst, { values: rows, weight: 1 }])).toEqual([1, 0, 0, 0, 0]);
    expect(rankBands([1, 0, 2], [{ values: [5, 5, 1], weight: 1 }])).toEqual([1, 0, 0, 0, 0]);
  });

  test('the random cache follows popularity, and the worst holds nothing that is wanted', () => {
    const random = seededRandom(1);
    const firsts = Array.from({ length: 4000 }, () => randomFill(popularity, [1, 1, 1, 1], 1, random)[0]);
    for (const [row, share] of popularity.entries())
      expect(firsts.filter((first) => first === row).length / 4000).toBeCloseTo(share, 1);
    expect(worstFill([1], sizes, 50)).toEqual([0, 3]);
  });
});
