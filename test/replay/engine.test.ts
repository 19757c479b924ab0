import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { replay } from '../../replay/replay.js';
import { scratchFile } from '../support/scratch.js';
import { associationFile, tour } from '../support/traces.js';

const link = (delay, bandwidth = 'unlimited') => ({ delay, bandwidth });
const free = { access: link(0), internal: link(0), origin: link(0) };
const run = async (scenario) => (await replay(scenario)).results[0];
const keys = (...names) => scratchFile('keys.txt', names.join('\n'));

describe('links', () => {
  test('a miss takes each delay twice and each transmission once; a hit only those of the access link', async () => {
    const links = {
      access: link('1ms', '80Mbit/s'),
      internal: link('2ms', '40Mbit/s'),
      origin: link('10ms', '8Mbit/s'),
    };
    for (const mode of ['timed', 'instant']) {
      const scenario = { requests: keys(1, 1), workload: 'recorded:rate=1', topology: 'line:caches=2', links, mode };
      const { delayMs } = await run({ ...scenario, objectSize: '100kB' });
      expect(delayMs.p50).toBeCloseTo(2 + 10, 6);
      expect(delayMs.p99).toBeCloseTo(2 + 10 + (4 + 20) + (20 + 100), 6);
    }
  });

  test('answers queue on a link', async () => {
    const links = { ...free, origin: link(0, '8Mbit/s') };
    const { delayMs } = await run({
      requests: keys(1, 2, 3),
      workload: 'recorded:rate=10',
      objectSize: '1MB',
      links,
      mode: 'timed',
    });
    expect(delayMs.mean).toBeCloseTo((1000 + 1900 + 2800) / 3, 6);
  });

  test('requests for what is already on its way wait for it, and are not hits', async () => {
    const scenario = {
      requests: keys(1, 1, 1, 1),
      workload: 'recorded:rate=10',
      links: { ...free, origin: link('125ms') },
    };
    expect(await run({ ...scenario, mode: 'timed' })).toMatchObject({
      requests: 4,
      hits: 1,
      merged: 2,
      originRequests: 1,
    });
    expect(await run({ ...scenario, mode: 'instant' })).toMatchObject({ hits: 3, merged: 0, originRequests: 1 });
  });

  test.each(['lce', 'cachepop', 'hash-routing'])('with no delay, timed and instant %s agree', async (strategy) => {
    const scenario = { topology: 'mesh', workload: 'zipf:requests=20000', links: free, strategy };
    expect(await run({ ...scenario, mode: 'timed' })).toEqual(await run({ ...scenario, mode: 'instant' }));
  });

  test('every request is answered once, by a store, a fetch under way or the origin', async () => {
    const topologies = ['single', 'line:clients=all', 'tree', 'mesh:rows=4', 'hybrid'];
    const choices = fc.record({
      topology: fc.constantFrom(...topologies),
      strategy: fc.constantFrom('none', 'lce', 'lcd', 'betw', 'edge', 'hash-routing'),
      cacheSize: fc.constantFrom(1, 3, '250kB'),
      seed: fc.nat(1000),
    });
    await fc.assert(
      fc.asyncProperty(choices, async (choice) => {
        const result = await run({ ...choice, mode: 'timed', workload: 'zipf:objects=30:requests=1500:rate=200' });
        expect([result.requests, result.hits + result.merged + result.originRequests]).toEqual([1500, 1500]);
        expect(result.merged).toBeGreaterThan(0);
      }),
      { seed: 1, numRuns: 40 },
    );
  });
});

