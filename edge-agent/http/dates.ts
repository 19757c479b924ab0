const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const WEEKDAY = '(?:mon|tue|wed|thu|fri|sat|sun)';
const MONTH = `(?<month>${MONTHS.join('|')})`;
const TIME = '(?<hour>[01]\\d|2[0-3]):(?<minute>[0-5]\\d):(?<second>[0-5]\\d|60)';

const FORMATS = [
  `${WEEKDAY}, (?<day>\\d\\d) ${MONTH} (?<year>\\d{4}) ${TIME} gmt`,
  `${WEEKDAY}[a-z]{0,3}day, (?<day>\\d\\d)-${MONTH}-(?<year>\\d\\d) ${TIME} gmt`,
  `${WEEKDAY} ${MONTH} (?<day>[ \\d]\\d) ${TIME} (?<year>\\d{4})`,
].map((format) => new RegExp(`^${format}$`));

/**
 * Milliseconds since 1970 for the three forms of RFC 9110, 5.6.7; NaN for anything else.
 * `Date.parse` will not do: it finds a date in `0`, which in Expires means "already stale".
 */
export function parseHttpDate(text = ''): number {
  const lowerCase = text.trim().toLowerCase();
  for (const format of FORMATS) {
    const parts = format.exec(lowerCase)?.groups;
    if (!parts) continue;
    const year = parts.year.length === 2 ? fullYear(Number(parts.year)) : Number(parts.year);
    const midnight = new Date(Date.UTC(year, MONTHS.indexOf(parts.month), Number(parts.day)));
    if (midnight.getUTCDate() !== Number(parts.day)) break;
    return midnight.getTime() + ((Number(parts.hour) * 60 + Number(parts.minute)) * 60 + Number(parts.second)) * 1000;
  }
  return Number.NaN;
}

/** The latest year with these two digits that is at most 50 years ahead. */
function fullYear(twoDigits: number): number {
  const latest = new Date().getUTCFullYear() + 50;
  return latest - ((latest - twoDigits) % 100);
}
