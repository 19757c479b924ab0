import { defineAdmission } from '../admission.js';

export const lce = defineAdmission({
  name: 'lce',
  summary: 'leaves a copy everywhere on the way back (CacheAll)',
  credit: 'Jacobson et al., 2009',
  create: () => ({ admits: () => true }),
});
