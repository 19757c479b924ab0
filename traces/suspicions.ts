import { NONE } from '../common/ids.js';
import { quote } from './input/faults.js';
import type { MobilityTrace } from './mobility-trace.js';
import { busiest, countsOf } from './popularity.js';
import type { RequestTrace } from './request-trace.js';
import { mainSpan, mendStrayTimes, showTime, strayWarning } from './stray-times.js';

/** Metres a second: faster than a train. */
const IMPOSSIBLE_SPEED = 100;

const counted = (count: number, what: string) => (count === 0 ? [] : [`${what}: ${count.toLocaleString('en-US')}`]);

/** The reader's warnings, and what else suggests a fault of the log or a wrong reading of it. */
export function suspicionsOfMobility(trace: MobilityTrace): string[] {
  const { times, clients, clientNames, accessPoints, wallClock } = trace;
  const unplaced = accessPoints.filter(({ position }) => !position);
  const isListed = unplaced.length < accessPoints.length;
  const isOneRowEach = trace.events >= 20 && clientNames.length === trace.events;
  const spellings = new Set(accessPoints.map(({ name }) => name.normalize('NFKC').toLowerCase()));
  return [
    ...(trace.warnings ?? []),
    ...oddSteps(trace),
    ...longSilence(times, wallClock),
    ...dominantClient(clients, clientNames),
    ...counted(accessPoints.length - spellings.size, 'access points whose name differs from another only in case'),
    ...(isListed
      ? counted(unplaced.length, `access points with no position, such as ${quote(unplaced[0]?.name ?? '')}`)
      : []),
    ...(isOneRowEach ? ['every row has a client of its own; is the client column right (--columns)?'] : []),
  ];
}

export function suspicionsOfRequests(trace: RequestTrace): string[] {
  const { objects, objectCount, objectNames, times, sizes, clients, clientNames, wallClock } = trace;
  // Text logs are mended as they are read, and binary ones are not.
  const strays = times && !objectNames ? mendStrayTimes(times.slice()) : [];
  return [
    ...(trace.warnings ?? []),
    ...(strays.length > 0 ? [strayWarning(strays.length, showTime(strays[0].time, wallClock))] : []),
    ...(times ? longSilence(times.toSorted(), wallClock) : []),
    ...(clients && clientNames ? dominantClient(clients, clientNames) : []),
    ...counted(sizes?.filter((size) => size === 0).length ?? 0, 'objects of unknown size, which get --object-size'),
    ...(objectCount >= 20 && objectCount === objects.length
      ? ['no object is asked for twice, so nothing can hit']
      : []),
  ];
}

function oddSteps({ times, clients, places, positions, clientNames }: MobilityTrace): string[] {
  const lastRows = new Int32Array(clientNames.length).fill(NONE);
  let [repeats, doubles, jumps] = [0, 0, 0];
  for (let row = 0; row < times.length; row++) {
    if (places[row] === NONE) continue;
    const last = lastRows[clients[row]];
    lastRows[clients[row]] = row;
    if (last === NONE) continue;
    const seconds = times[row] - times[last];
    if (seconds === 0 && places[row] === places[last]) repeats++;
    else if (seconds === 0) doubles++;
    else if (positions) {
      const metres = Math.hypot(positions.x[row] - positions.x[last], positions.y[row] - positions.y[last]);
      if (metres > IMPOSSIBLE_SPEED * seconds) jumps++;
    }
  }
  return [
    ...counted(repeats, 'rows that repeat the time, client and access point of another'),
    ...counted(doubles, 'moves that take no time (for polls, give --format association-polls)'),
    ...counted(jumps, `fixes that imply more than ${IMPOSSIBLE_SPEED} m/s`),
  ];
}

function longSilence(sorted: Float64Array, wallClock: boolean | undefined): string[] {
  const { start, end } = mainSpan(sorted);
  if (sorted.length < 100) return [];
  const longest = Math.max(86_400, (end - start) / 10);
  const row = sorted.findIndex((time, i) => time > start && time <= end && time - sorted[i - 1] > longest);
  if (row < 0) return [];
  return [`nothing happens from ${showTime(sorted[row - 1], wallClock)} to ${showTime(sorted[row], wallClock)}`];
}

function dominantClient(clients: Int32Array, names: string[]): string[] {
  const counts = countsOf(clients, names.length);
  const [top] = busiest(counts, 1);
  if (names.length < 10 || 2 * counts[top] <= clients.length) return [];
  return [`the client ${quote(names[top])} has over half of all rows; it may be a proxy, or a placeholder`];
}
