import type { Column } from './columns.js';
import { badFile, quote } from './faults.js';
import { sampleRows, type Table } from './table.js';

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const WITH_POINT = /^[+-]?(?:[1-9]\d{0,2}(?:[,'’\s]\d{3})+|\d*)(?:\.\d*)?(?:e[+-]?\d+)?$/i;
const WITH_COMMA = /^[+-]?(?:[1-9]\d{0,2}(?:[.'’\s]\d{3})+|\d*)(?:,\d*)?(?:e[+-]?\d+)?$/i;

export type NumberParser = (text: string) => number;

const inAscii = (text: string) => text.normalize('NFKC').replace('−', '-');
const finite = (text: string) => (PLAIN.test(text) && Number.isFinite(+text) ? +text : Number.NaN);

/** A number with a decimal point; NaN for anything else, including the hex and blanks that `Number` accepts. */
export function parseNumber(text: string): number {
  const plain = finite(text);
  if (!Number.isNaN(plain)) return plain;
  const signed = inAscii(text);
  return WITH_POINT.test(signed) ? finite(signed.replace(/[,'’\s]/g, '')) : Number.NaN;
}

function parseCommaNumber(text: string): number {
  const signed = inAscii(text);
  return WITH_COMMA.test(signed) ? finite(signed.replace(/[.'’\s]/g, '').replace(',', '.')) : Number.NaN;
}

/** For numbers below 1000, such as degrees, where either mark can only be the decimal one. */
export function parseSmallNumber(text: string): number {
  return finite(inAscii(text).replace(',', '.'));
}

/** Settles from a table's first rows whether `columns` use a decimal point or a decimal comma. */
export function numberParser(table: Table, columns: readonly Column[]): NumberParser {
  if (table.json) return parseNumber;
  const values = sampleRows(table).flatMap((row) => columns.map(({ index }) => row[index] ?? ''));
  const onlyBy = (parse: NumberParser, other: NumberParser) =>
    values.filter((value) => !Number.isNaN(parse(value)) && Number.isNaN(other(value))).length;
  const points = onlyBy(parseNumber, parseCommaNumber);
  const commas = onlyBy(parseCommaNumber, parseNumber);
  if (commas > points) return parseCommaNumber;
  if (points > 0) return parseNumber;
  // Semicolons are the mark of a locale in which a point groups thousands.
  const doubtful = table.delimiter === ';' ? /^[+−-]?[1-9]\d{0,2}[.,]\d{3}$/ : /^[+−-]?[1-9]\d{0,2},\d{3}$/;
  const refuse = (text: string, line?: number) => {
    const cause = `${quote(text)} can be a decimal fraction or thousands; write numbers as 1234.5`;
    throw badFile(cause, table.source.file, line);
  };
  sampleRows(table).forEach((row, offset) => {
    for (const { index } of columns) if (doubtful.test(row[index] ?? '')) refuse(row[index], table.firstLine + offset);
  });
  return (text) => (doubtful.test(text) ? refuse(text) : parseNumber(text));
}
