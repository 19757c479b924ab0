import { type Column, type Columns, recogniseColumns } from './columns.js';
import { badFile, quote, type SkipCounter } from './faults.js';
import { BLANKS, DELIMITERS, filledWidth, splitFields } from './fields.js';
import { LIMITS } from './limits.js';
import type { Source } from './source.js';

/** Delimited text whose layout has been worked out. */
export interface Table {
  source: Source;
  delimiter: string;
  columns: Columns;
  width: number;
  /** The number of the first line that can hold data. */
  firstLine: number;
  header?: string[];
}

/** The table under the first line that names the columns a format needs. Lines above it are a title. */
export function findTable(source: Source, isEnough: (columns: Columns) => boolean): Table | undefined {
  const lines = source.sample.slice(0, LIMITS.linesAboveHeader + 1);
  // Blanks come last, since the words of a title can pass for column names.
  for (const delimiters of [DELIMITERS.filter((delimiter) => delimiter !== BLANKS), [BLANKS]]) {
    for (const [index, line] of lines.entries()) {
      for (const delimiter of delimiters) {
        const header = splitFields(line.replace(/^\s*[#%]+ */, ''), delimiter) ?? [];
        const columns = recogniseColumns(header);
        if (!isEnough(columns)) continue;
        const table = { source, delimiter, columns, header, width: filledWidth(header), firstLine: index + 2 };
        if (delimiter !== BLANKS || sampleRows(table).some((row) => row.length === table.width)) return table;
      }
    }
  }
  return undefined;
}

export function sampleRows({ source, delimiter, firstLine }: Table): string[][] {
  return source.sample.slice(firstLine - 1).map((line) => splitFields(line, delimiter) ?? []);
}

/** Reads a column's field from a row; an absent column or field reads as empty. */
export function fieldReader(table: Table, column: Column | undefined): (fields: string[]) => string {
  if (!column) return () => '';
  if (column.repeated) {
    throw badFile(`two columns are named ${quote(column.name)}; rename one`, table.source.file, table.firstLine - 1);
  }
  const { index } = column;
  return (fields) => fields[index] ?? '';
}

/** Calls `handle` with each data row, passing over empty rows, comments and repeats of the header. */
export async function eachRow(
  table: Table,
  skips: Pick<SkipCounter, 'skip'>,
  handle: (fields: string[], line: number) => void,
): Promise<void> {
  const { source, delimiter, width, firstLine, header } = table;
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
