import { NONE } from '../../common/ids.js';
import type { Associations } from '../format.js';
import type { Findings } from '../input/findings.js';

/** The rows of a poll follow each other within seconds as the access points answer, or else have one time. */
const SILENCES = [10, 0];
const MIN_POLLS = 3;
/** The share of polls that must come at the usual period, give or take a tenth. */
const MIN_REGULAR = 0.7;

interface Polls {
  /** By row. */
  numbers: Int32Array;
  /** Undefined unless the polls are regular. */
  period?: number;
}

function splitAt(silence: number, times: Float64Array, order: Uint32Array): Polls {
  const numbers = new Int32Array(times.length);
  const starts: number[] = [];
  let [previous, longest] = [Number.NEGATIVE_INFINITY, 0];
  for (const row of order) {
    if (times[row] - previous > silence) starts.push(times[row]);
    previous = times[row];
    numbers[row] = starts.length - 1;
    longest = Math.max(longest, previous - starts[starts.length - 1]);
  }
  const steps = Float64Array.from(starts.slice(1), (start, i) => start - starts[i]).sort();
  const period = steps[steps.length >> 1];
  const regular = steps.filter((step) => Math.abs(step - period) <= period / 10).length;
  const isRegular = starts.length >= MIN_POLLS && regular >= MIN_REGULAR * steps.length && longest <= period / 4;
  return { numbers, period: isRegular ? period : undefined };
}

/** What tells polls from events on a coarse clock: most clients are listed again, unmoved, in the very next one. */
function mostlyRepeat(
  { clients, places, placeNames }: Associations,
  order: Uint32Array,
  { numbers, period = 0 }: Polls,
): boolean {
  // Polls come no faster than this, whereas a busy log has events in every second.
  if (period < 2) return false;
  const listedIn = new Map<number, number>();
  let [repeats, later] = [0, 0];
  for (const row of order) {
    const key = clients[row] * (placeNames.length + 1) + places[row] + 1;
    if (numbers[row] > 0) later++;
    if (listedIn.get(key) === numbers[row] - 1) repeats++;
    listedIn.set(key, numbers[row]);
  }
  return 2 * repeats >= later;
}

function findPolls(rows: Associations, order: Uint32Array): Polls | undefined {
  if (rows.filtered) return undefined;
  // The start of a large trace is evidence enough.
  const start = order.subarray(0, 500_000);
  const silence = SILENCES.find((candidate) => {
    const polls = splitAt(candidate, rows.times, start);
    return polls.period !== undefined && (rows.polled || mostlyRepeat(rows, start, polls));
  });
  return silence === undefined && !rows.polled ? undefined : splitAt(silence ?? 0, rows.times, order);
}

/**
 * If the rows are polls, leaves one for each client in each poll, since an access point goes on listing a client for a
 * while after it has roamed. `order` lists the rows by time, and so does the result.
 */
export function withoutDoubleSightings(rows: Associations, order: Uint32Array, findings: Findings): Uint32Array {
  const polls = findPolls(rows, order);
  if (!polls) return order;
  const { clients, places, signals, placeNames } = rows;
  const following = new Int32Array(clients.length);
  const firsts = new Int32Array(rows.clientNames.length).fill(NONE);
  for (const row of order.toReversed()) [following[row], firsts[clients[row]]] = [firsts[clients[row]], row];
  const sightingsFrom = (first: number) => {
    const sightings = [];
    for (let row = first; row !== NONE && polls.numbers[row] === polls.numbers[first]; row = following[row]) {
      sightings.push(row);
    }
    return sightings;
  };

  const isKept = new Uint8Array(clients.length);
  let doubles = 0;
  for (const first of firsts) {
    let current = NONE;
    for (let sightings = sightingsFrom(first); sightings.length > 0; ) {
      const next = sightingsFrom(following[sightings[sightings.length - 1]]);
      const nextPlaces = new Set(next.map((row) => places[row]));
      const merit = (row: number) => 2 * Number(places[row] === current) + Number(nextPlaces.has(places[row]));
      const name = (row: number) => placeNames[places[row]] ?? '';
      const [best] = sightings.sort(
        (a, b) =>
          Number(places[a] < 0) - Number(places[b] < 0) ||
          (signals && signals[b] - signals[a]) ||
          merit(b) - merit(a) ||
          (name(a) < name(b) ? -1 : 1),
      );
      if (sightings.some((row) => places[row] !== places[best])) doubles++;
      isKept[best] = 1;
      current = places[best];
      sightings = next;
    }
  }
  const period = polls.period === undefined ? '' : ` every ${Math.round(polls.period)} s`;
  findings.detect('rows', `polls${period}; clients listed at several access points at once: ${doubles}`);
  return order.filter((row) => isKept[row] === 1);
}
