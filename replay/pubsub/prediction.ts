import { MOST_STATES } from '../../placement/replication/absorbing-chain.js';
import type { OpportunisticPolicy } from '../../placement/replication/opportunistic-policies.js';
import { networkChain, networkStateCount } from '../../placement/replication/survival.js';
import type { PubsubSettings } from './settings.js';

/** Past this many subscribers to one item at one node, the chance of none is too small for a number to hold. */
const MOST_LOAD = 500;

/** The survival model's mean absorption time, or why it has none for these settings. */
export function predictAbsorption(
  settings: PubsubSettings,
  policy: OpportunisticPolicy,
): { seconds: number } | { reason: string } {
  const { graph, slots, topics, selectivity, arrivalRate, leaveRate } = settings;
  if (policy.where !== 'sel' || policy.eviction !== 'prt') return { reason: 'it models sel with prt only' };
  if (topics !== 'each' || selectivity < 1) return { reason: 'it needs --topics each, without --selectivity' };
  const load = arrivalRate / leaveRate;
  if (load === 0 || load > MOST_LOAD) return { reason: `it needs above 0 and up to ${MOST_LOAD} subscribers an item` };
  if (networkStateCount(slots, graph.origin) > MOST_STATES) {
    return { reason: `it would have over ${MOST_STATES} states; take fewer nodes or smaller caches` };
  }
  const regenerates = policy.regenerate !== 'off';
  return { seconds: networkChain({ ...settings, regenerates }, graph.origin, policy.request).meanTime() };
}
