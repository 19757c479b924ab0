import { InputError } from '../common/errors.js';
import { suggest } from '../common/suggest.js';
import type { Format, FormatKind, Recognised } from './format.js';
import type { ColumnChoice } from './input/column-choice.js';
import { badFile, quote } from './input/faults.js';
import { LIMITS, limitExceeded } from './input/limits.js';
import type { Source } from './input/source.js';
import { oracleGeneral } from './readers/oracle-general.js';

const KINDS = {
  mobility: {
    noun: 'a mobility trace',
    expected:
      'a header naming time, client and AP; or time with x and y, or with latitude and longitude; ' +
      'or with no header exactly three numbers a row (seconds, x, y); or another format of "roamcache list"',
    setting: 'columns',
    example: '--columns time=NAME,client=NAME,ap=NAME',
  },
  requests: {
    noun: 'a request trace',
    expected: 'a header naming the URL or object; or one key a line; or another format of "roamcache list"',
    setting: 'requestColumns',
    example: '--columns object=NAME,time=NAME,client=NAME',
  },
  'access-points': {
    noun: 'an access-point list',
    expected: 'a header naming AP with x and y, or with latitude and longitude; or GeoJSON points with names',
    setting: 'apsColumns',
    example: '--aps-columns ap=NAME,x=NAME,y=NAME',
  },
} as const;

/** By their first bytes, in hex. */
const CONTAINERS = {
  '28b52ffd': 'is compressed with zstd; decompress it first',
  fd377a585a: 'is compressed with xz; decompress it first',
  '425a68': 'is compressed with bzip2; decompress it first',
  '1f8b08': 'is gzipped twice; decompress it first',
  '504b0304': 'is a zip archive or a workbook; unpack it, or save the sheet as CSV',
  d0cf11e0: 'is a workbook; save the sheet as CSV',
};

/**
 * Finds the format of a file that should be of one of `kinds`, or says what is wrong with it.
 * `likely` is tried first, which saves most of the work in a folder of thousands of small files.
 */
export async function detect<Kind extends FormatKind>(
  source: Source,
  kinds: Kind[],
  likely?: string,
): Promise<Recognised<Kind>> {
  const isWanted = ({ kind }: Format<FormatKind>) => kinds.includes(kind as Kind);
  const firstOf = async (candidates: readonly Format<FormatKind>[]) => {
    for (const { name, kind, recognise } of candidates) {
      const read = await recognise(source);
      if (read) return { name, kind, read } as Recognised<Kind>;
    }
    return undefined;
  };
  // Binary traces are replayed for speed, and need not wait for the readers of text to load.
  const binary = source.settings.formats ? undefined : await firstOf([oracleGeneral].filter(isWanted));
  if (binary) return binary;
  refuseContainer(source);

  const { formats } = await import('./formats.js');
  const named = namedFormats(source, formats).filter(isWanted);
  // A folder of traces can hold their access-point list as well.
  const isOpen = ({ kind }: Format<FormatKind>) =>
    named.length === 0 || (kind === 'access-points' && kinds.length > 1 && named.every((one) => one.kind !== kind));
  const open = formats.filter(isWanted).filter(isOpen);
  const found = await firstOf([...open.filter(({ name }) => name === likely), ...open, ...named]);
  if (found) return found;

  const { noun, expected } = KINDS[kinds[0]];
  const other = named.length === 0 && (await firstOf(formats.filter((format) => !isWanted(format))));
  if (!other) throw unknownFormat(source, named[0]?.kind ?? kinds[0], named[0]);
  const cause = `looks like ${KINDS[other.kind].noun} (${other.name}), not ${noun}`;
  throw badFile(`${cause}; expected ${expected}; ${advice(source, kinds[0])}`, source.file);
}

function refuseContainer({ file, bytes: { head } }: Source): void {
  const start = head.toString('hex', 0, 8);
  for (const [magic, cause] of Object.entries(CONTAINERS)) if (start.startsWith(magic)) throw badFile(cause, file);
  if (/^ustar[\0 ][0 ][0\0]$/.test(head.toString('latin1', 257, 265))) {
    throw badFile('is a tar archive; unpack it and name the folder', file);
  }
}

export function namedFormats(
  { settings }: Pick<Source, 'settings'>,
  formats: readonly Format<FormatKind>[],
): Format<FormatKind>[] {
  return (settings.formats ?? []).map((given) => {
    const format = formats.find(({ name }) => name === given);
    if (format) return format;
    const names = formats.map(({ name }) => name);
    throw new InputError('ROAMCACHE_UNKNOWN_NAME', `unknown format ${quote(given)}; ${suggest(given, names)}`);
  });
}

function advice({ settings, head }: Source, kind: FormatKind): string {
  const { setting, example } = KINDS[kind];
  const choice: ColumnChoice | undefined = settings[setting];
  if (!choice) return `for other column names or no header, give ${example} (or numbers from 1)`;
  const isAbsent = (column: string | number) =>
    typeof column === 'string' && !head.toLowerCase().includes(column.toLowerCase());
  const absent = choice.entries.find(({ column }) => isAbsent(column));
  if (absent) return `${choice.flag} names ${quote(String(absent.column))}, which is no column of the file`;
  return `${choice.flag} must give each needed column whose name is not a usual one`;
}

function unknownFormat(source: Source, kind: FormatKind, named?: Format<FormatKind>): InputError {
  const { file, sample } = source;
  const { noun } = KINDS[kind];
  const expected = named?.summary ?? KINDS[kind].expected;
  if (sample.length === 0) return badFile(`binary data that is not ${noun}; expected ${expected}`, file);
  const index = sample.findIndex((line) => line.trim() !== '');
  if (index < 0) return badFile('the file starts with nothing but empty lines', file);
  if (sample[index].length > LIMITS.lineLength) {
    return limitExceeded(`the line is longer than ${LIMITS.lineLength} characters`, { file, line: index + 1 });
  }
  const verdict = named ? `not ${named.name}, as --format says` : `not ${noun} in a known format`;
  const cause = `${verdict}: found ${quote(sample[index])}, expected ${expected}`;
  return badFile(`${cause}; ${advice(source, kind)}`, file, index + 1);
}
