import { NONE } from '../../common/ids.js';
import type { Associations } from '../format.js';
import { leaving } from './stays.js';

/** The start of a large trace is evidence enough. */
const ROWS_JUDGED = 200_000;
const MIN_CASES = 2;
/** Of the time between two rows, since durations are rounded and access points answer late. */
const SLACK = 0.2;

/** Whether durations are the ages of sessions: from one sighting to the next, they mostly grow as the clock does. */
export function durationsAreAges(rows: Associations, order: Uint32Array): boolean {
  const { times, ends, clients, places, placeNames, endedRows } = rows;
  if (!ends || !endedRows) return false;
  const durationOf = (row: number) => ends[row] - times[row] || 0;
  const lastRows = new Map<number, number>();
  let [repeats, grown] = [0, 0];
  for (const row of order.subarray(0, ROWS_JUDGED)) {
    const key = clients[row] * (placeNames.length + 1) + places[row] + 1;
    const last = lastRows.get(key);
    lastRows.set(key, row);
    if (last === undefined || durationOf(row) === 0 || times[row] === times[last]) continue;
    const step = times[row] - times[last];
    repeats++;
    if (Math.abs(durationOf(row) - durationOf(last) - step) <= SLACK * step) grown++;
  }
  return grown >= MIN_CASES && 2 * grown > repeats;
}

/** Turns rows that were read as intervals into events, in place. */
export function dropEnds(rows: Associations): void {
  const { places, endedRows = [] } = rows;
  rows.ends = undefined;
  for (const row of endedRows) if (places[row] !== NONE) places[row] = leaving(places[row]);
}