describe('measures', () => {
  test('the warm-up is played but not counted', async () => {
    const scenario = { requests: keys(1, 2, 1, 2, 3), workload: 'recorded:rate=1' };
    expect(await run({ ...scenario, warmup: 2 })).toMatchObject({ requests: 3, hits: 2, originRequests: 1 });
    expect(await run({ ...scenario, warmup: '3.5s' })).toMatchObject({ requests: 2, hits: 1 });
    await expect(run({ ...scenario, warmup: 5 })).rejects.toThrow(/nothing was measured/);
  });

  test('byte hit ratio weighs by size, and an object too large to keep is still delivered', async () => {
    const record = ([id, size]) => {
      const bytes = Buffer.alloc(24);
      bytes.writeUInt32LE(id, 4);
      bytes.writeUInt32LE(size, 12);
      bytes.writeBigInt64LE(-1n, 16);
      return bytes;
    };
    const requests = scratchFile(
      'a.oracleGeneral.bin',
      Buffer.concat(
        [
          [1, 100],
          [2, 900],
          [1, 100],
          [2, 900],
        ].map(record),
      ),
    );
    expect(await run({ requests, cacheSize: '500B' })).toMatchObject({
      hitRatio: 0.5 / 2,
      byteHitRatio: 0.05,
      originBytes: 1900,
    });
  });

  test('hop distance is 0 at the edge and 1 at the origin', async () => {
    const result = await run({ requests: keys(1, 1, 1), topology: 'line:caches=2', strategy: 'lcd' });
    expect(result.hopDistanceRatio).toBeCloseTo((1 + 0.5 + 0) / 3, 12);
    expect(result.tiers).toMatchObject({ edge: { hitRatio: 1 / 3 }, gateway: { hitRatio: 0.5 } });
  });

  test('diversity is the share of the cache in each band of ranks', async () => {
    const { tiers } = await run({ workload: 'zipf:objects=15:alpha=0:requests=100000', cacheSize: 10 });
    expect(tiers.edge.diversity.map((share) => Number(share.toFixed(1)))).toEqual([0.7, 0.3, 0]);
  });

  test('a seed fixes the run', async () => {
    const scenario = {
      mobility: 'random-waypoint:clients=5:duration=900',
      workload: 'campus',
      strategy: 'roam',
      eviction: 'random',
    };
    expect(await run(scenario)).toEqual(await run(scenario));
    expect(await run(scenario)).not.toEqual(await run({ ...scenario, seed: 2 }));
  });

  test('Belady bounds every policy at each edge, and refuses where it could not', async () => {
    const scenario = { topology: 'tree', strategy: 'edge', workload: 'zipf:requests=20000' };
    const { results } = await replay({ ...scenario, eviction: 'belady,lru,lfu,sieve,s3-fifo,w-tinylfu' });
    for (const other of results.slice(1)) expect(results[0].hits).toBeGreaterThan(other.hits);
    await expect(run({ ...scenario, strategy: 'lce', eviction: 'belady' })).rejects.toThrow(/--topology single/);
  });
});

