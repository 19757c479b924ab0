import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { csvLine } from '../../common/csv.js';
import { badOption, systemCause } from '../../common/errors.js';

const ROWS_PER_WRITE = 1000;

/** Writes rows as they come, to a file or else to standard output, whose reader may stop early. */
export async function writeCsv(rows: Iterable<readonly unknown[]>, file?: string): Promise<void> {
  function* chunks(): Generator<string> {
    const lines = [];
    for (const row of rows) {
      if (lines.push(`${csvLine(row)}\n`) === ROWS_PER_WRITE) yield lines.splice(0).join('');
    }
    yield lines.join('');
  }
  try {
    if (file === undefined) await pipeline(chunks, process.stdout, { end: false });
    else await pipeline(chunks, createWriteStream(file));
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EPIPE') return;
    throw syscall ? badOption(`cannot write ${file ?? 'the output'}: ${systemCause(error)}`) : error;
  }
}
