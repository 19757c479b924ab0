import { defineAdmission } from '../admission.js';

export const probCache = defineAdmission({
  name: 'probcache',
  summary: 'keeps a copy by chance, the likelier the nearer the client and the more room is left on the path',
  credit: 'Psaras, Chai and Pavlou, 2012 and 2014',
  parameters: {
    window: { summary: 'the target time window', default: 10, min: 0.001, max: 1e6 },
    form: {
      summary: 'the weight of the x-th of c caches: (x/c)^c as in the 2014 paper and Icarus, or x/c as in 2012',
      default: '2014',
      choices: ['2012', '2014'],
    },
  },
  create: ({ view, random }, { window, form }) => ({
    admits(answer, step) {
      const { servedAt } = answer;
      const caches = servedAt + (view.capacity(answer.nodeAt(servedAt)) > 0 ? 1 : 0);
      let room = 0;
      for (let other = 0; other <= step + 1; other++) room += view.capacity(answer.nodeAt(other));
      const timesIn = room / (window * view.capacity(answer.nodeAt(step)));
      const nearness = (servedAt - step) / caches;
      return random() < timesIn * (form === '2012' ? nearness : nearness ** caches);
    },
  }),
});
