import { badOption, messageOf } from '../../common/errors.js';
import { quote } from './faults.js';

export const SECONDS_PER_UNIT = new Map<string, number>([
  ...['s', 'sec', 'secs', 'seconds'].map((unit) => [unit, 1] as const),
  ...['ms', 'milliseconds'].map((unit) => [unit, 1e-3] as const),
  ...['us', 'μs', 'microseconds'].map((unit) => [unit, 1e-6] as const),
  ...['ns', 'nanoseconds'].map((unit) => [unit, 1e-9] as const),
  ...['min', 'mins', 'minutes'].map((unit) => [unit, 60] as const),
  ...['h', 'hours'].map((unit) => [unit, 3600] as const),
]);

/** What `--time-format` settles. With no key set, all is detected. */
export interface TimeFormat {
  order?: 'dayFirst' | 'monthFirst';
  secondsPerUnit?: number;
  /** Numbers are a spreadsheet's days since 1899. */
  days?: boolean;
  pattern?: { text: string; hasOffset: boolean; parse(text: string): number };
}

const STRFTIME: Record<string, string> = {
  Y: 'yyyy',
  y: 'yy',
  m: 'MM',
  b: 'MMM',
  B: 'MMMM',
  d: 'dd',
  e: 'd',
  a: 'EEE',
  A: 'EEEE',
  H: 'HH',
  I: 'hh',
  M: 'mm',
  S: 'ss',
  f: 'SSSSSS',
  p: 'a',
  z: 'XX',
  F: 'yyyy-MM-dd',
  T: 'HH:mm:ss',
};

const CHOICES = 'dmy, mdy, excel, a unit such as s or ms, or a pattern such as "dd/MM/yyyy HH:mm"';

export async function parseTimeFormat(flag: string, given: string | undefined): Promise<TimeFormat | undefined> {
  if (given === undefined) return undefined;
  const word = given.trim().toLowerCase();
  if (word === 'auto' || word === 'iso' || word === 'epoch') return {};
  if (word === 'excel') return { days: true };
  if (SECONDS_PER_UNIT.has(word)) return { secondsPerUnit: SECONDS_PER_UNIT.get(word) };
  // A pattern of the date alone, such as DD/MM/YYYY, tells the order.
  if (/^%?d+\W*m+\W*y+$/.test(word)) return { order: 'dayFirst' };
  if (/^%?m+\W*d+\W*y+$/.test(word)) return { order: 'monthFirst' };
  return { pattern: await compilePattern(flag, given) };
}

/** A pattern of strftime, or of Unicode's date symbols as date-fns reads them. */
async function compilePattern(flag: string, text: string): Promise<TimeFormat['pattern']> {
  const refuse = (cause: string) => badOption(`${flag} ${quote(text)} ${cause}; give ${CHOICES}`);
  const translated = text.includes('%')
    ? text.replace(/%(.)|[a-z]+/gi, (whole, code) => (code ? (STRFTIME[code] ?? whole) : `'${whole}'`))
    : text.replace(/'[^']*'|[YDAT]/g, (part) => (part === 'T' ? "'T'" : part[0] === "'" ? part : part.toLowerCase()));
  const symbols = translated.replace(/'[^']*'/g, '');
  const lacking = Object.entries({ year: /y/, month: /M/, day: /d/, hour: /[Hh]/, minute: /m/ }).find(
    ([, symbol]) => !symbol.test(symbols),
  );
  if (lacking) throw refuse(`has no ${lacking[0]}`);
  if (symbols.includes('%')) throw refuse('has a code that is not known');
  if (symbols.includes('h') && !symbols.includes('a')) throw refuse('has a 12-hour clock (hh) with no AM or PM (a)');

  const [{ parse }, { format }, { tz }] = await Promise.all([
    import('date-fns/parse'),
    import('date-fns/format'),
    import('@date-fns/tz'),
  ]);
  // Two-digit years fall within 50 years of this date.
  const reference = Date.UTC(2020, 0);
  const options = { in: tz('+00:00') };
  const read = (written: string) => parse(written, translated, reference, options).getTime() / 1000;
  try {
    read(format(reference, translated, options));
  } catch (error) {
    throw refuse(`is no pattern (${messageOf(error).split('\n')[0]})`);
  }
  return { text, hasOffset: /[Xx]/.test(symbols), parse: read };
}
