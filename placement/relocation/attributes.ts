import { SlotTable } from '../../caching/slot-table.js';
import { NONE } from '../../common/ids.js';
import { ratio } from '../../common/quantities.js';
import type { EdgeLog } from './demand-log.js';
import type { Attribute } from './ranking.js';

/** The people of one cell who will be at the destination, and the logs of that cell's edges. */
export interface Group {
  people: number;
  logs: readonly EdgeLog[];
}

/** The objects seen at a source or at the destination, as parallel columns. */
export interface Candidates {
  objects: number[];
  sizes: number[];
  /** The dissertation's Eq. 2. */
  popularity: number[];
  atSources: number[];
  atDestination: number[];
}

/** Each cell's share of requests for an object, weighted by its people and averaged over the cells. */
export function blend(sources: readonly Group[], destination: Group, time: number): Candidates {
  const rows = new SlotTable();
  const found: Candidates = { objects: [], sizes: [], popularity: [], atSources: [], atDestination: [] };
  const rowOf = (object: number, size: number) => {
    const known = rows.find(object);
    if (known !== NONE) return known;
    found.objects.push(object);
    found.sizes.push(size);
    found.popularity.push(0);
    found.atSources.push(0);
    found.atDestination.push(0);
    return rows.add(object);
  };
  const take = ({ people, logs }: Group, counts: number[]) => {
    const allRequests = logs.reduce((total, log) => total + log.requests(time), 0);
    for (const log of logs) {
      log.forEach(time, (object, size, requests) => {
        const row = rowOf(object, size);
        counts[row] += requests;
        found.popularity[row] += (people * ratio(requests, allRequests)) / (sources.length + 1);
      });
    }
  };
  for (const source of sources) take(source, found.atSources);
  take(destination, found.atDestination);
  return found;
}

export function onlyRows(candidates: Candidates, keeps: (row: number) => boolean): Candidates {
  const rows = [...candidates.objects.keys()].filter(keeps);
  const pick = (column: keyof Candidates) => rows.map((row) => candidates[column][row]);
  return {
    objects: pick('objects'),
    sizes: pick('sizes'),
    popularity: pick('popularity'),
    atSources: pick('atSources'),
    atDestination: pick('atDestination'),
  };
}

/** The second specification, which the dissertation settles on: it ranks what the cache should hold. */
export function blendedAttributes(popularity: number[], sizes: number[], sizeWeight = 1): Attribute[] {
  return [
    { values: popularity, weight: 1 },
    { values: sizes, weight: sizeWeight, isCost: true },
  ];
}

/** Beside a weight of 1 for the source's count, as in the dissertation's Table 7. */
export interface FirstWeights {
  ratio: number;
  size: number;
  destination: number;
}

/**
 * The first specification ranks what to add, so requests at the destination count against an object. Each count
 * weighs by its group's share of the people; at one half, the weights are as given.
 */
export function firstAttributes(
  { atSources, atDestination, sizes }: Pick<Candidates, 'atSources' | 'atDestination' | 'sizes'>,
  room: number,
  weights: FirstWeights,
  movingShare = 0.5,
): Attribute[] {
  return [
    { values: atSources, weight: 2 * movingShare },
    { values: sizes.map((size) => size / room), weight: weights.ratio, isCost: true },
    { values: sizes, weight: weights.size, isCost: true },
    { values: atDestination, weight: 2 * (1 - movingShare) * weights.destination, isCost: true },
  ];
}
