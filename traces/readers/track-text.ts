import type { Fixes, Format } from '../format.js';
import { type Column, type Columns, recogniseColumns } from '../input/columns.js';
import { parseDateTime } from '../input/dates.js';
import { badFile, type SkipCounter } from '../input/faults.js';
import { DELIMITERS, filledWidth, isMissing, splitFields } from '../input/fields.js';
import { LIMITS } from '../input/limits.js';
import { numberParser } from '../input/numbers.js';
import { hasPosition, positionReader } from '../input/positions.js';
import type { Source } from '../input/source.js';
import { eachRow, fieldReader, findJsonTable, findTable, reportColumns, type Table } from '../input/table.js';
import { TimeColumn, timeReader } from '../input/time-column.js';
import { FixCollector } from './fix-collector.js';

const NUMERIC = /^[+−-]?[.,]?\d[\d.,]*(?:e[+-]?\d+)?$/i;

export const trackText: Format<'mobility'> = {
  name: 'track-text',
  kind: 'mobility',
  summary:
    'position fixes as delimited text or JSON Lines: time with x and y in metres, or with latitude and longitude',
  recognise(source) {
    const isEnough = (columns: Columns) =>
      Boolean(columns.time ?? columns.date) && hasPosition(columns) && (!columns.ap || source.isNamed(trackText.name));
    const choice = source.settings.columns;
    const table =
      findJsonTable(source, isEnough, choice) ??
      findTable(source, isEnough, choice) ??
      (choice ? undefined : findBareTable(source));
    return table && ((skips) => readFixes(table, skips));
  },
};

function isBareFix(fields: string[]): boolean {
  if (filledWidth(fields) !== 3 || !NUMERIC.test(fields[1]) || !NUMERIC.test(fields[2])) return false;
  return NUMERIC.test(fields[0]) || !Number.isNaN(parseDateTime(fields[0]));
}

/** Rows of time, x and y with no header. */
function findBareTable(source: Source): Table | undefined {
  const lines = source.sample.slice(0, 2 * LIMITS.linesAboveHeader);
  for (const delimiter of DELIMITERS) {
    const rows = lines.map((line) => splitFields(line, delimiter) ?? []);
    const first = rows.findIndex(isBareFix);
    if (first < 0) continue;
    const filled = rows.slice(first).filter((row) => filledWidth(row) > 0);
    if (filled.filter(isBareFix).length * 2 <= filled.length) continue;
    const startsLikeData = rows.findIndex((row) => NUMERIC.test(row[0] ?? ''));
    const start = startsLikeData < 0 ? first : Math.min(first, startsLikeData);
    // Three words just above the numbers are a header with unknown names, which may mean another order or unit.
    if (start > 0 && filledWidth(rows[start - 1]) === 3 && !lines[start - 1].startsWith('#')) return undefined;
    return { source, delimiter, columns: recogniseColumns(['time', 'x', 'y']), width: 3, firstLine: start + 1 };
  }
  return undefined;
}

export async function readFixes(table: Table, skips: SkipCounter): Promise<Fixes> {
  const { columns, source } = table;
  const timeColumn = (columns.time ?? columns.date) as Column;
  const toNumber = numberParser(table, columns.x && columns.y ? [timeColumn, columns.x, columns.y] : [timeColumn]);
  const times = new TimeColumn(source, { unit: timeColumn.unit, toNumber, format: source.settings.timeFormat });
  const collector = new FixCollector(times, skips);
  const timeOf = timeReader(table);
  const clientOf = fieldReader(table, columns.client ?? columns.label);
  const { degrees, read } = positionReader(table);
  const { date, time, client = columns.label, x, y, longitude, latitude } = columns;
  reportColumns(table, { date, time, client, ...(degrees ? { longitude, latitude } : { x, y }) });
  await eachRow(table, skips, (fields, line) => {
    const shown = () => fields.join(table.delimiter);
    if (columns.client && isMissing(clientOf(fields))) skips.skip('no client', line, shown());
    else collector.add(clientOf(fields), timeOf(fields), read(fields), line, shown);
  });
  const fixes = collector.finish({ degrees, namedByLabel: !columns.client });
  const isGuessed = !table.header && !source.settings.columns && !columns.client;
  if (isGuessed && hasClockElsewhere(fixes)) {
    throw badFile(
      'the time does not seem to be the first column; give the order, as in --columns x,y,time',
      source.file,
    );
  }
  return fixes;
}

function hasClockElsewhere({ times, x, y }: Fixes): boolean {
  const rises = times.every((time, i) => i === 0 || time >= times[i - 1]);
  return times.some((time) => time < 0) || (!rises && [x, y].some(risesEvenly));
}

/** Whether a column looks like a clock: always rising, and mostly by the same step as before. */
function risesEvenly(values: Float64Array): boolean {
  let even = 0;
  for (let i = 2; i < values.length; i++) {
    const step = values[i] - values[i - 1];
    if (step <= 0) return false;
    if (Math.abs(step - (values[i - 1] - values[i - 2])) <= step / 2) even++;
  }
  return even >= 2 && even * 2 >= values.length - 2;
}
