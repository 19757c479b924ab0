import { NONE } from '../common/ids.js';
import { type Random, randomIndex } from '../common/random.js';
import type { NodeStore } from '../placement/node-store.js';

/** Objects 1 to `objects`, all of one size. */
export interface Catalogue {
  objects: number;
  size: number;
}

/** Fills every regular part with objects drawn evenly, so that a run does not begin with room to spare. */
export function prefill(stores: readonly NodeStore[], { objects, size }: Catalogue, random: Random): void {
  for (const { regular } of stores) {
    while (regular.count < objects && regular.hasRoomFor(size)) {
      const object = 1 + randomIndex(random, objects);
      if (regular.find(object) === NONE) regular.insert(object, size);
    }
  }
}
