import { ratio } from '../../common/quantities.js';
import type { NodeStore } from '../../placement/node-store.js';

/** Of what all the caches hold when the run ends (Bernardini, 2015). */
export interface ContentFigures {
  /** Different objects over copies. */
  diversity: number;
  /** For a social workload: the share of copies that no timeline asks for any more. */
  expiredRatio?: number;
}

export function contentFigures(stores: readonly NodeStore[], current?: ReadonlySet<number>): ContentFigures {
  const parts = stores.flatMap((store) => store.parts);
  const copies = new Float64Array(parts.reduce((sum, part) => sum + part.count, 0));
  let filled = 0;
  for (const part of parts) for (const object of part.objects()) copies[filled++] = object;
  copies.sort();
  const shareThat = (holds: (object: number, place: number) => boolean) =>
    ratio(copies.filter(holds).length, copies.length);
  return {
    diversity: shareThat((object, place) => object !== copies[place - 1]),
    ...(current && { expiredRatio: shareThat((object) => !current.has(object)) }),
  };
}
