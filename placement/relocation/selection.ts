import { blendedAttributes, type Candidates, type FirstWeights, firstAttributes, onlyRows } from './attributes.js';
import { knapsack } from './knapsack.js';
import { fill, type RankingMethod, rank } from './ranking.js';

/** A few tens of milliseconds, after which the best packing so far will do. */
const KNAPSACK_STEPS = 200_000;

export interface SelectionSettings extends FirstWeights {
  method: RankingMethod | 'knapsack';
  attributes: 'blended' | 'first';
}

export interface Item {
  object: number;
  size: number;
}

export interface Space {
  room: number;
  /** The room that an object of so many bytes takes. */
  bulkOf(size: number): number;
}

/** What should go into a space, best first. `movingShare` is the arrivals' share of the people. */
export function select(all: Candidates, space: Space, settings: SelectionSettings, movingShare: number): Item[] {
  const { room, bulkOf } = space;
  const isFirst = settings.attributes === 'first';
  const candidates = isFirst ? onlyRows(all, (row) => bulkOf(all.sizes[row]) <= room) : all;
  const { objects, popularity } = candidates;
  const sizes = candidates.sizes.map(bulkOf);
  const attributes = isFirst
    ? firstAttributes({ ...candidates, sizes }, room, settings, movingShare)
    : blendedAttributes(popularity, sizes, settings.size);
  const rows =
    settings.method === 'knapsack'
      ? knapsack(popularity, sizes, room, KNAPSACK_STEPS).rows
      : fill(rank(settings.method, attributes, objects), sizes, room);
  return rows.map((row) => ({ object: objects[row], size: candidates.sizes[row] }));
}
