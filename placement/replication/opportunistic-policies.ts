import { definer, Registry } from '../../common/registry.js';

const PLACES = ['sel', 'nrt'] as const;
const EVICTIONS = ['prt', 'lru', 'lfu', 'fifo'] as const;
const REQUESTS = ['sub', 'fld'] as const;
const REGENERATIONS = ['everywhere', 'local', 'off'] as const;

/** One choice on each axis of Sourlas, 2013, Table 5.1. */
export interface OpportunisticPolicy {
  /** Cache only where a client wants the item, or at every node of its way. */
  where: (typeof PLACES)[number];
  /** `prt` is LRU in which an item drops to the bottom when the node's last interested client leaves. */
  eviction: (typeof EVICTIONS)[number];
  /** Send requests towards matching subscribers only, or flood them. */
  request: (typeof REQUESTS)[number];
  /** Where a request counts as a use of the items that it matches. */
  regenerate: (typeof REGENERATIONS)[number];
}

const definePolicy = definer<OpportunisticPolicy, void>();

const credit = 'Sourlas, 2013';
const regenerate = { summary: 'where a request counts as a use', default: 'everywhere', choices: REGENERATIONS };

function named(name: string, summary: string) {
  const [where, eviction, request] = name.split('-');
  return definePolicy({
    name,
    summary,
    credit,
    parameters: { regenerate },
    create: (_, values) => ({ where, eviction, request, ...values }) as OpportunisticPolicy,
  });
}

const evaluated = [
  named('sel-prt-sub', 'caches at subscribers, evicts first what none there wants, and asks only towards subscribers'),
  named('sel-lru-sub', 'caches at subscribers, evicts by LRU, and asks only towards subscribers'),
  named('sel-lfu-sub', 'caches at subscribers, evicts by LFU, and asks only towards subscribers'),
  named('nrt-lru-fld', 'caches all along the way, evicts by LRU, and floods requests'),
  named('nrt-lfu-fld', 'caches all along the way, evicts by LFU, and floods requests'),
];

/** The thesis's proposal first, then those that it is compared with. */
export const EVALUATED_POLICIES = evaluated.map(({ name }) => name);

export const pubsubPolicies = new Registry('publish/subscribe policy', [
  ...evaluated,
  definePolicy({
    name: 'custom',
    summary: 'any other combination',
    credit,
    parameters: {
      where: { summary: 'sel: at subscribers; nrt: all along the way', default: 'sel', choices: PLACES },
      eviction: { summary: 'prt, lru, lfu or fifo', default: 'prt', choices: EVICTIONS },
      request: { summary: 'sub: towards subscribers; fld: flooded', default: 'sub', choices: REQUESTS },
      regenerate,
    },
    create: (_, values) => values as OpportunisticPolicy,
  }),
]);
