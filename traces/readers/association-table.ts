import { withRoomFor } from '../../common/arrays.js';
import { NONE } from '../../common/ids.js';
import { leaving } from '../associations/stays.js';
import type { Associations, Format } from '../format.js';
import { type Column, type Columns, columnAt, recogniseColumns } from '../input/columns.js';
import { quote, type SkipCounter } from '../input/faults.js';
import { isMissing } from '../input/fields.js';
import { stem } from '../input/files.js';
import { numberParser, parseSmallNumber } from '../input/numbers.js';
import type { Source } from '../input/source.js';
import { deviceIdentity, Spellings } from '../input/spellings.js';
import {
  eachRow,
  fieldReader,
  findJsonTable,
  findTable,
  reportColumns,
  sampleRows,
  type Table,
} from '../input/table.js';
import { TimeColumn, timeReader } from '../input/time-column.js';
import { EventWords } from './event-words.js';
import { IntervalEnds } from './interval-ends.js';

const START = /(?:^|[\W_])start$/i;
const STOP = /(?:^|[\W_])stop$/i;
const UNREAD_ENDS = [
  {
    role: 'end',
    hint: /(?:^|[\W_])(?:end|stop|until|left|leave|disassoc|disconnect|log[-_]?o(?:ut|ff)|last[\W_]*(?:seen|activ))/i,
    meaning: 'ends each stay',
  },
  {
    role: 'duration',
    hint: /duration|dwell|elapsed|(?:session|stay|connect[a-z]*|online)[\W_]*(?:length|sec(?:ond)?s?\b|min|for\b)/i,
    meaning: 'is the length of each stay',
  },
];

const isEnough = ({ time, date, client, ap }: Columns) => Boolean((time ?? date) && client && ap);
const delimited = (source: Source) => findTable(source, isEnough, source.settings.columns);
const json = (source: Source) => findJsonTable(source, isEnough, source.settings.columns);
const readerOf = (table: Table | undefined) => table && ((skips: SkipCounter) => readAssociations(table, skips));

export const associationCsv: Format<'mobility'> = {
  name: 'association-csv',
  kind: 'mobility',
  summary: 'delimited text with a time, a client and an access point in each row: events, intervals or polls',
  recognise: (source) => readerOf(delimited(source)),
};

export const associationJsonLines: Format<'mobility'> = {
  name: 'association-jsonl',
  kind: 'mobility',
  summary: 'JSON Lines, or a JSON array, with a time, a client and an access point in each object',
  recognise: (source) => readerOf(json(source)),
};

export const associationPolls: Format<'mobility'> = {
  name: 'association-polls',
  kind: 'mobility',
  summary: 'associations that are periodic polls, for when they are too irregular to be detected as such',
  recognise: (source) =>
    source.isNamed(associationPolls.name) ? readerOf(json(source) ?? delimited(source)) : undefined,
};

/** Beside the start of an interval, a plain "timestamp" is when the row was written. */
function startColumn({ header = [], source }: Table): Column | undefined {
  if (source.settings.columns?.entries.some(({ role }) => role === 'time')) return undefined;
  return recogniseColumns(header.map((name) => (/start|begin|assoc|connect/i.test(name) ? name : ''))).time;
}

/** A "status" or "type" that holds both starts and stops names events, as in RADIUS accounting. */
function eventColumn(table: Table): Column | undefined {
  const { columns, header = [] } = table;
  if (columns.event || !columns.status) return columns.event;
  const rows = sampleRows(table);
  const holds = ({ index }: Column, word: RegExp) => rows.some((fields) => word.test(fields[index] ?? ''));
  const alike = header.flatMap((name, index) => (recogniseColumns([name]).status ? [columnAt(index, name)] : []));
  return [columns.status, ...alike].find((column) => holds(column, START) && holds(column, STOP));
}

