import { NONE } from '../../common/ids.js';
import { defineRouting } from '../routing.js';

/** Delays are sums of fractions, so equal ones can differ in their last digits. */
const TIE = 1e-12;

export const nearestReplica = defineRouting({
  name: 'nearest',
  summary: 'to the nearest copy, on or off the way to the origin, which is known at no cost',
  credit: 'Fayazbakhsh et al., 2013; Rossini and Rossi, 2014',
  parameters: {
    by: { summary: 'the measure of distance; Icarus uses delay', default: 'hops', choices: ['hops', 'delay'] },
    ties: { summary: 'which wins if a cache is as near as the origin', default: 'cache', choices: ['cache', 'origin'] },
  },
  create({ view, random }, { by, ties }) {
    const byHops = by === 'hops';
    const allowance = ties === 'cache' ? TIE : -TIE;
    return {
      detour(route, edge, object) {
        if (view.holds(edge, object)) return;
        const holders = view.holders(object);
        if (holders.length === 0) return;
        const toOrigin = byHops ? view.hopsToOrigin(edge, object) : view.delayToOrigin(edge, object);
        let least = Number.POSITIVE_INFINITY;
        let nearest = NONE;
        let equals = 0;
        for (const node of holders) {
          const distance = byHops ? view.hops(edge, node) : view.delay(edge, node);
          if (distance < least - TIE) {
            least = distance;
            equals = 0;
          }
          // Each of the equally near is left standing with the same chance.
          if (distance <= least + TIE && (++equals === 1 || random() * equals < 1)) nearest = node;
        }
        if (least <= toOrigin + allowance) route.goTo(nearest);
      },
    };
  },
});
