import type { FormatKind, Recognised } from './format.js';
import { formats } from './formats.js';
import { badFile, quote } from './input/faults.js';
import { LIMITS, limitExceeded } from './input/limits.js';
import type { Source } from './input/source.js';

const KINDS: Record<FormatKind, { noun: string; expected: string }> = {
  mobility: {
    noun: 'a mobility trace',
    expected:
      'a header naming time, client and AP; or time with x and y, or with latitude and longitude; ' +
      'or with no header exactly three numbers a row (seconds, x, y); or GeoJSON with times; ' +
      'or syslog; or a FreeRADIUS detail file',
  },
  requests: { noun: 'a request trace', expected: 'one key a line with no other fields, or oracleGeneral records' },
  'access-points': {
    noun: 'an access-point list',
    expected: 'a header naming AP with x and y, or with latitude and longitude; or GeoJSON points with names',
  },
};

/** By their first bytes, in hex. */
const CONTAINERS = {
  '28b52ffd': 'is compressed with zstd; decompress it first',
  fd377a585a: 'is compressed with xz; decompress it first',
  '425a68': 'is compressed with bzip2; decompress it first',
  '1f8b08': 'is gzipped twice; decompress it first',
  '504b0304': 'is a zip archive or a workbook; unpack it, or save the sheet as CSV',
  d0cf11e0: 'is a workbook; save the sheet as CSV',
};

/** Finds the format of a file that should be of one of `kinds`, or says what is wrong with it. */
export async function detect<Kind extends FormatKind>(source: Source, kinds: Kind[]): Promise<Recognised<Kind>> {
  const isWanted = (kind: FormatKind) => kinds.includes(kind as Kind);
  for (const { name, kind, recognise } of formats) {
    const read = isWanted(kind) && (await recognise(source));
    if (read) return { name, kind, read } as Recognised<Kind>;
  }

  const { file, sample } = source;
  const { noun, expected } = KINDS[kinds[0]];
  const start = source.bytes.head.toString('hex', 0, 8);
  for (const [magic, cause] of Object.entries(CONTAINERS)) if (start.startsWith(magic)) throw badFile(cause, file);
  for (const { name, kind, recognise } of formats) {
    if (isWanted(kind) || !(await recognise(source))) continue;
    throw badFile(`looks like ${KINDS[kind].noun} (${name}), not ${noun}; expected ${expected}`, file);
  }
  if (sample.length === 0) throw badFile(`binary data that is not ${noun}; expected ${expected}`, file);
  const index = sample.findIndex((line) => line.trim() !== '');
  if (index < 0) throw badFile('the file starts with nothing but empty lines', file);
  if (sample[index].length > LIMITS.lineLength) {
    throw limitExceeded(`the line is longer than ${LIMITS.lineLength} characters`, { file, line: index + 1 });
  }
  throw badFile(`not ${noun} in a known format: found ${quote(sample[index])}, expected ${expected}`, file, index + 1);
}
