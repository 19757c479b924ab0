import type { Scenario } from '../../replay/scenario.js';
import { type Finding, near, type Study } from '../study.js';
import { Runner } from './runner.js';

/** Hits of 400,000 requests in Icarus 0.8.1 on the tree and on the path, and how far chance or ties can move them. */
const HITS: [strategy: string, routing: string | undefined, onTree: number, onPath: number, leeway: number][] = [
  ['lce', undefined, 86_416, 64_138, 0],
  ['lcd', undefined, 124_739, 138_101, 0],
  ['lcd', 'nearest:by=delay', 164_890, 138_101, 800],
  ['hash-routing', undefined, 193_650, 132_886, 0],
  ['lce', 'nearest:by=delay', 150_232, 64_138, 800],
  ['betw', undefined, 124_739, 127_117, 0],
  ['edge', undefined, 62_919, 62_732, 0],
  ['probcache', undefined, 122_220, 136_923, 2000],
  ['random:p=0.5', undefined, 94_828, 89_442, 2000],
];

const path: Scenario = { topology: 'line:caches=5' };

export const icarus: Study = {
  name: 'icarus',
  summary: "the Icarus simulator's hits on the same requests, on a tree of 13 caches and a path of 5",
  credit: 'Saino, Psaras and Pavlou, 2014',
  async run(options) {
    const runner = new Runner(options, options.quick ? 4 : 2 * HITS.length);
    const findings: Finding[] = [];
    for (const [strategy, routing, onTree, onPath, leeway] of options.quick ? HITS.slice(0, 4) : HITS) {
      const check = async (shape: string, changes: Scenario, hits: number, tolerance: number) => {
        const run = await runner.run('icarus-tree', strategy, { ...changes, routing });
        findings.push(near(`${shape}, ${run.strategy}: hits`, hits, run.hits, tolerance));
      };
      await check('tree', {}, onTree, leeway);
      // On a path no two copies are equally near.
      if (!options.quick) await check('path', path, onPath, routing ? 0 : leeway);
    }
    const notes = [
      'Agreement is to the request; within 0.002 of the hit ratio where ties fall differently, and 0.005 where coins do.',
    ];
    return { findings, notes };
  },
};
