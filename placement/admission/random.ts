import { defineAdmission } from '../admission.js';

export const randomAdmission = defineAdmission({
  name: 'random',
  summary: 'each cache on the way back keeps a copy by the toss of a coin',
  parameters: { p: { summary: 'the chance of keeping a copy', default: 0.5, min: 0, max: 1 } },
  create: ({ random }, { p }) => ({ admits: () => random() < p }),
});
