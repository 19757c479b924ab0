import { defineAdmission } from '../admission.js';

export const lcd = defineAdmission({
  name: 'lcd',
  summary: 'leaves a copy one step below whoever answered',
  credit: 'Laoutaris, Che and Stavrakakis, 2006',
  create: () => ({ admits: (answer, step) => step === answer.servedAt - 1 }),
});