describe('handovers', () => {
  test('a client plays a segment as it comes, then one every four seconds until it leaves or the gap runs out', async () => {
    const mobility = associationFile([
      [0, 'a', 'A'],
      [0, 'b', 'A'],
      [40, 'a', 'OFF'],
    ]);
    expect(await run({ mobility, gap: 100, strategy: 'none' })).toMatchObject({
      requests: 1 + 10 + (1 + 25),
      deliveredBytes: 37e6,
    });
  });

  test('an answer lost to a handover is asked for again after the outage, and counts once', async () => {
    const mobility = associationFile([
      [0, 'a', 'A'],
      [1, 'a', 'B'],
      [2.9, 'a', 'OFF'],
    ]);
    const links = { ...free, access: link('600ms'), origin: link('100ms') };
    const result = await run({ mobility, links, outage: '500ms', strategy: 'lce' });
    expect(result).toMatchObject({
      requests: 1,
      retransmissions: 1,
      oneHopHitRatio: 0,
      threeHopHitRatio: 1,
      retransmissionHops: 2,
    });
    expect(result.firstRequestDelayMs.mean).toBeCloseTo(1000 + 500 + 1200, 3);
  });

  const shuttle = () => associationFile(tour('a', ['A', 'B'], { laps: 5, stay: 42 }));

  test('only prediction makes a handover seamless; a fetch on arrival helps the first request', async () => {
    const { results } = await replay({ mobility: shuttle(), strategy: 'lce,reactive,ng-cachepop,oracle' });
    expect(results.map((result) => result.seamlessRatio)).toEqual([0, 0, 8 / 9, 1]);
    expect(results.slice(0, 2).map((result) => result.firstRequestHitRatio)).toEqual([0, 1]);
    expect(results[1].prefetchBytes).toBe(9e6);
    expect(results[3].overhead).toBeLessThan(results[2].overhead / 4);
  });

  test.each(['campus', 'mesh', 'hybrid', 'line:clients=all'])(
    'on %s, a push to three neighbours leaves the origin once',
    async (topology) => {
      const mobility = associationFile(tour('a', ['A', 'B', 'A', 'C', 'A', 'D', ...Array(50).fill('A')], { stay: 42 }));
      const result = await run({ mobility, topology, strategy: 'ng-cachepop' });
      expect(result.overhead).toBeGreaterThan(topology === 'campus' ? 2.5 : 1);
      // The segment read ahead as the client leaves is the only one fetched in vain.
      expect(result.originRequests).toBeLessThanOrEqual(result.requests + 1 + result.handovers);
    },
  );

  test('with a warning, NG-CachePop pushes only just before a handover', async () => {
    const [always, warned] = await Promise.all(
      [0, 5].map((warning) => run({ mobility: shuttle(), strategy: 'ng-cachepop', warning })),
    );
    expect(warned.seamlessRatio).toBe(always.seamlessRatio);
    expect(warned.overhead).toBeLessThan(always.overhead / 3);
  });

  test('a warning longer than a stay still covers the handover that ends it', async () => {
    const mobility = associationFile(
      Array.from({ length: 20 }, (_, step) => [100 * (step >> 1) + 15 * (step % 2), 'a', 'AB'[step % 2]]),
    );
    for (const warning of [10, 30])
      expect((await run({ mobility, gap: 200, warning, strategy: 'ng-cachepop' })).seamlessRatio).toBe(18 / 19);
  });

  test('the oracle also covers a handover that follows a disconnection', async () => {
    const mobility = associationFile(
      [0, 1, 2, 3].flatMap((step) => tour('a', ['AB'[step % 2]], { start: 100 * step, stay: 80 })),
    );
    expect(await run({ mobility, strategy: 'oracle' })).toMatchObject({ handovers: 3, seamlessRatio: 1 });
  });

  test('a player stalls when its buffer cannot cover an outage, and for the time left uncovered', async () => {
    const scenario = {
      mobility: associationFile(tour('a', ['A', 'B'], { stay: 42 })),
      links: free,
      outage: 10,
      strategy: 'none',
    };
    const short = await run({ ...scenario, workload: 'roaming:buffer=2' });
    // The segment due at 42-46 s comes at 52 s.
    expect(short.stalls).toBe(1);
    expect(short.stallSeconds).toBeGreaterThanOrEqual(4);
    expect(short.stallSeconds).toBeLessThanOrEqual(8);
    expect((await run({ ...scenario, workload: 'roaming:buffer=10' })).stalls).toBe(0);
  });

  test('nobody can prefetch a live segment before it is published', async () => {
    const mobility = 'random-waypoint:clients=40:duration=1200';
    const { seamlessRatio, firstRequestHitRatio } = await run({
      mobility,
      workload: 'campus:live=1:video=0',
      strategy: 'oracle',
    });
    expect(seamlessRatio).toBeGreaterThan(0.3);
    expect(seamlessRatio).toBeLessThan(0.7);
    expect(firstRequestHitRatio).toBeGreaterThan(0.85);
  });

  test('grouping access points into edges leaves only the handovers between edges', async () => {
    const mobility = associationFile(tour('a', ['Lib-AP1', 'Lib-AP2', 'Gym-AP1', 'Gym-AP2']));
    const map = scratchFile('edges.csv', 'AP Name;Edge\nLib-AP1;north\nLib-AP2;north\nGym-AP1;north\n');
    const counts = [];
    for (const grouping of [{}, { edges: 'building' }, { edgePattern: 'AP(\\d)' }, { edges: map }]) {
      const { topology, results } = await replay({ mobility, strategy: 'none', ...grouping });
      counts.push([topology.edges, results[0].handovers]);
    }
    expect(counts).toEqual([
      [4, 3],
      [2, 1],
      [2, 3],
      [2, 1],
    ]);
    await expect(run({ mobility, edgePattern: 'Hall' })).rejects.toThrow(/fits none of the access points/);
    const twice = scratchFile('edges.csv', 'ap,edge\nLib-AP1,north\nLib-AP1,south\n');
    await expect(run({ mobility, edges: twice })).rejects.toThrow(/edges.csv:3: listed twice/);
  });
});
