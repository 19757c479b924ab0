import { badOption } from '../../common/errors.js';
import { type Assignment, type AssignmentOrder, assignReplicas } from './assignment.js';
import { shareDegrees } from './degrees.js';
import { byFallingValue, type ItemDemand, sizeOf, sum, weightsOf } from './demand.js';
import { type PlanningNetwork, type Votes, votesFor } from './votes.js';

export interface StoreSettings {
  /** Of each store, in the unit of the items' sizes. */
  capacity: number | ((site: number) => number);
  /** `wrr` by default. */
  order?: AssignmentOrder;
  /** The fewest copies of an item: by default 2, or 0 where an origin holds everything anyway. */
  minDegree?: number;
  /** The most copies of an item, which bounds the work. One in every store by default. */
  maxDegree?: number;
  /** Copies of each item. By default the room is shared in proportion to demand. */
  degrees?: readonly number[];
}

export interface StoragePlan extends Assignment {
  /** The nodes with a store, the best first. */
  sites: number[];
  /** By node: the items' votes, weighted by their shares of demand. */
  scores: number[];
  /** These three are by item. */
  weights: number[];
  degrees: readonly number[];
  votes: Votes[];
}

export function scoresOf(nodeCount: number, weights: readonly number[], votes: readonly Votes[]): number[] {
  const scores = new Array<number>(nodeCount).fill(0);
  for (const [item, ballot] of votes.entries()) for (const [node, vote] of ballot) scores[node] += weights[item] * vote;
  return scores;
}

/** The `count` candidates of highest score, the best first. */
export function bestSites(scores: readonly number[], count: number, candidates?: readonly number[]): number[] {
  const allowed = new Set(candidates ?? scores.keys());
  return byFallingValue(scores)
    .filter((node) => allowed.has(node))
    .slice(0, count);
}

/**
 * Chooses the nodes for so many stores, and what each holds (Sourlas, 2013, §3.4).
 * `trafficOf` in demand.ts gives the cost of the result.
 */
export function planStorage(
  network: PlanningNetwork,
  demand: readonly ItemDemand[],
  settings: StoreSettings & { stores: number },
): StoragePlan {
  const { stores } = settings;
  const candidates = network.candidates ?? Array.from({ length: network.nodeCount }, (_, node) => node);
  if (!Number.isInteger(stores) || stores < 1 || stores > candidates.length) {
    throw badOption(`the number of stores must be from 1 to ${candidates.length}, not ${stores}`);
  }
  const meanCapacity = sum(candidates.map(capacitiesOf(settings))) / candidates.length;
  const poll = pollItems(network, demand, settings, stores, meanCapacity * stores);
  const sites = bestSites(poll.scores, stores, candidates);
  if (!('toOrigin' in network)) return filled(poll, sites, demand, settings, false);
  return { ...reassign(network, demand, sites, settings), sites, scores: poll.scores };
}

/**
 * Fills stores whose sites are settled, from fresh demand (§3.5.2). Where there is an origin, items vote among the
 * sites alone, and a copy that would shorten no way to the origin is left out.
 */
export function reassign(
  network: PlanningNetwork,
  demand: readonly ItemDemand[],
  sites: readonly number[],
  settings: StoreSettings,
): StoragePlan {
  const hasOrigin = 'toOrigin' in network;
  const room = sum(sites.map(capacitiesOf(settings)));
  const poll = pollItems(hasOrigin ? { ...network, candidates: sites } : network, demand, settings, sites.length, room);
  return filled(poll, bestSites(poll.scores, sites.length, sites), demand, settings, hasOrigin);
}

type Poll = Pick<StoragePlan, 'weights' | 'degrees' | 'votes' | 'scores'>;

function capacitiesOf({ capacity }: StoreSettings): (site: number) => number {
  return typeof capacity === 'number' ? () => capacity : (site) => capacity(site);
}

function pollItems(
  network: PlanningNetwork,
  demand: readonly ItemDemand[],
  settings: StoreSettings,
  stores: number,
  room: number,
): Poll {
  const hasOrigin = 'toOrigin' in network;
  const weights = weightsOf(demand);
  const most = Math.min(stores, settings.maxDegree ?? stores);
  const degrees =
    settings.degrees ??
    shareDegrees(weights, {
      room,
      minDegree: settings.minDegree ?? (hasOrigin ? 0 : 2),
      maxDegree: (item) => (hasOrigin ? Math.min(most, demand[item].nodes.length) : most),
      sizeOf: (item) => sizeOf(demand[item]),
    });
  // A single run names no second choices, and an item needs some for when its favourites are full.
  const picks = hasOrigin ? degrees.map((degree) => (degree > 0 ? 2 * degree + 2 : 0)) : degrees;
  const votes = votesFor(network, demand, picks);
  return { weights, degrees, votes, scores: scoresOf(network.nodeCount, weights, votes) };
}

function filled(
  poll: Poll,
  sites: number[],
  demand: readonly ItemDemand[],
  settings: StoreSettings,
  votedOnly: boolean,
): StoragePlan {
  const stores = { sites, capacityOf: capacitiesOf(settings), sizeOf: (item: number) => sizeOf(demand[item]) };
  return { ...poll, sites, ...assignReplicas({ ...poll, ...stores, votedOnly }, settings.order ?? 'wrr') };
}
