import { withRoomFor } from '../../common/arrays.js';
import type { Column } from './columns.js';
import { type EitherOrder, hasOffset, parseDateTime, parsePlainIso } from './dates.js';
import { badFile, quote } from './faults.js';
import { checkRowCount } from './limits.js';
import { type NumberParser, parseNumber } from './numbers.js';
import type { Source } from './source.js';
import { fieldReader, type Table } from './table.js';
import { SECONDS_PER_UNIT, type TimeFormat } from './time-format.js';
import { settleLocalTimes } from './zone.js';

/** A smaller number of seconds counts from the start of the trace; this one is in 1973. */
const EARLIEST_EPOCH = 1e8;
/** In 2100. */
const LATEST_EPOCH = 4.11e9;
/** A spreadsheet's number for 1 January 1970. */
const EPOCH_DAY = 25_569;
const NO_TIME = 'the time is neither seconds nor a full date and time such as 2026-03-04 09:30:00 (see --time-format)';

/** Beside a date column, a short number such as 93000 is no count of seconds. */
const TIME_OF_DAY = /^\d\d?:|^\d{1,6}(?:\.\d+)?$|^\d\d?\.\d\d\.\d\d$/;

/** Reads a row's time, from one column or from a date and a time column. */
export function timeReader(
  table: Table,
  time: Column | undefined = table.columns.time,
  date: Column | undefined = table.columns.date,
): (fields: string[]) => string {
  const timeOf = fieldReader(table, time ?? date);
  if (!time || !date) return timeOf;
  const dateOf = fieldReader(table, date);
  return (fields) => (TIME_OF_DAY.test(timeOf(fields)) ? `${dateOf(fields)} ${timeOf(fields)}` : timeOf(fields));
}

export interface TimeOptions {
  /** From the column's name. */
  unit?: string;
  toNumber?: NumberParser;
  /** The user's, where the layout of the file leaves the spelling of times open. */
  format?: TimeFormat;
}

/** The times of one file, in seconds. Some spellings can be settled only once the whole file has been seen. */
export class TimeColumn {
  length = 0;
  /** Undefined until there is a time; final after `finish`. */
  wallClock?: boolean;
  private values = new Float64Array(1024);
  /** Marks the rows written as dates with no offset. */
  private local = new Uint8Array(1024);
  private localRows = 0;
  private dateRows = 0;
  private order?: keyof EitherOrder;
  /** Rows stored as day first, and what they are if the month comes first. */
  private readonly undecided: { rows: number[]; monthFirst: number[] } = { rows: [], monthFirst: [] };
  private firstUndecided?: { text: string; line?: number };
  /** The row before, since neighbours often have the same time. */
  private lastText?: string;
  private readonly secondsPerUnit?: number;
  private readonly toNumber: NumberParser;
  private readonly format: TimeFormat;
  private readonly isUtc: boolean;

  constructor(
    private readonly source: Pick<Source, 'file' | 'settings' | 'findings'>,
    { unit = '', toNumber = parseNumber, format = {} }: TimeOptions = {},
  ) {
    this.secondsPerUnit = format.secondsPerUnit ?? SECONDS_PER_UNIT.get(unit);
    this.toNumber = toNumber;
    this.format = format;
    this.order = format.order;
    this.isUtc = unit === 'utc' || unit === 'gmt';
  }

  /** Two columns of one file have day and month in the same order, whichever of them shows it. */
  static shareOrder(a: TimeColumn, b: TimeColumn): void {
    a.order ??= b.order;
    b.order ??= a.order;
  }

  /** Adds a time, or gives the reason why it cannot. */
  add(text: string, line?: number): string | undefined {
    if (text === this.lastText) return this.push(this.values[this.length - 1], this.local[this.length - 1] === 1);
    const { pattern } = this.format;
    const plain = pattern ? Number.NaN : parsePlainIso(text);
    const fault = Number.isNaN(plain) ? this.addSpelt(text, line) : this.addDate(plain, !text.endsWith('Z'));
    const isUndecided = this.undecided.rows.at(-1) === this.length - 1;
    if (!fault) this.lastText = isUndecided ? undefined : text;
    return fault;
  }

