/** Who asks for one item. Items are known by their place in a list of these. */
export interface ItemDemand {
  /** Each node at most once. */
  nodes: readonly number[];
  /** Requests a second, or in any other fixed time, at each of `nodes`. */
  rates: readonly number[];
  /** The room that a copy takes, in the unit of the capacities. 1 by default. */
  size?: number;
}

/** A gain must be larger than this to count, so that rounding never decides anything. */
export const EPSILON = 1e-9;

export const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);

export const sizeOf = (item: ItemDemand) => item.size ?? 1;

/** Each item's share of all requests. */
export function weightsOf(demand: readonly ItemDemand[]): number[] {
  const totals = demand.map((item) => sum(item.rates));
  const whole = sum(totals);
  return totals.map((total) => (whole > 0 ? total / whole : 0));
}

/** The indexes by falling value; of equal values the lowest index comes first. */
export function byFallingValue(values: readonly number[]): number[] {
  return [...values.keys()].sort((a, b) => (Math.abs(values[a] - values[b]) > 1e-12 ? values[b] - values[a] : a - b));
}

/**
 * Rate times size times the distance to the nearest copy, over all items and nodes (Sourlas, 2013, Eq. 3.3 and 4.3).
 * Without `toOrigin`, an item that is asked for and held nowhere makes it Infinity.
 */
export function trafficOf(
  demand: readonly ItemDemand[],
  holders: readonly (readonly number[])[],
  distance: (from: number, to: number) => number,
  toOrigin?: (node: number, item: number) => number,
): number {
  let traffic = 0;
  for (const [item, wanted] of demand.entries()) {
    for (const [index, node] of wanted.nodes.entries()) {
      let nearest = toOrigin?.(node, item) ?? Number.POSITIVE_INFINITY;
      for (const holder of holders[item]) nearest = Math.min(nearest, distance(node, holder));
      if (wanted.rates[index] > 0) traffic += wanted.rates[index] * sizeOf(wanted) * nearest;
    }
  }
  return traffic;
}
