import { createHmac } from 'node:crypto';
import { NONE } from '../common/ids.js';
import { deviceIdentity } from './input/spellings.js';
import type { AccessPoint, MobilityTrace } from './mobility-trace.js';
import type { AnyInput } from './read-any.js';
import type { RequestTrace } from './request-trace.js';

type Row = (string | number | undefined)[];
type Rename = (name: string, kind: 'client' | 'object') => string;

const timeHeading = (wallClock: boolean | undefined) => (wallClock ? 'timestamp' : 'time (s)');
const timeCell = (time: number, wallClock: boolean | undefined) =>
  wallClock ? new Date(Math.round(1000 * time)).toISOString() : time;

/** The header and the rows of the canonical CSV. With a `key`, clients and objects go by pseudonyms. */
export function canonicalRows(input: AnyInput, key?: string | Buffer): Iterable<Row> {
  const rename: Rename = (name, kind) => {
    if (key === undefined) return name;
    const identity = kind === 'client' ? deviceIdentity(name) : name;
    // The letter keeps it from being read as a number or a MAC address.
    return kind[0] + createHmac('sha256', key).update(`${kind} ${identity}`).digest('hex').slice(0, 20);
  };
  if (input.kind === 'access-points') return listRows(input.list);
  return input.kind === 'mobility' ? eventRows(input.trace, rename) : requestRows(input.trace, rename);
}

function* eventRows(trace: MobilityTrace, rename: Rename): Generator<Row> {
  const { times, clients, places, accessPoints, wallClock } = trace;
  const names = trace.clientNames.map((name) => rename(name, 'client'));
  // The reader passes over a column that it does not know, and a person sees the label.
  const label = trace.synthetic ? ['synthetic'] : [];
  yield [timeHeading(wallClock), 'client', 'ap', ...label.map(() => 'data')];
  for (let row = 0; row < times.length; row++) {
    const place = places[row] === NONE ? 'OFF' : accessPoints[places[row]].name;
    yield [timeCell(times[row], wallClock), names[clients[row]], place, ...label];
  }
}

function* requestRows(trace: RequestTrace, rename: Rename): Generator<Row> {
  const { objects, times, clients, sizes, wallClock } = trace;
  const clientNames = trace.clientNames?.map((name) => rename(name, 'client')) ?? [];
  const objectNames = trace.objectNames?.map((name) => rename(name, 'object'));
  const isGiven = [times, clients, objects, sizes].map(Boolean);
  const given = (cells: Row) => cells.filter((_, column) => isGiven[column]);
  yield given([timeHeading(wallClock), 'client', 'object', 'size']);
  for (const [row, object] of objects.entries()) {
    const client = clients && clientNames[clients[row]];
    yield given([times && timeCell(times[row], wallClock), client, objectNames?.[object] ?? object, sizes?.[object]]);
  }
}

function* listRows(list: AccessPoint[]): Generator<Row> {
  yield ['ap', 'x', 'y', 'floor', 'building'];
  for (const { name, position, floor, group } of list) yield [name, position?.x, position?.y, floor, group];
}
