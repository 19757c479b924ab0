import type { Study } from '../study.js';
import { commonScenario } from './bernardini/common-scenario.js';
import { mostPopular } from './bernardini/most-popular.js';
import { ROUGHLY } from './bernardini/networks.js';
import { popularityShift } from './bernardini/popularity-shift.js';
import { sociallyAware } from './bernardini/socially-aware.js';
import { inTurn, Runner } from './runner.js';

const NOTES = [
  `The thesis leaves much unstated, so agreement is in order or direction, or within ${ROUGHLY} of a share (0.02 for MPC's stretch).`,
  'Each setting is one run, and the common scenario takes two of its four networks. All requests are synthetic, and so ' +
    'are all graphs but Abilene and Facebook: they match the originals in size alone.',
  'The cap on visits was fitted to the number of activities, so that number is no independent check.',
];

export const bernardini: Study = {
  name: 'bernardini',
  summary: 'five on-path strategies compared, MPC, SACS and the SONETOR workload',
  credit: 'Bernardini, 2015',
  async run(options) {
    const runner = new Runner(options, options.quick ? 7 : 302);
    const parts = await inTurn([commonScenario, mostPopular, sociallyAware, popularityShift], (part) => part(runner));
    return { findings: parts.flat(), notes: [...NOTES, ...runner.notes] };
  },
};
