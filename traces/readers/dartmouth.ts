import type { Format } from '../format.js';
import { recogniseColumns } from '../input/columns.js';
import { BLANKS, splitFields } from '../input/fields.js';
import type { Source } from '../input/source.js';
import { findTable, type Table } from '../input/table.js';
import { readAssociations } from './association-table.js';

/** A name with a letter in it, and not a URL, a path, a MAC address or a number with an exponent. */
const ACCESS_POINT = /^(?![-+\d.,]+e[-+]?\d+$|[\da-f:.-]{12,17}$)(?=.*\p{L})[^/,;|]+$/iu;

export const dartmouth: Format<'mobility'> = {
  name: 'dartmouth',
  kind: 'mobility',
  summary: "Dartmouth's movement files: one a client, each line a time and an access point or OFF",
  recognise(source) {
    const headed = findTable(source, ({ time, ap }) => Boolean(time && ap), source.settings.columns);
    // A third column could be the client, under a name that is not known.
    const table = headed ? (headed.width === 2 || source.isNamed('dartmouth')) && headed : findBareTable(source);
    return table ? (skips) => readAssociations(table, skips) : undefined;
  },
};

function findBareTable(source: Source): Table | undefined {
  // Small numbers beside words are too common a shape to go by alone.
  const isSure = source.isNamed('dartmouth') || source.sample.some((line) => /\bOFF\W*$/.test(line));
  const time = isSure ? /^\d/ : /^\d{9}|^\d{4}-\d\d-\d\d/;
  for (const delimiter of ['\t', ';', ',', BLANKS]) {
    const fits = (line: string) => {
      const fields = splitFields(line, delimiter)?.filter(Boolean) ?? [];
      return (
        fields.length === 2 && time.test(fields[0]) && (source.isNamed('dartmouth') || ACCESS_POINT.test(fields[1]))
      );
    };
    const first = source.sample.findIndex((line) => /^\W*\d/.test(line));
    // A header here names something other than an access point, or it would have been found.
    const above = splitFields(source.sample[first - 1] ?? '', delimiter)?.filter(Boolean) ?? [];
    if (!isSure && above.length === 2 && Object.keys(recogniseColumns(above)).length > 0) return undefined;
    if (!source.sample.some(fits) || !source.isLike('dartmouth', fits)) continue;
    return { source, delimiter, columns: recogniseColumns(['time', 'ap']), width: 2, firstLine: first + 1 };
  }
  return undefined;
}
