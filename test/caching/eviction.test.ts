import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Cache } from '../../caching/cache.js';
import { evictions } from '../../caching/evictions.js';
import { SlotTable } from '../../caching/slot-table.js';
import { NONE } from '../../common/ids.js';
import { seededRandom } from '../../common/random.js';
import { replay } from '../../replay/replay.js';
import { Zipf } from '../../traces/generators/zipf.js';
import { readRequests } from '../../traces/read-requests.js';
import { dataPath, describeWith } from '../support/needs.js';

function cacheOf(name, amount, unit = 'objects', onEvict = undefined) {
  const foresee = () => (object) => (object * 7919) % 101;
  return new Cache({
    capacity: { amount, unit },
    eviction: evictions.choose(name),
    random: seededRandom(1),
    foresee,
    onEvict,
  });
}

function missesOf(cache, objects) {
  let misses = 0;
  for (const object of objects) {
    const slot = cache.find(object);
    if (slot === NONE) misses += Number(cache.insert(object, 1));
    else cache.touch(slot);
  }
  return misses;
}

/** W-TinyLFU as its paper describes it, on plain sets and with exact counts in place of the sketch. */
function exactWTinyLfuMisses(objects, size) {
  const [window, probation, guarded] = [new Set(), new Set(), new Set()];
  const windowSize = Math.floor(size / 100);
  const counts = new Map();
  const first = (set) => set.values().next().value;
  const takeFirst = (set) => [first(set)].find((object) => set.delete(object));
  let [misses, uses] = [0, 0];
  for (const object of objects) {
    counts.set(object, Math.min(15, (counts.get(object) ?? 0) + 1));
    if (++uses >= 10 * size) {
      for (const [key, count] of counts) counts.set(key, count >> 1);
      uses >>= 1;
    }
    if (window.delete(object)) {
      window.add(object);
    } else if (probation.delete(object) || guarded.delete(object)) {
      if (guarded.add(object).size > 0.8 * (size - windowSize)) probation.add(takeFirst(guarded));
    } else {
      misses++;
      if (window.add(object).size <= windowSize) continue;
      const candidate = takeFirst(window);
      const isFull = probation.size + guarded.size >= size - windowSize;
      if (isFull && counts.get(candidate) <= counts.get(first(probation))) continue;
      if (isFull) takeFirst(probation);
      probation.add(candidate);
    }
  }
  return misses;
}

test('the slot table agrees with a Map, also on keys past 2^32 that share their low bits', () => {
  const key = fc.tuple(fc.nat(30), fc.nat(3)).map(([low, high]) => low + high * 2 ** 40);
  fc.assert(
    fc.property(fc.array(key, { maxLength: 300, size: 'max' }), (keys) => {
      const [table, model] = [new SlotTable(), new Map()];
      for (const one of keys) {
        expect(table.find(one)).toBe(model.get(one) ?? NONE);
        if (model.delete(one)) table.remove(table.find(one));
        else model.set(one, table.add(one));
      }
      expect(new Set(table.slots())).toEqual(new Set(model.values()));
    }),
    { seed: 1, numRuns: 40 },
  );
});

describe.each(evictions.describe().map(({ name }) => name))('%s', (name) => {
  test.each(['objects', 'bytes'])('stays within its %s and accounts for every object', (unit) => {
    const step = fc.tuple(
      fc.constantFrom('use', 'use', 'use', 'use', 'delete', 'resize'),
      fc.nat(40),
      fc.integer({ min: 1, max: 50 }),
    );
    fc.assert(
      fc.property(fc.array(step, { maxLength: 250, size: 'max' }), (steps) => {
        const held = new Map();
        const weight = (size) => (unit === 'bytes' ? size : 1);
        const cache = cacheOf(name, unit === 'bytes' ? 120 : 8, unit, (object) =>
          expect(held.delete(object)).toBe(true),
        );
        for (const [action, object, size] of steps) {
          if (action === 'delete') expect(cache.delete(object)).toBe(held.delete(object));
          else if (action === 'resize') cache.resize(unit === 'bytes' ? 4 * object : size % 12);
          else if (held.has(object)) cache.touch(cache.find(object));
          else if (cache.insert(object, size)) held.set(object, weight(size));
          else expect(weight(size)).toBeGreaterThan(cache.capacity);
          if (cache.used > cache.capacity) throw new Error('over capacity');
        }
        expect(new Set(cache.objects())).toEqual(new Set(held.keys()));
        expect(cache.used).toBe([...held.values()].reduce((sum, one) => sum + one, 0));
      }),
      { seed: 2, numRuns: 40 },
    );
  });
});

test('random eviction hits as FIFO does on independent requests, as theory says', () => {
  const [zipf, random] = [new Zipf(1000, 0.8), seededRandom(3)];
  const objects = Array.from({ length: 100_000 }, () => zipf.rank(random()));
  const [byChance, inOrder] = ['random', 'fifo'].map((name) => missesOf(cacheOf(name, 50), objects));
  expect(byChance).not.toBe(inOrder);
  expect(Math.abs(byChance - inOrder) / objects.length).toBeLessThan(0.005);
});

test('Belady refuses to run without a future', () => {
  const options = { capacity: { amount: 1, unit: 'objects' }, eviction: evictions.choose('belady') };
  expect(() => new Cache(options)).toThrow(/only in a replay/);
});

describeWith({ data: ['requests'] }, "libCacheSim's misses on the CloudPhysics trace", () => {
  const files = ['cloudPhysicsIO.oracleGeneral.bin', 'cloudPhysicsIO.txt'].map((file) => dataPath(`requests/${file}`));
  const missesIn = async (requests, eviction) =>
    (await replay({ requests, eviction, cacheSize: [1000, 5000] })).results.map((run) => run.requests - run.hits);

  test.each([
    ['lru', 94_823, 91_527],
    ['fifo', 95_520, 91_581],
    ['lfu', 95_562, 89_798],
    ['s3-fifo', 94_017, 85_382],
    ['s3-fifo:threshold=1', 93_919, 84_738],
    ['sieve', 93_975, 89_798],
    ['belady', 87_025, 71_311],
  ])('%s, to the request, from both encodings', async (eviction, ...misses) => {
    for (const file of files) expect(await missesIn(file, eviction)).toEqual(misses);
  });

  // libCacheSim counts and ages differently from the paper, so the close check is against the paper's rules.
  test('w-tinylfu is within 0.01 of the paper with exact counts, and within 0.02 of libCacheSim', async () => {
    const { objects } = await readRequests([files[0]]);
    const ours = await missesIn(files[0], 'w-tinylfu');
    for (const [index, [size, theirs]] of [
      [1000, 94_913],
      [5000, 88_131],
    ].entries()) {
      expect(Math.abs(ours[index] - exactWTinyLfuMisses(objects, size)) / objects.length).toBeLessThan(0.01);
      expect(Math.abs(ours[index] - theirs) / objects.length).toBeLessThan(0.02);
    }
  });
});
