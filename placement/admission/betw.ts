import { defineAdmission } from '../admission.js';

/** Betweenness is a sum of fractions, so equal values can differ in their last digits. */
export const BETWEENNESS_TIE = 1 + 1e-9;

export const betw = defineAdmission({
  name: 'betw',
  summary: 'only the most central cache on the way back keeps a copy; among equals, the one nearest the client',
  credit: 'Chai, He, Psaras and Pavlou, 2012',
  create: ({ view }) => ({
    admits(answer, step) {
      let best = 0;
      for (let other = 1; other < answer.servedAt; other++) {
        if (view.betweenness(answer.nodeAt(other)) > view.betweenness(answer.nodeAt(best)) * BETWEENNESS_TIE)
          best = other;
      }
      return best === step;
    },
  }),
});
