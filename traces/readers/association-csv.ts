import { withRoomFor } from '../../common/arrays.js';
import { NONE } from '../../common/ids.js';
import type { Associations, Format } from '../format.js';
import type { Column } from '../input/columns.js';
import { badFile, quote, type SkipCounter } from '../input/faults.js';
import { isMissing } from '../input/fields.js';
import { numberParser } from '../input/numbers.js';
import { deviceIdentity, Spellings } from '../input/spellings.js';
import { eachRow, fieldReader, findTable, type Table } from '../input/table.js';
import { TimeColumn, timeReader } from '../input/time-column.js';

const NOT_AN_ASSOCIATION = /dis-?(?:assoc|connect)|deauth|leave|left|stop|log-?o(?:ut|ff)|fail|reject/i;

export const associationCsv: Format<'mobility'> = {
  name: 'association-csv',
  kind: 'mobility',
  summary: 'delimited text with a time, a client and an access point in each row',
  recognise(source) {
    const table = findTable(source, ({ time, date, client, ap }) => Boolean((time ?? date) && client && ap));
    return table && ((skips) => readAssociations(table, skips));
  },
};

async function readAssociations(table: Table, skips: SkipCounter): Promise<Associations> {
  const { columns, source } = table;
  if (columns.end) {
    const cause = `the column ${quote(columns.end.name)} makes the rows intervals, which are not supported`;
    throw badFile(`${cause}; remove it to read each start as an event`, source.file, table.firstLine - 1);
  }
  const timeColumn = (columns.time ?? columns.date) as Column;
  const times = new TimeColumn(source.file, timeColumn.unit, numberParser(table, [timeColumn]));
  const timeOf = timeReader(table);
  const [clientOf, placeOf, actionOf] = [columns.client, columns.ap, columns.action].map((column) =>
    fieldReader(table, column),
  );
  const clientIds = new Spellings(deviceIdentity);
  const placeIds = new Spellings(deviceIdentity);
  let clients = new Int32Array(1024);
  let places = new Int32Array(1024);

  await eachRow(table, skips, (fields, line) => {
    const client = clientOf(fields);
    const place = placeOf(fields);
    if (columns.action && NOT_AN_ASSOCIATION.test(actionOf(fields))) {
      const cause = `every row must be an association, but this one is ${quote(actionOf(fields))}`;
      throw badFile(`${cause}; remove such rows and mark a disconnection by the access point OFF`, source.file, line);
    }
    if (isMissing(client)) return skips.skip('no client', line, fields.join(table.delimiter));
    if (isMissing(place)) return skips.skip('no access point', line, fields.join(table.delimiter));
    const row = times.length;
    const fault = times.add(timeOf(fields), line);
    if (fault) return skips.skip(fault, line, timeOf(fields));
    clients = withRoomFor(clients, row);
    places = withRoomFor(places, row);
    clients[row] = clientIds.idOf(client);
    places[row] = place.length === 3 && place.toUpperCase() === 'OFF' ? NONE : placeIds.idOf(place);
  });

  return {
    type: 'associations',
    times: times.finish(),
    clients: clients.subarray(0, times.length),
    places: places.subarray(0, times.length),
    clientNames: clientIds.names,
    placeNames: placeIds.names,
    wallClock: times.wallClock,
  };
}
