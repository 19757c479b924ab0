import type { SkipCounter } from '../input/faults.js';
import type { Source } from '../input/source.js';
import { TimeColumn, type TimeOptions } from '../input/time-column.js';
import type { RequestRows } from '../request-rows.js';

/** One row of a log. What the log does not say is empty or 0. */
export interface LoggedRequest {
  time: string;
  client: string;
  method: string;
  url: string;
  status: number;
  bytes: number;
}

/** Answers that deliver the object, part of it, or the word that the client's copy is good. */
const DELIVERING = new Set([0, 200, 203, 206, 304]);
const REQUEST_LINE = /^([A-Z]+) (.+?)(?: HTTP\/[\d.]+)?$/;

/** The method and the target of `GET /a HTTP/1.1`. */
export function splitRequestLine(text: string): { method: string; url: string } | undefined {
  const [, method, url] = REQUEST_LINE.exec(text) ?? [];
  return method ? { method, url } : undefined;
}

/** Keeps those rows of one file that a cache could have answered. */
export class HttpRows {
  private readonly times?: TimeColumn;
  private partial = 0;

  /** Without `timeOptions`, the file has no times. */
  constructor(
    private readonly source: Source,
    private readonly skips: SkipCounter,
    private readonly rows: RequestRows,
    timeOptions?: TimeOptions,
  ) {
    this.times = timeOptions && new TimeColumn(source, timeOptions);
  }

  add({ time, client, method, url, status, bytes }: LoggedRequest, line: number): void {
    const isRead = method === '' || /^(?:get|read)$/i.test(method);
    if (!isRead) return void this.skips.leaveOut('the method is not GET', line);
    if (!DELIVERING.has(status)) return void this.skips.leaveOut('the answer is an error, a redirect or empty', line);
    const fault = this.times?.add(time, line);
    if (fault) return void this.skips.skip(fault, line, time);
    if (status === 206) this.partial++;
    this.rows.add(url, client, status === 304 ? 0 : bytes, line);
  }

  finish(): void {
    const { file, findings } = this.source;
    const warning = `answers with only a range (206): ${this.partial}; the ranges of one URL count as one object`;
    if (this.partial > 0) findings.warn(file, warning);
    this.rows.endFile(file, this.times);
  }
}
