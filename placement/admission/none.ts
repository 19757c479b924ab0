import { defineAdmission } from '../admission.js';

export const none = defineAdmission({
  name: 'none',
  summary: 'caches nothing',
  create: () => ({ admits: () => false }),
});
