// Date.parse and date-fns read a time without a zone in the machine's own zone, so neither is used here.

const CLOCK =
  /^(\d{1,2})[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc|gmt|[a-z]{1,3}[ds]t|[cemw]et)?\s*(?:([+-])(\d\d?):?(\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:t|,?\s+|_)(.+)$/i;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<!-)\d\d),?\s+(.+)$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)t?(\d\d)(\d\d)(\d\d(?:\.\d+)?)?(z|[+-][\d:]+)?$/i;
const DAY_THEN_NAME = /^(?:[a-z]{3,9},?\s+)?(\d\d?)[-/\s]([a-z]{3,9})\.?[-/\s](\d{4}|\d\d(?=,?\s))(?:,?\s+|:)(.+)$/i;
const NAME_THEN_DAY = /^(?:[a-z]{3,9},?\s+)?([a-z]{3,9})\.?\s+(\d\d?),?\s+(\d{4}),?\s+(?:at\s+)?(.+)$/i;
/** As C's `ctime` and Java write it. */
const YEAR_AFTER_CLOCK = /^(?:[a-z]{3},?\s+)?([a-z]{3})\s+(\d\d?)\s+(\d\d?:.+)\s(\d{4})$/i;
const OFFSET = /(?:[:.]\d\d|t\d{4})[\d.,:\sapm]*(?:z|utc|gmt|(?:[a-z]{3,5}\s*)?[+-]\d)[\d:+\s-]*$/i;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');

/** A date such as 03/04/2026 by both readings; one that does not exist is NaN. */
export interface EitherOrder {
  dayFirst: number;
  monthFirst: number;
}

/** Seconds from midnight UTC. */
function clockSeconds(text: string): number {
  const match = CLOCK.exec(text);
  if (!match) return Number.NaN;
  const [, hours, minutes, seconds = '0', half, sign, zoneHours, zoneMinutes = '0'] = match;
  const second = Number(seconds.replace(',', '.'));
  if (+hours > (half ? 12 : 23) || +minutes > 59 || second >= 61 || +zoneHours > 14) return Number.NaN;
  const hour = half ? (+hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +hours;
  const offset = sign ? (sign === '-' ? -60 : 60) * (+zoneHours * 60 + +zoneMinutes) : 0;
  return hour * 3600 + +minutes * 60 + second - offset;
}

function instant(written: number, month: number, day: number, clock: string): number {
  const year = written < 100 ? written + (written < 70 ? 2000 : 1900) : written;
  const midnight = Date.UTC(year, month - 1, day);
  const exists = year >= 1900 && month >= 1 && month <= 12 && day >= 1 && midnight < Date.UTC(year, month);
  return exists ? midnight / 1000 + clockSeconds(clock) : Number.NaN;
}

const monthNumber = (name: string) => MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;

/** Seconds since 1970 of a date with a time of day, in UTC unless it gives an offset; NaN if it is none. */
export function parseDateTime(text: string, givenOrder?: keyof EitherOrder): number | EitherOrder {
  if (text.length > 64) return Number.NaN;
  let match = YEAR_FIRST.exec(text);
  if (match) return instant(+match[1], +match[2], +match[3], match[4]);
  match = COMPACT.exec(text);
  if (match)
    return instant(+match[1], +match[2], +match[3], `${match[4]}:${match[5]}:${match[6] ?? '00'}${match[7] ?? ''}`);
  match = YEAR_LAST.exec(text);
  if (match) {
    const [, first, mark, second, year, clock] = match;
    const dayFirst = instant(+year, +second, +first, clock);
    // Wherever dates are written with points, the day comes first, unless the user knows better.
    return mark === '.' && givenOrder !== 'monthFirst'
      ? dayFirst
      : { dayFirst, monthFirst: instant(+year, +first, +second, clock) };
  }
  match = DAY_THEN_NAME.exec(text);
  if (match) return instant(+match[3], monthNumber(match[2]), +match[1], match[4]);
  match = YEAR_AFTER_CLOCK.exec(text);
  if (match) return instant(+match[4], monthNumber(match[1]), +match[2], match[3]);
  match = NAME_THEN_DAY.exec(text);
  return match ? instant(+match[3], monthNumber(match[1]), +match[2], match[4]) : Number.NaN;
}

/** Whether a date that `parseDateTime` reads says how it relates to UTC. A name such as CST does not. */
export const hasOffset = (text: string) => OFFSET.test(text);

const PLAIN_ISO = /^\d{4}-\d\d-\d\d[T ][0-2]\d:[0-5]\d:[0-5]\d(?:\.\d{1,9})?Z?$/;
/** The days seen lately, each in the place that its digits give it. */
const recentDays = { keys: new Int32Array(4096).fill(-1), midnights: new Float64Array(4096) };

/** The same as `parseDateTime` for the commonest spelling, `2026-03-04 09:30:00.5Z`, but far faster; else NaN. */
export function parsePlainIso(text: string): number {
  if (!PLAIN_ISO.test(text)) return Number.NaN;
  const pair = (at: number) => 10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 11 * 48;
  const [year, month, day, hour] = [100 * pair(0) + pair(2), pair(5), pair(8), pair(11)];
  const key = 10_000 * year + 100 * month + day;
  const { keys, midnights } = recentDays;
  const place = key % keys.length;
  if (keys[place] !== key) [keys[place], midnights[place]] = [key, instant(year, month, day, '00:00')];
  const second = text.length > 20 ? Number.parseFloat(text.slice(17)) : pair(17);
  return hour > 23 ? Number.NaN : midnights[place] + (hour * 3600 + pair(14) * 60 + second);
}
