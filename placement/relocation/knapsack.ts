import { fill, rowsBy } from './ranking.js';

/** A packing, as the rows in which it differs from the greedy one. */
interface Packing {
  size: number;
  value: number;
  flipped?: number;
  before?: Packing;
}

export interface Optimum {
  /** By falling value per size. */
  rows: number[];
  /** False if the search was cut short, and this is only the best found. */
  isExact: boolean;
}

/** Two lists by rising size as one, without the packings that a smaller one matches in value. */
function undominated(first: Packing[], second: Packing[], isPromising: (packing: Packing) => boolean): Packing[] {
  const merged: Packing[] = [];
  let highest = Number.NEGATIVE_INFINITY;
  for (let a = 0, b = 0; a < first.length || b < second.length; ) {
    const takesFirst = b === second.length || (a < first.length && first[a].size <= second[b].size);
    const next = takesFirst ? first[a++] : second[b++];
    if (next.value <= highest) continue;
    highest = next.value;
    if (!isPromising(next)) continue;
    if (merged.at(-1)?.size === next.size) merged.pop();
    merged.push(next);
  }
  return merged;
}

/**
 * The most valuable set that fits, by dynamic programming over a core that grows around the first object that
 * greed cannot take (Pisinger, 1997). Its time does not grow with the unit of size. Sizes are above zero.
 */
export function knapsack(values: ArrayLike<number>, sizes: ArrayLike<number>, room: number, maxSteps = 2e7): Optimum {
  const order = rowsBy(Float64Array.from(values, (value, row) => -value / sizes[row])).filter(
    (row) => values[row] > 0 && sizes[row] <= room,
  );
  const density = (place: number) => values[order[place]] / sizes[order[place]];
  let best: Packing = { size: 0, value: 0 };
  let greedy = 0;
  for (; greedy < order.length && best.size + sizes[order[greedy]] <= room; greedy++) {
    best.size += sizes[order[greedy]];
    best.value += values[order[greedy]];
  }

  let packings = [best];
  let [toDrop, toAdd] = [greedy - 1, greedy];
  let steps = 0;
  // Spare room earns at most the next density outside the core; an excess costs at least the next one inside.
  const isPromising = (packing: Packing) => {
    const spare = room - packing.size;
    if (spare < 0) return toDrop >= 0 && packing.value + spare * density(toDrop) > best.value;
    if (packing.value > best.value) best = packing;
    return toAdd < order.length && packing.value + spare * density(toAdd) > best.value;
  };
  const flip = (row: number, sign: number) => {
    const changed = packings.map((before) => ({
      size: before.size + sign * sizes[row],
      value: before.value + sign * values[row],
      flipped: row,
      before,
    }));
    steps += changed.length;
    packings = undominated(packings, changed, isPromising);
  };
  const isOpen = () => packings.length > 0 && (toDrop >= 0 || toAdd < order.length);
  while (isOpen() && steps < maxSteps) {
    if (toAdd < order.length) flip(order[toAdd++], 1);
    if (toDrop >= 0) flip(order[toDrop--], -1);
  }

  const chosen = new Set(order.slice(0, greedy));
  for (let step: Packing | undefined = best; step?.flipped !== undefined; step = step.before) {
    if (!chosen.delete(step.flipped)) chosen.add(step.flipped);
  }
  // A search that was cut short can leave room for more.
  const rest = order.filter((row) => !chosen.has(row));
  for (const row of fill(rest, sizes, room - best.size)) chosen.add(row);
  return { rows: order.filter((row) => chosen.has(row)), isExact: !isOpen() };
}