  finish(): Float64Array {
    const times = this.values.subarray(0, this.length);
    const { file, findings } = this.source;
    if (this.firstUndecided && !this.order) {
      const { text, line } = this.firstUndecided;
      const cause = `nothing shows whether ${quote(text)} has the day or the month first`;
      throw badFile(`${cause}; give --time-format dmy or --time-format mdy`, file, line);
    }
    if (this.order === 'monthFirst') {
      for (const [i, row] of this.undecided.rows.entries()) times[row] = this.undecided.monthFirst[i];
    }
    if (this.length === 0) return times;
    const isBare = this.secondsPerUnit === undefined && this.dateRows === 0;
    const areDays = this.dateRows === 0 && (this.format.days || (isBare && looksLikeSpreadsheetDays(times)));
    if (areDays) this.readAsDays(times);
    else if (isBare && times.every(looksLikeDate)) {
      throw badFile(`times such as ${times[0]} look like dates with no time of day`, file);
    }

    findings.detect('times', this.describe(areDays));
    if (this.localRows > 0) settleLocalTimes(times, (row) => this.local[row] === 1, this.source);
    return times;
  }

  private describe(areDays: boolean): string {
    if (!areDays && this.dateRows === 0) return this.wallClock ? 'counted from 1970' : 'counted from the start';
    const order = this.order ? `, ${this.order === 'dayFirst' ? 'day' : 'month'} first` : '';
    return `${areDays ? 'spreadsheet days' : 'dates'}${order}`;
  }

  private addSpelt(text: string, line?: number): string | undefined {
    const { pattern } = this.format;
    if (pattern) {
      const time = pattern.parse(text);
      // `yyyy` would take 26 for the year 26.
      if (!(time >= 0)) return `the time does not fit the pattern ${quote(pattern.text)}`;
      return this.addDate(time, !pattern.hasOffset);
    }
    const date = text.length > 10 ? parseDateTime(text, this.format.order) : Number.NaN;
    const time = typeof date === 'number' ? date : this.chooseOrder(date, text, line);
    if (Number.isNaN(time)) {
      const seconds = this.fromNumber(text, line);
      return Number.isNaN(seconds)
        ? NO_TIME
        : (this.checkClock(seconds >= EARLIEST_EPOCH) ?? this.push(seconds, false));
    }
    const fault = this.addDate(time, !hasOffset(text));
    if (!fault && typeof date !== 'number' && !this.order && date.dayFirst !== date.monthFirst) {
      this.firstUndecided ??= { text, line };
      this.undecided.rows.push(this.length - 1);
      this.undecided.monthFirst.push(date.monthFirst);
    }
    return fault;
  }

  private addDate(time: number, lacksOffset: boolean): string | undefined {
    const fault = this.checkClock(true);
    if (fault) return fault;
    this.dateRows++;
    return this.push(time, lacksOffset && !this.isUtc);
  }

  private checkClock(wallClock: boolean): string | undefined {
    this.wallClock ??= wallClock;
    return wallClock === this.wallClock ? undefined : 'dates and elapsed seconds are mixed';
  }

  private push(time: number, isLocal: boolean): undefined {
    const row = this.length++;
    checkRowCount(this.length);
    if (row === this.values.length) {
      this.values = withRoomFor(this.values, row);
      this.local = withRoomFor(this.local, row);
    }
    this.values[row] = time;
    if (!isLocal) return;
    this.local[row] = 1;
    this.localRows++;
  }

  private readAsDays(days: Float64Array): void {
    const isWhole = (value: number, slack: number) => Math.abs(value - Math.round(value)) < slack;
    const areWholeSeconds = days.every((day) => isWhole(day * 86_400, 0.05));
    // Seconds written to many places would not all happen to be whole 86,400ths.
    const telling = new Set(days.subarray(0, 1000).filter((day) => !isWhole(day * 1e4, 1e-3)));
    if (!this.format.days && !(areWholeSeconds && telling.size >= 3)) {
      const cause = `times such as ${days[0]} can be spreadsheet days or seconds`;
      throw badFile(`${cause}; give --time-format excel or --time-format s`, this.source.file);
    }
    const odd = days.find((day) => !(day >= EPOCH_DAY && (day - EPOCH_DAY) * 86_400 < LATEST_EPOCH));
    if (odd !== undefined) throw badFile(`${odd} is no spreadsheet date from 1970 to 2100`, this.source.file);
    const steps = areWholeSeconds ? 1 : 1000;
    for (const [row, day] of days.entries()) days[row] = Math.round((day - EPOCH_DAY) * 86_400 * steps) / steps;
    this.wallClock = true;
    this.localRows = this.isUtc ? 0 : this.length;
    this.local.fill(1);
  }

  private fromNumber(text: string, line?: number): number {
    let value = this.toNumber(text);
    if (value >= EARLIEST_EPOCH && /^\d(?:[.,]\d{1,5})?E\+\d\d$/.test(text)) {
      throw badFile(`the time ${quote(text)} was rounded by a spreadsheet; export it in full`, this.source.file, line);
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
        const rival = this.format.order ? '--time-format says' : 'earlier rows';
        throw badFile(`${quote(text)} has day and month in another order than ${rival}`, this.source.file, line);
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
