import type { Format } from '../format.js';
import type { Column, Columns } from '../input/columns.js';
import { badFile, quote, type SkipCounter } from '../input/faults.js';
import { isMissing } from '../input/fields.js';
import { numberParser } from '../input/numbers.js';
import { hasPosition } from '../input/positions.js';
import type { Source } from '../input/source.js';
import { eachRow, fieldReader, findJsonTable, findTable, reportColumns, type Table } from '../input/table.js';
import { timeReader } from '../input/time-column.js';
import type { RequestLog } from '../request-log.js';
import { HttpRows, splitRequestLine } from './http-rows.js';
import { refuseRoundedKey } from './key-lines.js';

const BYTES_PER_UNIT: Record<string, number> = { kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };

/** "id" alone could number anything; beside a size it is the object's. */
function objectColumn(columns: Columns): Column | undefined {
  return columns.object ?? (columns.size && !columns.ap && !hasPosition(columns) ? columns.label : undefined);
}

const isEnough = (columns: Columns) => objectColumn(columns) !== undefined;
const json = (source: Source) => findJsonTable(source, isEnough, source.settings.requestColumns);
const readerOf = (table: Table | undefined, isPassed?: (fields: string[]) => boolean) =>
  table && ((skips: SkipCounter, log: RequestLog) => readRows(table, skips, log, isPassed));

export const requestCsv: Format<'requests'> = {
  name: 'request-csv',
  kind: 'requests',
  summary: 'delimited text with a URL or an object in each row, and optionally time, client, size, method and status',
  recognise(source) {
    const choice = source.settings.requestColumns;
    // One known word proves little in a title, so a header with two comes first.
    const table =
      findTable(source, (columns) => isEnough(columns) && Object.keys(columns).length > 1, choice) ??
      findTable(source, isEnough, choice);
    return table && (table.width > 1 || source.isNamed(requestCsv.name)) ? readerOf(table) : undefined;
  },
};

export const requestJsonLines: Format<'requests'> = {
  name: 'request-jsonl',
  kind: 'requests',
  summary: 'JSON Lines, or a JSON array, with the fields of request-csv',
  recognise: (source) => readerOf(json(source)),
};

export const agentLog: Format<'requests'> = {
  name: 'agent-log',
  kind: 'requests',
  summary: "the access log of roamcache's agent",
  recognise(source) {
    const table = json(source);
    const cache = table?.header?.indexOf('cache') ?? -1;
    if (cache < 0 || !table?.header?.includes('edge')) return undefined;
    return readerOf(table, (fields) => fields[cache] === 'pass');
  },
};

async function readRows(
  table: Table,
  skips: SkipCounter,
  { rows }: RequestLog,
  isPassed?: (fields: string[]) => boolean,
): Promise<void> {
  const { columns, source } = table;
  const { date, time, client, host, size, method, status } = columns;
  const object = objectColumn(columns);
  reportColumns(table, { date, time, client, host, object, size, method, status });
  const timeColumn = time ?? date;
  const timeOptions = timeColumn && {
    unit: timeColumn.unit,
    toNumber: numberParser(table, [timeColumn]),
    format: source.settings.requestTimeFormat,
  };
  const requests = new HttpRows(source, skips, rows, timeOptions);
  const timeOf = timeReader(table);
  const [clientOf, hostOf, keyOf, sizeOf, methodOf, statusOf] = [client, host, object, size, method, status].map(
    (column) => fieldReader(table, column),
  );
  const toSize = numberParser(table, size ? [size] : []);
  const bytesPerUnit = size && Object.hasOwn(BYTES_PER_UNIT, size.unit) ? BYTES_PER_UNIT[size.unit] : 1;
  const given = (text: string) => (isMissing(text) ? '' : text);

  await eachRow(table, skips, (fields, line) => {
    const key = keyOf(fields);
    if (isMissing(key)) return skips.skip('no object', line, fields.join(table.delimiter));
    if (isPassed?.(fields)) return skips.leaveOut('the agent could not cache the answer', line);
    refuseRoundedKey(key, source.file, line);
    const bytes = isMissing(sizeOf(fields)) ? 0 : Math.round(toSize(sizeOf(fields)) * bytesPerUnit);
    if (!(bytes >= 0)) return skips.skip('the size is not a number of bytes', line, sizeOf(fields));
    const request = / HTTP\/[\d.]+$/.test(key) ? splitRequestLine(key) : undefined;
    const url = request?.url ?? key;
    const logged = {
      time: timeOf(fields),
      client: given(clientOf(fields)),
      method: request?.method ?? given(methodOf(fields)),
      url: url.startsWith('/') ? given(hostOf(fields)) + url : url,
      status: Number(/^[1-5]\d\d\b/.exec(statusOf(fields))?.[0] ?? 0),
      bytes,
    };
    requests.add(logged, line);
  });
  requests.finish();
  if (object && !columns.object && rows.length > 1 && rows.objectCount === rows.length) {
    const cause = `the column ${quote(object.name)} differs in every row, and so may number rows and not objects`;
    throw badFile(`${cause}; give --columns object=NAME`, source.file);
  }
}
