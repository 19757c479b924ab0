import { badOption } from '../../common/errors.js';
import { sum } from './demand.js';

/** How many nodes lie exactly 0, 1, 2… hops from a node, in a network that looks the same from all. */
export type Shells = readonly number[];

/** From the intersection array {b0, b1…; c1, c2…}. */
export function distanceRegularShells(b: readonly number[], c: readonly number[]): Shells {
  const shells = [1];
  for (const [hops, outwards] of b.entries()) shells.push((shells[hops] * outwards) / c[hops]);
  return shells;
}

export function ringShells(nodes: number): Shells {
  return shellsUpTo(nodes, () => 2);
}

/**
 * `grids` two-dimensional tori, each node also linked to its counterparts (Sourlas, 2013, §4.6.2). Wrapping round
 * is ignored until the nodes run out, which brings nodes nearer, so the bound stays a bound.
 */
export function torusShells(nodes: number, grids: number): Shells {
  let homeLeft = nodes / grids - 1;
  return shellsUpTo(nodes, (hops) => {
    const home = Math.min(4 * hops, homeLeft);
    homeLeft -= home;
    return home + (grids - 1) * Math.max(1, 4 * (hops - 1));
  });
}

function shellsUpTo(nodes: number, shellAt: (hops: number) => number): Shells {
  const shells = [1];
  while (sum(shells) < nodes) shells.push(Math.min(shellAt(shells.length), nodes - sum(shells)));
  return shells;
}

/** ℓ: the hops from a cache to the clients of its `count` nearest nodes, each client's own link included. */
export function hopsToNearest(shells: Shells, count: number): number {
  let [hops, left] = [0, count];
  for (const [distance, nodes] of shells.entries()) {
    hops += Math.min(nodes, left) * (distance + 1);
    left -= Math.min(nodes, left);
  }
  return hops;
}

/**
 * The least traffic that any placement can have when item m is asked for at `rates[m]` at every node
 * (Theorem 4.6.1). It counts the clients' links, so add the total rate to `trafficOf` before comparing.
 *
 * An item's cost is convex and piecewise linear in its number of copies, bending where each copy serves whole
 * shells. So the minimum comes of spending the slots on the steepest pieces first.
 */
export function lowerBound(shells: Shells, rates: readonly number[], slotsPerCache: number): number {
  const nodes = sum(shells);
  let spare = nodes * slotsPerCache - rates.length;
  if (spare < 0) throw badOption(`${nodes} caches of ${slotsPerCache} cannot hold ${rates.length} items`);
  const cost = (copies: number) => copies * hopsToNearest(shells, nodes / copies);
  const bends = shells.map((_, hops) => nodes / sum(shells.slice(0, hops + 1))).reverse();
  const pieces = bends.slice(1).flatMap((to, index) => {
    const width = to - bends[index];
    const slope = (cost(bends[index]) - cost(to)) / width;
    return rates.map((rate) => ({ width, saving: rate * slope }));
  });
  let traffic = sum(rates) * cost(1);
  for (const { width, saving } of pieces.sort((a, b) => b.saving - a.saving)) {
    traffic -= Math.min(width, spare) * saving;
    spare -= Math.min(width, spare);
  }
  return traffic;
}
