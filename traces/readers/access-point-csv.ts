import type { AccessPointList, Format, ListedAccessPoint } from '../format.js';
import type { Columns } from '../input/columns.js';
import { badFile, quote } from '../input/faults.js';
import { filledWidth, isMissing } from '../input/fields.js';
import { hasPosition, NO_POSITION, positionReader } from '../input/positions.js';
import { eachRow, fieldReader, findJsonTable, findTable, reportColumns, type Table } from '../input/table.js';
import { parseFloor } from './floors.js';

/** A list may give buildings alone, but not half a position: the other half then has a name that is not known. */
function describesPlaces(columns: Columns): boolean {
  const { x, y, longitude, latitude, group } = columns;
  return hasPosition(columns) || Boolean(group && !(x ?? y ?? longitude ?? latitude));
}

export const accessPointCsv: Format<'access-points'> = {
  name: 'access-point-csv',
  kind: 'access-points',
  summary: 'delimited text with a name and a position in metres or degrees, and optionally floor and building',
  recognise(source) {
    // With a time and a client or an id in each row, it is a log.
    const isEnough = (columns: Columns) =>
      Boolean(columns.ap ?? columns.label) &&
      describesPlaces(columns) &&
      !(columns.time && (columns.client || !columns.ap));
    const choice = source.settings.apsColumns;
    const table = findTable(source, isEnough, choice) ?? findJsonTable(source, isEnough, choice);
    return table && (() => readList(table));
  },
};

async function readList(table: Table): Promise<AccessPointList> {
  const { columns, source } = table;
  const [nameOf, floorOf, groupOf] = [columns.ap ?? columns.label, columns.floor, columns.group].map((column) =>
    fieldReader(table, column),
  );
  const { degrees, read } = positionReader(table);
  const { ap = columns.label, x, y, longitude, latitude, floor, group } = columns;
  reportColumns(table, { ap, ...(degrees ? { longitude, latitude } : { x, y }), floor, group });
  const axes = (degrees ? [longitude, latitude] : [x, y]).map((column) => fieldReader(table, column));
  const entries: ListedAccessPoint[] = [];
  // A list is short, and one entry lost would send its clients elsewhere, so no row is skipped.
  const refuse = (reason: string, line: number, text: string): never => {
    throw badFile(`${reason}: ${quote(text)}`, source.file, line);
  };
  await eachRow(table, { skip: refuse }, (fields, line) => {
    if (filledWidth(fields) === 1 && /[,;|\t]\s*-?\d/.test(fields[0]))
      refuse('the row has another delimiter than the header', line, fields[0]);
    const isFooter = filledWidth(fields) === 1 || /^(?:(?:grand )?total|sum):?$/i.test(fields[0]);
    if (isFooter) return;
    const [name, position, floor, group] = [nameOf(fields), read(fields), parseFloor(floorOf(fields)), groupOf(fields)];
    const row = fields.join(table.delimiter);
    if (isMissing(name)) refuse('the access point has no name', line, row);
    if (typeof position === 'string' && position !== NO_POSITION) refuse(position, line, row);
    const [hasX, hasY] = axes.map((axisOf) => !isMissing(axisOf(fields)));
    if (hasX !== hasY) refuse('the position lacks one of its two numbers', line, row);
    if (Number.isNaN(floor)) refuse('the floor is not a number', line, floorOf(fields));
    entries.push({
      name,
      line,
      floor,
      position: typeof position === 'string' ? undefined : position,
      group: isMissing(group) ? undefined : group,
    });
  });
  return { entries, degrees };
}
