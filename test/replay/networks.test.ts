import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { prepareExperiment } from '../../replay/experiment.js';
import { replay } from '../../replay/replay.js';
import { zipfShare } from '../../traces/generators/zipf.js';
import { byHand } from './by-hand.js';

const run = async (scenario) => (await replay(scenario)).results[0];

describe('nearest-replica routing', () => {
  function servedBy(links, holders, routing, seed) {
    const { put, ask, hitsAt } = byHand(links, { strategy: 'none', routing, seed });
    put(holders, 'x');
    ask('A', 'x');
    return hitsAt();
  }

  test('leaves the way to the origin for a nearer copy, and not for a farther one', () => {
    expect(servedBy('A-B A-Y Y-Z', 'BZ', 'nearest')).toBe('B');
    expect(servedBy('A-B A-Y Y-Z', 'BZ', 'shortest')).toBe('Z');
    expect(servedBy('A-B B-C C-D A-Z', 'D', 'nearest')).toBe('');
  });

  test('a tie with the origin goes where it is told', () => {
    expect(['nearest', 'nearest:ties=origin'].map((routing) => servedBy('A-B B-C A-Z', 'C', routing))).toEqual([
      'C',
      '',
    ]);
  });

  test.each(['A-B-9 A-C-1 C-D-1 A-Z-1', 'A-B-9 A-C-1 C-D-1 A-Z-1 B-Z-1'])(
    'by delay, two fast links beat a slow one (%s)',
    (links) => {
      expect(['nearest', 'nearest:by=delay'].map((routing) => servedBy(links, 'BD', routing))).toEqual(['B', 'D']);
    },
  );

  test('equally near copies are chosen evenly', () => {
    const { put, ask, hitsAt } = byHand('A-B A-C A-D A-Z', { strategy: 'none', routing: 'nearest' });
    put('BCD', 'x');
    ask('A', ...Array(900).fill('x'));
    for (const node of 'BCD') expect(Math.abs(hitsAt().split(node).length - 1 - 300)).toBeLessThan(45);
  });

  test('a copy that is gone when the request comes is made up for by the origin', () => {
    const network = byHand('A-B A-Z', { strategy: 'lce', routing: 'nearest', mode: 'timed' });
    network.put('B', 'x');
    network.send('A', 'x');
    network.drop('B', 'x');
    network.ask('Z', 'y');
    expect(network.figures()).toMatchObject({ requests: 2, hits: 0, originRequests: 2 });
  });

  test('whatever the policies, every request is answered once and the directory stays true', async () => {
    const choices = fc.record({
      topology: fc.constantFrom('bus', 'tree:extra=0.5', 'torus', 'generated:caches=12'),
      strategy: fc.constantFrom('lce', 'tfc', 'mpc:threshold=2', 'magic', 'cl4m'),
      routing: fc.constantFrom('nearest', 'nearest:by=delay', 'shortest', 'hash', 'edge'),
      originAt: fc.constantFrom('behind', 'inside'),
      origins: fc.constantFrom(1, 4),
      cacheSize: fc.constantFrom(1, 3, '250kB'),
      seed: fc.nat(1000),
    });
    await fc.assert(
      fc.asyncProperty(choices, async (choice) => {
        const { runs } = await prepareExperiment({
          ...choice,
          mode: 'timed',
          workload: 'zipf:objects=30:requests=800:rate=200',
        });
        const simulation = runs[0].start();
        while (simulation.advance(1e6));
        expect(simulation.figures().requests).toBe(800);
        const { network } = simulation.world;
        for (let object = 1; object <= 30; object++) {
          const holders = [...network.stores.keys()].filter((node) => network.holds(node, object));
          expect(network.holders(object).toSorted((a, b) => a - b)).toEqual(holders);
        }
      }),
      { seed: 1, numRuns: 60 },
    );
  });
});

describe('measures', () => {
  test.each([
    ['bus', 5.5],
    ['tree:levels=4', 4],
  ])('without caching, the hop count on %s is %d', async (topology, hopCount) => {
    expect(await run({ topology, strategy: 'none', workload: 'zipf:requests=1000' })).toMatchObject({
      hopCount,
      stretch: 1,
    });
  });

  test("Bernardini's Fig. 3.6: one request on three links, answered by the third node", () => {
    const { put, ask, figures } = byHand('A-B B-C C-D', { strategy: 'lce', inside: true });
    put('C', 'x');
    ask('A', 'x');
    expect(figures()).toMatchObject({ lookupHitRatio: 1 / 3, hitRatio: 1, stretch: 2 / 3, diversity: 1 / 3 });
  });

  test('each figure of a small run', () => {
    const traffic = { effortOf: [0, 1], systems: new Map([[0, 'other']]) };
    const { ask, figures } = byHand('A-B B-C', { strategy: 'lcd', traffic });
    // These walk 3, 2, 1 and 1 links, of 3, 3, 3 and 1 to the origin.
    ask('A', 'x', 'x', 'x');
    ask('C', 'y');
    expect(figures()).toMatchObject({
      hopCount: (2 + 1) / 2,
      stretch: 7 / 10,
      innerHitRatio: 2 / 4,
      lookupHitRatio: 2 / 9,
      cachingOperations: 4,
      cacheEfficiency: 2 / 3 / 4,
      diversity: 2 / 4,
      fairness: 1,
      meanLinkBytes: 7 / 3,
      interSystemBytes: 3 + 2,
      downloadEffort: { 0: 6 / 9, 1: 1 },
    });
  });

  test('fairness falls to 1/N when one node carries everything', async () => {
    const scenario = { topology: 'line:caches=4', workload: 'zipf:objects=1:requests=10', warmup: 1, effortOf: 1 };
    expect(await run(scenario)).toMatchObject({ fairness: 1 / 4, meanLinkBytes: 0, downloadEffort: { 1: 0 } });
  });

  test('the popularity that the theses quote', () => {
    expect(zipfShare(154, 1e5, 1.4)).toBeGreaterThan(0.9);
    expect(zipfShare(6000, 1e8, 1.5)).toBeCloseTo(0.9902, 4);
    expect([zipfShare(1, 1e6, 1.1), zipfShare(1000, 1e6, 1.1)].map((share) => share.toFixed(3))).toEqual([
      '0.124',
      '0.690',
    ]);
    expect([7476, 7477].map((top) => zipfShare(top, 1e4, 0.65) >= 0.9)).toEqual([false, true]);
  });
});

