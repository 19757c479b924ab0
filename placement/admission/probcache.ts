import { type Answer, defineAdmission } from '../admission.js';
import type { NetworkView } from '../network-view.js';

function psarasChance(view: NetworkView, answer: Answer, step: number, window: number, isSteep: boolean): number {
  const { servedAt } = answer;
  const caches = servedAt + (view.capacity(answer.nodeAt(servedAt)) > 0 ? 1 : 0);
  let room = 0;
  for (let other = 0; other <= step + 1; other++) room += view.capacity(answer.nodeAt(other));
  const timesIn = room / (window * view.capacity(answer.nodeAt(step)));
  const nearness = (servedAt - step) / caches;
  return timesIn * (isSteep ? nearness ** caches : nearness);
}

export const probCache = defineAdmission({
  name: 'probcache',
  summary: 'keeps a copy by chance, the likelier the nearer the client and the more room is left on the path',
  credit: 'Psaras, Chai and Pavlou, 2012 and 2014',
  parameters: {
    window: { summary: 'the target time window', default: 10, min: 0.001, max: 1e6 },
    form: {
      summary: 'as in the 2014 paper and Icarus, as in 2012, or as simplified by Williams or by Bernardini',
      default: '2014',
      choices: ['2012', '2014', 'williams', 'bernardini'],
    },
    k: { summary: "the chance at the client's edge, in Bernardini's form", default: 1, min: 0, max: 1 },
  },
  create({ view, random }, { window, form, k }) {
    if (form === 'bernardini') return { admits: ({ servedAt }, step) => random() < k * (1 - step / servedAt) };
    if (form === 'williams') {
      return { admits: ({ servedAt }, step) => random() < ((1 - step / servedAt) * (step + 1)) / window };
    }
    const isSteep = form === '2014';
    return { admits: (answer, step) => random() < psarasChance(view, answer, step, window, isSteep) };
  },
});
