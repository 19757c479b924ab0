import { withRoomFor } from '../../common/arrays.js';
import type { Column } from '../input/columns.js';
import { parseDuration } from '../input/durations.js';
import { badFile, quote } from '../input/faults.js';
import { isMissing } from '../input/fields.js';
import { type NumberParser, numberParser } from '../input/numbers.js';
import { fieldReader, type Table } from '../input/table.js';
import { TimeColumn, timeReader } from '../input/time-column.js';

const DAY = 86_400;
/** A later end, such as the year 9999, stands for "not yet". */
const LONGEST_INTERVAL = 366 * DAY;
const STILL_OPEN =
  /^(?:0|0000-00-00.*|active|ongoing|open|now|present|(?:still |currently )?(?:connected|associated))$/i;

/** The ends of a table's intervals, from a column of end times or of durations. */
export class IntervalEnds {
  /** By row: the duration, or the index of the end in `endTimes`; NaN where there is none. */
  private values = new Float64Array(1024);
  private lines = new Int32Array(1024);
  private readonly endTimes: TimeColumn;
  private readonly textOf: (fields: string[]) => string;
  private readonly toNumber: NumberParser;
  private unusable = 0;
  private firstUnusable?: { line: number; cause: string };

  constructor(
    private readonly table: Table,
    private readonly starts: TimeColumn,
    private readonly duration: Column | undefined,
  ) {
    const { end, endDate, date } = table.columns;
    const column = (duration ?? end ?? endDate) as Column;
    this.toNumber = numberParser(table, [column]);
    this.textOf = duration ? fieldReader(table, duration) : timeReader(table, column, end && (endDate ?? date));
    const format = table.source.settings.timeFormat;
    this.endTimes = new TimeColumn(table.source, { unit: column.unit, toNumber: this.toNumber, format });
  }

  add(fields: string[], row: number, line: number): void {
    this.values = withRoomFor(this.values, row);
    this.lines = withRoomFor(this.lines, row);
    this.values[row] = Number.NaN;
    this.lines[row] = line;
    const text = this.textOf(fields);
    if (isMissing(text) || (STILL_OPEN.test(text) && !(text === '0' && (this.duration || !this.starts.wallClock))))
      return;
    if (this.duration) this.values[row] = parseDuration(text, this.duration.unit, this.toNumber);
    else if (!this.endTimes.add(text, line)) this.values[row] = this.endTimes.length - 1;
    if (Number.isNaN(this.values[row])) this.reject(row, `${quote(text)} is no ${this.duration ? 'duration' : 'time'}`);
  }

  /** The starts, and the ends or NaN. */
  finish(): { times: Float64Array; ends: Float64Array } {
    const { columns, source } = this.table;
    TimeColumn.shareOrder(this.starts, this.endTimes);
    const [times, endTimes] = [this.starts.finish(), this.endTimes.finish()];
    const ends = this.values.subarray(0, times.length);
    // A session that runs over midnight ends on the day after its date.
    const sharesDate = !this.duration && columns.date && columns.time && !columns.endDate;
    for (let row = 0; row < ends.length; row++) {
      let end = this.duration ? times[row] + ends[row] : (endTimes[ends[row]] ?? Number.NaN);
      if (end < times[row] && sharesDate) end += DAY;
      if (end < times[row]) this.reject(row, 'the end is before the start');
      ends[row] = end >= times[row] && end - times[row] <= LONGEST_INTERVAL ? end : Number.NaN;
    }
    if (this.firstUnusable) {
      const { line, cause } = this.firstUnusable;
      const share = `${this.unusable} of ${ends.length} intervals have no usable end`;
      if (2 * this.unusable > ends.length) throw badFile(`${cause}; ${share}`, source.file, line);
      source.findings.warn(`${source.file}:${line}`, `${cause}; ${share}, and last until the gap runs out`);
    }
    return { times, ends };
  }

  private reject(row: number, cause: string): void {
    this.unusable++;
    this.firstUnusable ??= { line: this.lines[row], cause };
  }
}
