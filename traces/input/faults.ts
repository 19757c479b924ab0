import { InputError } from '../../common/errors.js';
import type { SkippedRows } from '../mobility-trace.js';

const EXAMPLES_KEPT = 3;

export function badFile(cause: string, file: string, line?: number): InputError {
  return new InputError('ROAMCACHE_BAD_FILE', cause, { file, line });
}

/** A piece of input, short and tame enough to stand in a one-line message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** Counts the rows of one file that cannot be used, into a list that several files share. */
export class SkipCounter {
  private count = 0;
  private first?: { reason: string; line: number; text: string };

  constructor(
    private readonly file: string,
    private readonly skipped: SkippedRows[],
  ) {}

  skip(reason: string, line: number, text: string): void {
    this.count++;
    this.first ??= { reason, line, text };
    this.leaveOut(reason, line);
  }

  /** Counts a row that was understood but is of no use, and so casts no doubt on the format. */
  leaveOut(reason: string, line: number): void {
    let entry = this.skipped.find((known) => known.reason === reason);
    if (!entry) {
      entry = { reason, count: 0, examples: [] };
      this.skipped.push(entry);
    }
    if (entry.count++ < EXAMPLES_KEPT) entry.examples.push(`${this.file}:${line}`);
  }

  /** A file with more bad rows than good is not what it was taken for. */
  refuseIfMostlySkipped(usedRows: number): void {
    if (!this.first || this.count <= usedRows) return;
    const { reason, line, text } = this.first;
    const share = `${this.count} of ${this.count + usedRows} rows cannot be used`;
    throw badFile(`${reason}: ${quote(text)}; ${share}`, this.file, line);
  }
}
