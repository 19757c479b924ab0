import { defineRouting } from '../routing.js';

export const edgeOnly = defineRouting({
  name: 'edge',
  summary: "only the client's own edge is asked and filled",
  credit: 'Fayazbakhsh et al., 2013',
  create: () => ({ consults: (_node, step) => step === 0 }),
});
