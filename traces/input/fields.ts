/** Stands for any run of spaces and tabs. */
export const BLANKS = ' ';

export const DELIMITERS = [',', ';', '\t', '|', BLANKS];

export const DELIMITER_NAMES: Record<string, string> = {
  ',': 'comma',
  ';': 'semicolon',
  '\t': 'tab',
  '|': 'bar',
  [BLANKS]: 'blanks',
};

/** CSV that is safe for a spreadsheet, our own included, has this before text that begins like a formula. */
const FORMULA_GUARD = /^'(?=[=+\-@])/;

/** The trimmed fields of a row, with quoting as in RFC 4180; undefined while a quoted field is still open. */
export function splitFields(row: string, delimiter: string): string[] | undefined {
  const text = delimiter === BLANKS ? row.trim() : row;
  const fields: string[] = [];
  for (let start = 0; start <= text.length; ) {
    while (text[start] === ' ' || (text[start] === '\t' && delimiter !== '\t')) start++;
    let quoted = '';
    if (text[start] === '"') {
      let close = text.indexOf('"', start + 1);
      while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
      if (close < 0) return undefined;
      quoted = text.slice(start + 1, close).replaceAll('""', '"');
      start = close + 1;
    }
    const end = fieldEnd(text, start, delimiter);
    const field = (quoted + text.slice(start, end)).trim();
    fields.push(field.startsWith("'") ? field.replace(FORMULA_GUARD, '') : field);
    start = end + 1;
  }
  return fields;
}

function fieldEnd(text: string, start: number, delimiter: string): number {
  if (delimiter !== BLANKS) {
    const end = text.indexOf(delimiter, start);
    return end < 0 ? text.length : end;
  }
  let end = start;
  while (end < text.length && text[end] !== ' ' && text[end] !== '\t') end++;
  return end;
}

/** The number of fields up to the last one that holds something. */
export function filledWidth(fields: readonly string[]): number {
  let width = fields.length;
  while (width > 0 && fields[width - 1] === '') width--;
  return width;
}

const NO_VALUE = /^(?:|-+|–|—|\?|#?n\/a|na|nan|null|none|\\n)$/i;

/** Whether a field holds one of the usual ways to say "no value". */
export function isMissing(field: string): boolean {
  return field.length <= 4 && NO_VALUE.test(field);
}
