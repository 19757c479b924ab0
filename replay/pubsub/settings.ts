import { badOption, InputError } from '../../common/errors.js';
import type { SurvivalSettings } from '../../placement/replication/survival.js';
import type { Graph } from '../topology/graph.js';

/** A client that wants all of the most popular topic, and keeps moving to another node. Times are in seconds. */
export interface MoveSettings {
  stay: number;
  away: number;
  /** How long its old node holds items for it. 0 for no support at all. */
  hold: number;
}

/** The arrival rate is that of the most popular topic. */
export interface PubsubSettings extends Omit<SurvivalSettings, 'regenerates'> {
  graph: Graph;
  /** With `each`, every item is a topic of its own, as the survival model assumes. */
  topics: number | 'each';
  /** The Zipf exponent of the topics' subscribers. Publications are spread evenly. */
  alpha: number;
  /** The share of its topic that a subscriber's filter matches. */
  selectivity: number;
  /** Those measured, and those before them. */
  publications: number;
  warmUp: number;
  /** Publications come at equal intervals, not as a Poisson process. */
  isRegular?: boolean;
  move?: MoveSettings;
  seed: number;
}

const MOST_NODES = 1000;
const MOST_STEPS = 1e9;
const MOST_SUBSCRIBERS = 1e6;

/** The topics' arrival rates together, in units of the most popular one's. */
export function topicWeight(topics: number, alpha: number): number {
  let weight = 0;
  for (let rank = 1; rank <= topics; rank++) weight += rank ** -alpha;
  return weight;
}

export function checkSettings(settings: PubsubSettings): void {
  const { graph, slots, topics, alpha, arrivalRate, leaveRate, publishRate, move } = settings;
  const nodes = graph.origin;
  const refuse = (cause: string) => new InputError('ROAMCACHE_LIMIT_EXCEEDED', cause);
  if (nodes > MOST_NODES) throw refuse(`the topology has ${nodes} nodes; the limit is ${MOST_NODES}`);
  if (move && topics === 'each')
    throw badOption('a moving subscriber needs a topic to follow; give a number of topics');
  if (move && nodes < 2) throw badOption('a moving subscriber needs at least two nodes');
  const load = arrivalRate / leaveRate;
  // An item that is its own topic is born with subscribers, and gains more for as long as it is held.
  const arrivals =
    nodes *
    (topics === 'each' ? nodes * slots * arrivalRate + publishRate * load : arrivalRate * topicWeight(topics, alpha));
  const subscribers = Math.round(arrivals / leaveRate);
  if (subscribers > MOST_SUBSCRIBERS) {
    throw refuse(`there could be ${subscribers} subscribers at once; the limit is ${MOST_SUBSCRIBERS}`);
  }
  const eventRate = publishRate + arrivals + (move ? 1 / (move.stay + move.away) : 0);
  const events = (eventRate * (settings.publications + settings.warmUp)) / publishRate;
  // At each node, a request compares the items of its topic in pairs, and a subscription the different filters.
  const itemPairs = topics === 'each' ? 0 : (slots / topics) ** 2;
  const steps = events * nodes * (1 + load + itemPairs + (settings.selectivity < 1 ? (nodes * load) ** 2 : 0));
  if (steps > MOST_STEPS) {
    throw refuse(
      `the run could take ${steps.toExponential(1)} steps, and the limit is ${MOST_STEPS.toExponential()}; ` +
        'take fewer publications or nodes, smaller caches or a lower arrival rate',
    );
  }
}
