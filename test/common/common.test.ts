import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { IdHeap } from '../../common/id-heap.js';
import { isLoopback, parseAddress } from '../../common/listen.js';
import { formatBytes, parseBitRate, parseCapacity, parseSeconds } from '../../common/quantities.js';
import { RecentIds } from '../../common/recent-ids.js';
import { Registry } from '../../common/registry.js';

test('the heap gives ids by priority, equal ones in the order they were set', () => {
  const step = fc.tuple(
    fc.constantFrom('set', 'set', 'pop', 'delete'),
    fc.nat(40),
    fc.constantFrom(1, 2, 3, 4.5, -Infinity),
  );
  fc.assert(
    fc.property(fc.array(step, { maxLength: 300, size: 'max' }), (steps) => {
      const heap = new IdHeap();
      let model = [];
      for (const [action, id, priority] of steps) {
        if (action === 'pop') {
          if (model.length > 0) expect(heap.pop()).toBe(model.shift().id);
          continue;
        }
        model = model.filter((entry) => entry.id !== id);
        heap[action](id, priority);
        if (action === 'set') model = [...model, { id, priority }].sort((a, b) => a.priority - b.priority || 0);
        expect(heap.lowestPriority).toBe(model[0]?.priority ?? Infinity);
      }
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('recent ids forget the stalest name and reuse its id', () => {
  const forgotten = [];
  const ids = new RecentIds(2, (id) => forgotten.push(id));
  expect(['a', 'b', 'a', 'c', 'd'].map((name) => ids.idOf(name))).toEqual([0, 1, 0, 2, 1]);
  expect(forgotten).toEqual([1, 0]);
  expect(ids.find('a')).toBe(-1);
});

describe('quantities', () => {
  test.each([
    ['1000', 1000, 'objects'],
    [1e4, 10_000, 'objects'],
    ['2GB', 2e9, 'bytes'],
    ['1.5 MiB', 1.5 * 2 ** 20, 'bytes'],
  ])('the capacity %s', (text, amount, unit) => expect(parseCapacity(text)).toEqual({ amount, unit }));

  test.each(['0', '-5', '1.5', '0GB', '2 parsecs', '', '1e99', '5constructor', 'NaN'])('%j is no capacity', (text) =>
    expect(() => parseCapacity(text)).toThrow(/cache size must be/),
  );

  test('times, rates and sizes', () => {
    expect(['30', '200ms', '5min', '2h'].map((text) => parseSeconds(text, 'it'))).toEqual([30, 0.2, 300, 7200]);
    expect(['2Mbit/s', '1gbps', 'unlimited'].map((text) => parseBitRate(text, 'it'))).toEqual([2e6, 1e9, Infinity]);
    expect(() => parseBitRate('100MB', 'it')).toThrow(/rate such as/);
    expect([0, 999, 999_999, 1.5e9].map(formatBytes)).toEqual(['0 B', '999 B', '1 MB', '1.5 GB']);
  });
});

test('listen addresses', () => {
  expect(['80', ':80', '[::1]:80', 'localhost:80'].map((text) => parseAddress(text).host)).toEqual([
    '127.0.0.1',
    '127.0.0.1',
    '::1',
    'localhost',
  ]);
  expect(() => parseAddress('localhost:70000')).toThrow(/HOST:PORT/);
  expect(['127.0.0.2', '127.example', '0.0.0.0'].map(isLoopback)).toEqual([true, false, false]);
});

describe('a registry', () => {
  const parameters = {
    size: { default: 2, min: 1, max: 9, integer: true },
    hue: { default: 'red', choices: ['red', 'blue'] },
  };
  const registry = new Registry('shape', [{ name: 'circle', parameters, create: (_, values) => values }]);

  test('settles parameters and shows the given ones in the label', () => {
    const choice = registry.choose('Circle:size=3');
    expect([choice.label, choice.create()]).toEqual(['circle:size=3', { size: 3, hue: 'red' }]);
  });

  test.each([
    ['circel', 'unknown shape "circel"; did you mean "circle"?'],
    ['square', 'choose from circle'],
    ['circle:sise=3', 'did you mean "size"?'],
    ['circle:size=2.5', 'a whole number from 1 to 9'],
    ['circle:size', 'circle:name=value'],
    ['circle:hue=green', 'choose from red, blue'],
    ['circle:toString=1', 'no parameter'],
  ])('refuses %s', (text, message) => expect(() => registry.choose(text)).toThrow(message));
});
