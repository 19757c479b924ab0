// Date.parse and date-fns read a time without a zone in the machine's own zone, so neither is used here.

const CLOCK =
  /^(\d{1,2})[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:t|,?\s+|_)(.+)$/i;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}),?\s+(.+)$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)t?(\d\d)(\d\d)(\d\d(?:\.\d+)?)?(z|[+-][\d:]+)?$/i;
const DAY_THEN_NAME = /^(?:[a-z]{3,9},?\s+)?(\d\d?)[-/\s]([a-z]{3,9})\.?[-/\s](\d{4})(?:,?\s+|:)(.+)$/i;
const NAME_THEN_DAY = /^(?:[a-z]{3,9},?\s+)?([a-z]{3,9})\.?\s+(\d\d?),?\s+(\d{4}),?\s+(?:at\s+)?(.+)$/i;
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

function instant(year: number, month: number, day: number, clock: string): number {
  const midnight = Date.UTC(year, month - 1, day);
  const exists = year >= 1900 && month >= 1 && month <= 12 && day >= 1 && midnight < Date.UTC(year, month);
  return exists ? midnight / 1000 + clockSeconds(clock) : Number.NaN;
}

const monthNumber = (name: string) => MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;

/** Seconds since 1970 of a date with a time of day, in UTC unless it gives an offset; NaN if it is none. */
export function parseDateTime(text: string): number | EitherOrder {
  let match = YEAR_FIRST.exec(text);
  if (match) return instant(+match[1], +match[2], +match[3], match[4]);
  match = COMPACT.exec(text);
  if (match)
    return instant(+match[1], +match[2], +match[3], `${match[4]}:${match[5]}:${match[6] ?? '00'}${match[7] ?? ''}`);
  match = YEAR_LAST.exec(text);
  if (match) {
    const [, first, mark, second, year, clock] = match;
    const dayFirst = instant(+year, +second, +first, clock);
    // Wherever dates are written with points, the day comes first.
    return mark === '.' ? dayFirst : { dayFirst, monthFirst: instant(+year, +first, +second, clock) };
  }
  match = DAY_THEN_NAME.exec(text);
  if (match) return instant(+match[3], monthNumber(match[2]), +match[1], match[4]);
  match = NAME_THEN_DAY.exec(text);
  return match ? instant(+match[3], monthNumber(match[1]), +match[2], match[4]) : Number.NaN;
}
