import { defineRouting } from '../routing.js';

export const symmetricHash = defineRouting({
  name: 'hash',
  summary: 'each object has one cache, which request and answer both pass',
  credit: 'Saino, Psaras and Pavlou, 2013',
  create: ({ view: { cacheCount } }) => ({
    detour: (route, _edge, object) => route.goTo(object % cacheCount),
    consults: (node, _step, object) => node === object % cacheCount,
  }),
});
