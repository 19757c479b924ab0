import { withRoomFor } from '../../common/arrays.js';
import { type EitherOrder, parseDateTime } from './dates.js';
import { badFile, quote } from './faults.js';
import { checkRowCount } from './limits.js';
import { type NumberParser, parseNumber } from './numbers.js';
import { fieldReader, type Table } from './table.js';

/** A smaller number of seconds counts from the start of the trace; this one is in 1973. */
const EARLIEST_EPOCH = 1e8;
/** In 2100. */
const LATEST_EPOCH = 4.11e9;
const SECONDS_PER_UNIT = new Map<string, number>([
  ...['s', 'sec', 'seconds'].map((unit) => [unit, 1] as const),
  ...['ms', 'milliseconds'].map((unit) => [unit, 1e-3] as const),
  ...['us', 'μs', 'microseconds'].map((unit) => [unit, 1e-6] as const),
  ...['ns', 'nanoseconds'].map((unit) => [unit, 1e-9] as const),
  ...['min', 'minutes'].map((unit) => [unit, 60] as const),
  ...['h', 'hours'].map((unit) => [unit, 3600] as const),
]);

/** Beside a date column, a short number such as 93000 is no count of seconds. */
const TIME_OF_DAY = /^\d\d?:|^\d{1,6}(?:\.\d+)?$/;

/** Reads a row's time, from one column or from a date and a time column. */
export function timeReader(table: Table): (fields: string[]) => string {
  const { time, date } = table.columns;
  const timeOf = fieldReader(table, time ?? date);
  if (!time || !date) return timeOf;
  const dateOf = fieldReader(table, date);
  return (fields) => (TIME_OF_DAY.test(timeOf(fields)) ? `${dateOf(fields)} ${timeOf(fields)}` : timeOf(fields));
}

/** The times of one file, in seconds. Some spellings can be settled only once the whole file has been seen. */
export class TimeColumn {
  length = 0;
  /** Undefined until there is a time. */
  wallClock?: boolean;
  private values = new Float64Array(1024);
  private order?: keyof EitherOrder;
  /** Rows stored as day first, and what they are if the month comes first. */
  private readonly undecided: { rows: number[]; monthFirst: number[] } = { rows: [], monthFirst: [] };
  private firstUndecided?: { text: string; line?: number };
  private readonly secondsPerUnit?: number;

  constructor(
    private readonly file: string,
    unit = '',
    private readonly toNumber: NumberParser = parseNumber,
  ) {
    this.secondsPerUnit = SECONDS_PER_UNIT.get(unit);
  }

  /** Adds a time, or gives the reason why it cannot. */
  add(text: string, line?: number): string | undefined {
    const date = text.length > 10 ? parseDateTime(text) : Number.NaN;
    let time = typeof date === 'number' ? date : this.chooseOrder(date, text, line);
    let wallClock = true;
    if (Number.isNaN(time)) {
      time = this.fromNumber(text, line);
      wallClock = time >= EARLIEST_EPOCH;
    }
    if (Number.isNaN(time)) return 'the time is neither seconds nor a full date and time such as 2026-03-04 09:30:00';
    this.wallClock ??= wallClock;
    if (wallClock !== this.wallClock) return 'dates and elapsed seconds are mixed';
    if (typeof date !== 'number' && !this.order && date.dayFirst !== date.monthFirst) {
      this.firstUndecided ??= { text, line };
      this.undecided.rows.push(this.length);
      this.undecided.monthFirst.push(date.monthFirst);
    }
    checkRowCount(this.length + 1);
    this.values = withRoomFor(this.values, this.length);
    this.values[this.length++] = time;
    return undefined;
  }

  finish(): Float64Array {
    const times = this.values.subarray(0, this.length);
    if (this.firstUndecided && !this.order) {
      const { text, line } = this.firstUndecided;
      const cause = `nothing shows whether ${quote(text)} has the day or the month first; write dates as YYYY-MM-DD`;
      throw badFile(cause, this.file, line);
    }
    if (this.order === 'monthFirst') {
      for (const [i, row] of this.undecided.rows.entries()) times[row] = this.undecided.monthFirst[i];
    }
    if (this.secondsPerUnit === undefined && looksLikeSpreadsheetDays(times)) {
      const advice = 'format them as dates, or name the column "time (s)"';
      throw badFile(`times such as ${times[0]} can be spreadsheet days or seconds; ${advice}`, this.file);
    }
    if (this.secondsPerUnit === undefined && times.length > 0 && times.every(looksLikeDate)) {
      throw badFile(`times such as ${times[0]} look like dates with no time of day`, this.file);
    }
    return times;
  }

  private fromNumber(text: string, line?: number): number {
    let value = this.toNumber(text);
    if (value >= EARLIEST_EPOCH && /^\d(?:[.,]\d{1,5})?E\+\d\d$/.test(text)) {
      throw badFile(`the time ${quote(text)} was rounded by a spreadsheet; export it in full`, this.file, line);
    }
    const unit = this.secondsPerUnit ?? 1;
    // Dividing by 1000 rounds once; multiplying by 0.001 rounds twice.
    value = unit < 1 ? value / Math.round(1 / unit) : value * unit;
    if (value >= 1e20) return Number.NaN;
    // Milli-, micro- and nanoseconds since 1970: as seconds they would lie past the year 5000.
    while (value >= 1000 * EARLIEST_EPOCH) value /= 1000;
    return value > -EARLIEST_EPOCH && value < LATEST_EPOCH ? value : Number.NaN;
  }

  private chooseOrder(date: EitherOrder, text: string, line?: number): number {
    const possible = (['dayFirst', 'monthFirst'] as const).filter((order) => !Number.isNaN(date[order]));
    if (possible.length === 1) {
      this.order ??= possible[0];
      if (this.order !== possible[0]) {
        throw badFile(`${quote(text)} has day and month in another order than earlier rows`, this.file, line);
      }
    }
    return date[this.order ?? 'dayFirst'];
  }
}

const looksLikeDate = (time: number) => /^20[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9]$/.test(String(time));

/** Spreadsheets count days from 1900, which puts 1995 to 2064 between 35,000 and 60,000. */
function looksLikeSpreadsheetDays(times: Float64Array): boolean {
  const inRange = (time: number) => time > 35_000 && time < 60_000 && Math.abs(time - times[0]) < 1000;
  return times.every(inRange) && times.some((time) => !Number.isInteger(time));
}