/** Intervals whose end or duration has an unusual name would pass for events. */
function warnOfUnreadEnd({ header = [], source }: Table, used: (Column | undefined)[]): void {
  const unread = header.filter(
    (name, index) => !used.some((column) => column?.index === index) && !/reason|code|endpoint/i.test(name),
  );
  for (const { role, hint, meaning } of UNREAD_ENDS) {
    const name = unread.find((one) => hint.test(one.replace(/(?<=[a-z])(?=[A-Z])/g, '_')));
    if (name === undefined) continue;
    const cause = `the column ${quote(name)} is not read; if it ${meaning}, give --columns ${role}=NAME`;
    source.findings.warn(source.file, cause);
  }
}

/** As a number; a spreadsheet can write -60 as `(60)` or `60-`. */
const parseSignal = (text: string) =>
  parseSmallNumber(text.replace(/\s?(?:dbm?|%)$/i, '').replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2'));

/** With no client column, the file is about one client and is named after it. */
export async function readAssociations(table: Table, skips: SkipCounter): Promise<Associations> {
  const { columns, source } = table;
  const { date, client, ap, signal } = columns;
  const polled = source.isNamed(associationPolls.name) || /poll|snapshot/i.test(columns.time?.name ?? '');
  const end = polled ? undefined : (columns.end ?? columns.endDate);
  const namedEvent = eventColumn(table);
  // In a poll, or in a log of starts and stops, a duration looks back.
  const duration = polled || end || namedEvent ? undefined : columns.duration;
  const start = (end ?? duration) && startColumn(table);
  const time = start ?? columns.time;
  const timeColumn = (time ?? date) as Column;
  const times = new TimeColumn(source, {
    unit: timeColumn.unit,
    toNumber: numberParser(table, [timeColumn]),
    format: source.settings.timeFormat,
  });
  const ends = (end ?? duration) && new IntervalEnds(table, times, duration);
  const event = namedEvent ?? columns.status;
  const words = event && new EventWords(source, event === namedEvent);
  reportColumns(table, { date, time, end, duration, client, ap, event, signal });

  if (!ends && !polled && !namedEvent) warnOfUnreadEnd(table, [date, time, client, ap, event, signal]);

  const timeOf = timeReader(table, time);
  const [clientOf, placeOf, wordOf, signalOf] = [client, ap, event, signal].map((column) => fieldReader(table, column));
  const ownName = stem(source.file);
  const clientIds = new Spellings(deviceIdentity);
  const placeIds = new Spellings(deviceIdentity);
  const endedRows: number[] | undefined = duration && !start ? [] : undefined;
  let clients = new Int32Array(1024);
  let places = new Int32Array(1024);
  let signals = signal && new Float32Array(1024);

  await eachRow(table, skips, (fields, line) => {
    const name = client ? clientOf(fields) : ownName;
    const place = placeOf(fields);
    const meaning = words?.meaningOf(wordOf(fields));
    if (meaning === 'failure') return skips.leaveOut('the attempt to connect failed', line);
    // The status of a session that has ended says nothing against its start.
    const leaves = meaning === 'disconnect' && !ends;
    const isNowhere = isMissing(place);
    if (client && isMissing(name)) return skips.skip('no client', line, fields.join(table.delimiter));
    if (isNowhere && !leaves) return skips.skip('no access point', line, fields.join(table.delimiter));
    const row = times.length;
    const fault = times.add(timeOf(fields), line);
    if (fault) return skips.skip(fault, line, timeOf(fields));
    ends?.add(fields, row, line);
    if (meaning === 'disconnect') endedRows?.push(row);
    if (row === clients.length) [clients, places] = [withRoomFor(clients, row), withRoomFor(places, row)];
    clients[row] = clientIds.idOf(name);
    if (isNowhere || (place.length === 3 && place.toUpperCase() === 'OFF')) places[row] = NONE;
    else places[row] = leaves ? leaving(placeIds.idOf(place)) : placeIds.idOf(place);
    if (!signals) return;
    signals = withRoomFor(signals, row);
    signals[row] = parseSignal(signalOf(fields));
  });

  const { length } = times;
  const settled = ends ? ends.finish() : { times: times.finish() };
  return {
    type: 'associations',
    ...settled,
    endedRows,
    clients: clients.subarray(0, length),
    places: places.subarray(0, length),
    signals: signals?.subarray(0, length),
    clientNames: clientIds.names,
    placeNames: placeIds.names,
    wallClock: times.wallClock,
    polled,
  };
}
