import type { Scenario } from '../../replay/scenario.js';
import { type Finding, near, type Study, within } from '../study.js';
import { inTurn, Runner } from './runner.js';

const RATIO = 0.02;

const CAUSES = {
  cacheAll:
    'an LRU cache of 100 hits 0.157 under the stated workload, as Icarus confirms, so 0.07 cannot come from it. ' +
    'Fewer hits would also give the longer hop distances.',
  line: "CachePop starts slowly, so its mean depends on the length of the run; the thesis does not give the line's length.",
  race: 'with a mobile part of 10, a hit is a race with the outage, and depends on the tracks, which the thesis does not name.',
  survival:
    'without prefetch a copy is found only while it survives in a shared router, which depends on the unstated outage.',
  probCache: "the thesis does not give ProbCache's form or window.",
};

async function onDemand(runner: Runner): Promise<Finding[]> {
  const run = (strategy: string) => runner.run('fang/on-demand', strategy, runner.quick ? { mode: 'instant' } : {});
  const [cachePop, probCache, cacheAll] = await inTurn(['cachepop', 'probcache', 'lce'], run);
  const edgeHits = ({ tiers }: typeof cachePop) => tiers.edge?.hitRatio ?? 0;
  const findings = [
    near('4.4.3, cachepop: edge hit ratio', 0.24, edgeHits(cachePop), RATIO),
    near('4.4.3, probcache: edge hit ratio', 0.14, edgeHits(probCache), RATIO),
    near('4.4.3, lce: edge hit ratio', 0.07, edgeHits(cacheAll), RATIO, { note: CAUSES.cacheAll }),
    within("4.4.3, cachepop: the top 100's share of an edge", [0.6, 1], cachePop.tiers.edge?.diversity?.[0] ?? 0),
    within('4.4.3, cachepop: hop distance ratio', [0, 0.7], cachePop.hopDistanceRatio),
    near('4.4.3, probcache: hop distance ratio', 0.83, probCache.hopDistanceRatio, RATIO, { note: CAUSES.probCache }),
  ];
  for (const strategy of runner.quick ? ['lce'] : ['lce', 'random:p=0.5', 'random:p=0.75', 'betw']) {
    const { hopDistanceRatio } = await run(strategy);
    findings.push(
      within(`4.4.3, ${strategy}: hop distance ratio`, [0.85, 0.9], hopDistanceRatio, { note: CAUSES.cacheAll }),
    );
  }
  const [edge, next] = (await runner.run('fang/line', 'cachepop:xm=10')).caches;
  return [
    ...findings,
    near('4.3, line, Xm 10: edge hit ratio', 0.23, edge.hits / edge.requests, RATIO, { note: CAUSES.line }),
    near('4.3, line, Xm 10: hit ratio of the next cache', 0.06, next.hits / next.requests, RATIO, {
      note: CAUSES.line,
    }),
  ];
}

const linksOf = (delay: string): Scenario => {
  const link = { delay, bandwidth: 'unlimited' };
  return { links: { access: link, internal: link, origin: link } };
};

/** What the thesis leaves unstated, changed one at a time. */
const VARIATIONS: Record<string, Scenario> = {
  'other tracks (seed 2)': { seed: 2 },
  'other tracks (seed 3)': { seed: 3 },
  'other tracks (seed 4)': { seed: 4 },
  'an outage of 100 ms': { outage: '100ms' },
  'an outage of 400 ms': { outage: '400ms' },
  'a warning of 50 ms': { warning: '50ms' },
  'a warning of 5 s': { warning: '5s' },
  'links of 5 ms': linksOf('5ms'),
  'links of 20 ms': linksOf('20ms'),
};

async function handovers(runner: Runner, mobility: string): Promise<Finding[]> {
  // On-demand requests never touch the mobile part, so leaving them out changes nothing here and halves the work.
  const run = (part: number, changes: Scenario = {}) =>
    runner.run('fang/handover', `ng-cachepop:mobile=${part / 100}`, {
      mobility,
      workload: 'real-time:rate=0.001',
      ...changes,
    });
  const users = (clients: number) => ({ loop: { clients, tracks: 4, duration: 4000, speed: 10 } });
  const findings = [
    near('5.5.3, 50 users, mobile part 10: one-hop hit', 0.55, (await run(10)).oneHopHitRatio, 0.05, {
      note: CAUSES.race,
    }),
    within('5.5.3, 50 users, mobile part 20: one-hop hit', [0.8, 1], (await run(20)).oneHopHitRatio),
    within('5.5.3, 50 users, mobile part 30: one-hop hit', [0.9, 1], (await run(30)).oneHopHitRatio),
    within('5.5.3, 25 users, mobile part 40: one-hop hit', [0.95, 1], (await run(40, users(25))).oneHopHitRatio),
    within('5.5.3, 100 users, mobile part 40: hops', [1, 1.5], (await run(40, users(100))).retransmissionHops),
  ];
  for (const [name, changes] of Object.entries(VARIATIONS)) {
    const { oneHopHitRatio, retransmissions } = await run(10, changes);
    runner.notes.push(
      `With ${name}, a mobile part of 10 hits ${oneHopHitRatio.toFixed(2)} of ${retransmissions} retransmissions.`,
    );
  }
  return findings;
}

async function besideRealTime(runner: Runner, mobility: string): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [strategy, published] of Object.entries({ lce: 0.18, 'random:p=0.5': 0.1, probcache: 0.1, cachepop: 0 })) {
    const { threeHopHitRatio, oneHopHitRatio } = await runner.run('fang/no-prefetch', strategy, { mobility });
    findings.push(
      near(`5.1, ${strategy}: hit within three hops`, published, threeHopHitRatio, RATIO, { note: CAUSES.survival }),
    );
    if (strategy === 'lce') findings.push(near('5.1, lce: one-hop hit', 0.03, oneHopHitRatio, RATIO));
  }
  const [split, probCache] = await inTurn(['ng-cachepop', 'probcache'], async (strategy) => {
    return (await runner.run('fang/mixed', strategy, { mobility })).tiers.edge?.onDemandHitRatio ?? 0;
  });
  return [
    ...findings,
    near('5.5.3, 100 users, ng-cachepop: on-demand hit ratio', 0.43, split, RATIO),
    within('5.5.3, 100 users, probcache: on-demand hit ratio', [0, 0.2], probCache, { note: CAUSES.probCache }),
  ];
}

export const fang: Study = {
  name: 'fang',
  summary: 'CachePop on 13 routers, and NG-CachePop with users who walk the NCSU campus',
  credit: 'Fang, 2013',
  async run(options) {
    const runner = new Runner(options, options.quick ? 4 : 27);
    const findings = await onDemand(runner);
    const mobility = !options.quick && runner.dataSet('gps/NCSU', 'the moving users are left out');
    if (mobility) findings.push(...(await handovers(runner, mobility)), ...(await besideRealTime(runner, mobility)));
    const tolerance = `Agreement is within ${RATIO}; 0.05 for a one-hop hit given as "about" or "close to".`;
    return { findings, notes: [tolerance, ...runner.notes] };
  },
};