describe('scenario keys', () => {
  const small = { topology: 'tree', workload: 'zipf:objects=200:requests=3000', cacheSize: 5 };

  test('origins stand at so many nodes, by the seed, and the hop ratio follows them', async () => {
    const homesOf = async (seed) => {
      const { network } = (await prepareExperiment({ ...small, origins: 3, seed })).runs[0].start().world;
      return [...new Set(Array.from({ length: 200 }, (_, object) => network.homeOf(object)))].sort();
    };
    expect((await homesOf(1)).length).toBe(3);
    expect(await homesOf(2)).not.toEqual(await homesOf(1));
    expect(await run({ ...small, origins: 13, strategy: 'none' })).toMatchObject({ hopDistanceRatio: 1, stretch: 1 });
  });

  test('only the requesters ask', async () => {
    const { caches } = await run({ ...small, requesters: 2 });
    expect(caches.filter(({ tier, requests }) => tier === 'edge' && requests > 0).length).toBe(2);
  });

  test('a tier or a node can have its own size, admission and volatility limit', async () => {
    const hits = async (changes) => (await run({ ...small, ...changes })).caches.map((cache) => cache.hits);
    const edgeOnly = await hits({ strategy: 'edge' });
    expect(await hits({ nodes: { regional: { cacheSize: 0 }, gateway: { cacheSize: 0 } } })).toEqual(edgeOnly);
    expect(await hits({ strategy: 'none', nodes: { edge: { admission: 'lce' }, 13: { volatility: 0 } } })).toEqual(
      edgeOnly.with(12, 0),
    );
    const half = await run({
      workload: 'zipf:objects=400:alpha=0:requests=8000',
      cacheSize: 400,
      nodes: { edge: { volatility: 128 } },
    });
    expect(Math.abs(half.cachingOperations - 200)).toBeLessThan(30);
  });

  test('prefilled caches begin full, at no caching operation', async () => {
    const scenario = { workload: 'zipf:objects=10:requests=100', prefill: 'random', strategy: 'none' };
    expect(await run({ ...scenario, cacheSize: 50 })).toMatchObject({ hitRatio: 1, cachingOperations: 0 });
  });

  test('a stable warm-up waits for full caches and then a minute, and the duration follows it', async () => {
    const scenario = {
      workload: 'zipf:objects=1e6:alpha=0:rate=10:requests=1e9',
      warmup: 'stable',
      duration: 100,
      cacheSize: 1000,
    };
    const { warmupSeconds, requests } = await run(scenario);
    expect(Math.abs(warmupSeconds - 160)).toBeLessThan(10);
    expect(Math.abs(requests - 1000)).toBeLessThan(100);
    expect((await run({ ...scenario, strategy: 'none', warmup: 'stable:limit=300' })).warmupSeconds).toBeCloseTo(
      300,
      0,
    );
  });

  test('a file in chunks behaves as the file would in a cache so much smaller', async () => {
    const scenario = { ...small, strategy: 'mpc', originAt: 'inside' };
    const files = await run(scenario);
    const chunks = await run({ ...scenario, workload: `${small.workload}:chunks=4`, cacheSize: 20 });
    expect([chunks.requests, chunks.hits, chunks.cachingOperations]).toEqual(
      [files.requests, files.hits, files.cachingOperations].map((count) => 4 * count),
    );
  });

  test('a Mandelbrot shift changes the weights', async () => {
    const { hitRatio } = await run({ workload: 'zipf:objects=2:alpha=1:shift=-0.75:requests=20000', cacheSize: 1 });
    expect(hitRatio).toBeCloseTo((5 / 6) ** 2 + (1 / 6) ** 2, 1.7);
  });

  test.each([
    [{ origins: 2 }, 'origins is 2, but the topology has room for 1'],
    [{ nodes: { egde: {} } }, 'no tier or node is called "egde"'],
    [{ nodes: { edge: { cacheSize: '1MB' } } }, 'counts bytes, while the other caches count objects'],
    [{ nodes: { edge: { admission: 'fcc' } } }, 'unknown admission policy "fcc"'],
    [{ requesters: 1, mobility: 'random-waypoint' }, 'says where the clients are'],
    [{ prefill: 'random', workload: 'sonetor' }, 'this workload has none'],
    [{ prefill: 'random', eviction: 'belady' }, 'must begin with empty caches'],
    [{ warmup: 'stable:share=2' }, 'stable:share must be a number from 0 to 1'],
  ])('refuses %j', (scenario, message) => expect(replay(scenario)).rejects.toThrow(message));
});
