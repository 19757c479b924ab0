import type { RoutingFactory } from '../routing.js';

/** Symmetric hash routing: each object has one cache, which request and answer both pass. */
export const symmetricHash: RoutingFactory = ({ cacheCount }) => ({
  detour: (route, _edge, object) => route.goTo(object % cacheCount),
  consults: (node, _step, object) => node === object % cacheCount,
});
