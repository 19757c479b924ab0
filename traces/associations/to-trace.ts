import { badOption } from '../../common/errors.js';
import { NONE } from '../../common/ids.js';
import { withGroup } from '../access-points.js';
import type { Associations } from '../format.js';
import { quote } from '../input/faults.js';
import { checkRowCount } from '../input/limits.js';
import { deviceIdentity, Spellings } from '../input/spellings.js';
import type { MobilityFiles } from '../mobility-files.js';
import type { AccessPoint, MobilityTrace } from '../mobility-trace.js';
import { timeOrder } from '../time-order.js';
import { TraceBuilder } from '../trace-builder.js';
import type { Aliases } from '../wifi/aliases.js';
import { dropEnds, durationsAreAges } from './ages.js';
import { withoutDoubleSightings } from './polls.js';
import { leaving, settleStays } from './stays.js';

/** Makes one trace of the events, intervals or polls of all files. */
export function associationsToTrace(
  { associations, findings, wallClock, format, aliases }: MobilityFiles,
  list: AccessPoint[] | undefined,
  gap: number,
): MobilityTrace {
  const rows = merge(associations, aliases);
  const byTime = timeOrder(rows.times);
  if (durationsAreAges(rows, byTime)) {
    dropEnds(rows);
    findings.detect('durations', 'grow with the clock, so they look back and are ignored');
  }
  const hasStays = rows.ends !== undefined || rows.places.some((place) => place < NONE);
  if (rows.ends) findings.detect('rows', 'intervals');
  const order = rows.ends ? byTime : withoutDoubleSightings(rows, byTime, findings);
  const builder = hasStays ? settleStays(rows, order, gap, findings) : TraceBuilder.of(rows, order);
  const facts = { skipped: findings.skipped, wallClock, format, synthetic: false };
  const trace = builder.build(rows.clientNames, describePlaces(rows.placeNames, list), facts);
  return { ...trace, events: rows.times.length };
}

/** The files' rows one after another, under shared ids. The columns of a single file are changed in place. */
function merge(files: Associations[], aliases: Aliases): Associations {
  const length = files.reduce((rows, { times }) => rows + times.length, 0);
  checkRowCount(length);
  const any = (key: 'ends' | 'signals') => files.some((file) => file[key]);
  const merged: Associations =
    files.length === 1
      ? files[0]
      : {
          ...files[0],
          times: new Float64Array(length),
          clients: new Int32Array(length),
          places: new Int32Array(length),
          ends: any('ends') ? new Float64Array(length).fill(Number.NaN) : undefined,
          endedRows: endedRowsOf(files),
          signals: any('signals') ? new Float32Array(length).fill(Number.NaN) : undefined,
        };
  const allClients = new Spellings(deviceIdentity);
  const allPlaces = new Spellings(deviceIdentity);
  let start = 0;
  for (const { times, clients, places, ends, signals, clientNames, placeNames, filtered } of files) {
    const clientIds = clientNames.map((name) => allClients.idOf(name));
    const placeIds = placeNames.map((name) => allPlaces.idOf(filtered ? name : (aliases.find(name) ?? name)));
    merged.times.set(times, start);
    if (ends) merged.ends?.set(ends, start);
    if (signals) merged.signals?.set(signals, start);
    for (let row = 0; row < times.length; row++) {
      const place = places[row];
      merged.clients[start + row] = clientIds[clients[row]];
      merged.places[start + row] =
        place >= 0 ? placeIds[place] : place === NONE ? NONE : leaving(placeIds[leaving(place)]);
    }
    start += times.length;
  }
  return { ...merged, clientNames: allClients.names, placeNames: allPlaces.names };
}

/** None if any file's ends are beyond doubt. */
function endedRowsOf(files: Associations[]): number[] | undefined {
  if (files.some(({ ends, endedRows }) => ends && !endedRows)) return undefined;
  let end = 0;
  return files.flatMap(({ times, endedRows = [] }) => {
    const start = end;
    end += times.length;
    return endedRows.map((row) => start + row);
  });
}

/** The trace's access points under their ids, then the rest of the list. */
function describePlaces(names: string[], list: AccessPoint[] = []): AccessPoint[] {
  const loosely = (name: string) => deviceIdentity(name).toLowerCase();
  const byName = new Map(list.map((entry) => [entry.name, entry]));
  const byLooseName = new Map(list.map((entry) => [loosely(entry.name), entry]));
  const entries = names.map((name) => byName.get(name) ?? byLooseName.get(loosely(name)));
  if (list.length > 0 && names.length > 0 && !entries.some(Boolean)) {
    const examples = `the trace has ${quote(names[0])}, the list ${quote(list[0].name)}`;
    throw badOption(`the access-point list names none of the trace's access points: ${examples}`);
  }
  const named = new Set(entries);
  const others = list.filter((entry) => !named.has(entry));
  return [...names.map((name, id) => ({ ...entries[id], name })), ...others].map(withGroup);
}
