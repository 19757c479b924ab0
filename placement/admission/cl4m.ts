import { defineAdmission } from '../admission.js';
import { BETWEENNESS_TIE } from './betw.js';

export const cl4m = defineAdmission({
  name: 'cl4m',
  summary: 'as betw, but centrality is among the caches alone, and all that tie keep a copy',
  credit: 'Chai, He, Psaras and Pavlou, 2012, as Bernardini, 2015 describes it',
  parameters: {
    serving: {
      summary: 'whether the node that answered counts as one of those crossed',
      default: 'no',
      choices: ['no', 'yes'],
    },
  },
  create: ({ view }, { serving }) => ({
    admits(answer, step) {
      const own = view.cacheBetweenness(answer.nodeAt(step)) * BETWEENNESS_TIE;
      const steps = answer.servedAt + (serving === 'yes' ? 1 : 0);
      for (let other = 0; other < steps; other++) if (view.cacheBetweenness(answer.nodeAt(other)) > own) return false;
      return true;
    },
  }),
});
