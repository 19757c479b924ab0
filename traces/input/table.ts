import { type ColumnChoice, columnsIn, isByNumber } from './column-choice.js';
import type { Column, Columns } from './columns.js';
import { badFile, quote, type SkipCounter } from './faults.js';
import { BLANKS, DELIMITER_NAMES, DELIMITERS, filledWidth, splitFields } from './fields.js';
import { eachJsonRow, type JsonRow, sampleJsonRows } from './json-rows.js';
import { LIMITS } from './limits.js';
import type { Source } from './source.js';

/** Delimited text, or JSON objects, whose layout has been worked out. */
export interface Table {
  source: Source;
  delimiter: string;
  columns: Columns;
  width: number;
  /** The number of the first line that can hold data. */
  firstLine: number;
  header?: string[];
  /** Set where rows are JSON objects, whose keys are the header: the first of them. */
  json?: JsonRow[];
}

type IsEnough = (columns: Columns) => boolean;

/** The table under the first line that names the columns a format needs. Lines above it are a title. */
export function findTable(source: Source, isEnough: IsEnough, choice?: ColumnChoice): Table | undefined {
  if (/^\s*(?:\[\s*)?\{/.test(source.filledSample.slice(0, 2).join(''))) return undefined;
  if (choice && isByNumber(choice)) return findNumberedTable(source, isEnough, choice);
  const lines = source.sample
    .slice(0, LIMITS.linesAboveHeader + 1)
    .map((line) => (line.length > LIMITS.lineLength ? '' : line));
  // Blanks come last, since the words of a title can pass for column names.
  for (const delimiters of [DELIMITERS.filter((delimiter) => delimiter !== BLANKS), [BLANKS]]) {
    for (const [index, line] of lines.entries()) {
      for (const delimiter of delimiters) {
        const header = splitFields(line.replace(/^\s*[#%]+ */, ''), delimiter) ?? [];
        const columns = columnsIn(header, choice);
        if (!isEnough(columns)) continue;
        const table = { source, delimiter, columns, header, width: filledWidth(header), firstLine: index + 2 };
        if (delimiter !== BLANKS || sampleRows(table).some((row) => row.length === table.width)) return table;
      }
    }
  }
  return undefined;
}

/** With columns given by number, the data starts at the first row whose time or position has a digit. */
function findNumberedTable(source: Source, isEnough: IsEnough, choice: ColumnChoice): Table | undefined {
  const needed = Math.max(...choice.entries.map(({ column }) => Number(column))) + 1;
  // A comma is the least sure sign, since it can be the decimal mark.
  for (const delimiter of ['\t', ';', '|', ',', BLANKS]) {
    const rows = source.sample.map((line) => (line.startsWith('#') ? [] : (splitFields(line, delimiter) ?? [])));
    const wide = rows.filter((row) => row.length >= Math.max(2, needed));
    if (2 * wide.length < source.filledSample.length || wide.length === 0) continue;
    const usual = wide.map((row) => row.length).sort((a, b) => a - b)[wide.length >> 1];
    const { time, date, x, latitude, size } = columnsIn(Array(usual).fill(''), choice);
    const numeric = time ?? date ?? x ?? latitude ?? size;
    const first = rows.findIndex((row) => row.length >= needed && (!numeric || /\d/.test(row[numeric.index])));
    const header = rows[first - 1]?.length === usual ? rows[first - 1] : undefined;
    const columns = columnsIn(header ?? Array(usual).fill(''), choice);
    if (first >= 0 && isEnough(columns))
      return { source, delimiter, columns, header, width: usual, firstLine: first + 1 };
  }
  return undefined;
}

/** The same for JSON Lines, or a JSON array of objects. */
export function findJsonTable(source: Source, isEnough: IsEnough, choice?: ColumnChoice): Table | undefined {
  const json = sampleJsonRows(source);
  const header = [...new Set(json.flatMap((row) => [...row.keys()]))];
  const columns = columnsIn(header, choice);
  if (json.length === 0 || !isEnough(columns)) return undefined;
  return { source, delimiter: ',', columns, header, width: header.length, firstLine: 1, json };
}

const fieldsOf = (row: JsonRow, header: string[] = []) => header.map((key) => row.get(key) ?? '');

export function sampleRows({ source, delimiter, firstLine, header, json }: Table): string[][] {
  if (json) return json.map((row) => fieldsOf(row, header));
  return source.sample.slice(firstLine - 1).map((line) => splitFields(line, delimiter) ?? []);
}

/** Reads a column's field from a row; an absent column or field reads as empty. */
export function fieldReader(table: Table, column: Column | undefined): (fields: string[]) => string {
  if (!column) return () => '';
  if (column.repeated) {
    const cause = `two columns are named ${quote(column.name)}; rename one, or give its number with --columns`;
    throw badFile(cause, table.source.file, table.firstLine - 1);
  }
  const { index } = column;
  return (fields) => fields[index] ?? '';
}

/** Records which columns a reader goes by, for the user to check. */
export function reportColumns({ source, json, delimiter }: Table, used: Columns): void {
  const listed = Object.entries(used)
    .filter(([, column]) => column)
    .map(([role, { name, index }]) => `${role}=${name || index + 1}`);
  source.findings.detect('columns', listed.join(', '));
  if (!json) source.findings.detect('delimiter', DELIMITER_NAMES[delimiter]);
}

/** Calls `handle` with each data row, passing over empty rows, comments and repeats of the header. */
export async function eachRow(
  table: Table,
  skips: Pick<SkipCounter, 'skip'>,
  handle: (fields: string[], line: number) => void,
): Promise<void> {
  const { source, delimiter, width, firstLine, header } = table;
  if (table.json) return eachJsonRow(source, skips, (row, line) => handle(fieldsOf(row, header), line));
  let open: { text: string; line: number } | undefined;
  const unclosedQuote = (line: number) => badFile('a quoted field is never closed', source.file, line);

  await source.eachLine((lineText, lineNumber) => {
    if (lineNumber < firstLine || (!open && lineText.startsWith('# '))) return;
    const text = open ? `${open.text}\n${lineText}` : lineText;
    const line = open ? open.line : lineNumber;
    const fields = open && !lineText.includes('"') ? undefined : splitFields(text, delimiter);
    if (!fields) {
      if (text.length > LIMITS.lineLength) throw unclosedQuote(line);
      open = { text, line };
      return;
    }
    open = undefined;
    const filled = filledWidth(fields);
    if (filled === 0 || (filled !== width && text.startsWith('#'))) return;
    if (header && fields[0] === header[0] && fields[1] === header[1]) return;
    if (filled > width) skips.skip('more fields than columns', line, text);
    else if (filled < width && delimiter === BLANKS) skips.skip('fewer fields than columns', line, text);
    else handle(fields, line);
  });
  if (open) throw unclosedQuote(open.line);
}
