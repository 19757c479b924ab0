import type { Format } from '../format.js';
import { badFile, type SkipCounter } from '../input/faults.js';
import type { Source } from '../input/source.js';
import type { RequestLog } from '../request-log.js';

/** Little-endian: u32 time, u64 id, u32 size, i64 number of the next request for the same object. */
const RECORD_BYTES = 24;
const TIME = 0;
const ID_LOW = 4;
const ID_HIGH = 8;
const SIZE = 12;
const NEXT_LOW = 16;
const NEXT_HIGH = 20;
const SAMPLE_RECORDS = 1000;

const viewOf = (bytes: Buffer) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** The format has no magic number, but its last field is a request's number, or else -1 or 2^63 - 1 for "never". */
function isRecord(view: DataView, offset: number): boolean {
  const high = view.getInt32(offset + NEXT_HIGH, true);
  return high >>> 3 === 0 || ((high === -1 || high === 0x7fffffff) && view.getInt32(offset + NEXT_LOW, true) === -1);
}

export const oracleGeneral: Format<'requests'> = {
  name: 'oracle-general',
  kind: 'requests',
  summary: "libCacheSim's oracleGeneral: binary records of time, 64-bit id, size and next access",
  recognise(source) {
    const { head } = source.bytes;
    const view = viewOf(head);
    const count = Math.min(Math.floor(head.length / RECORD_BYTES), SAMPLE_RECORDS);
    const offsets = Array.from({ length: count }, (_, record) => record * RECORD_BYTES);
    const hasSizes = offsets.some((offset) => view.getUint32(offset + SIZE, true) > 0);
    if (!hasSizes || !offsets.every((offset) => isRecord(view, offset))) return undefined;
    return (skips, log) => readRecords(source, skips, log);
  },
};

async function readRecords({ file, bytes }: Source, skips: SkipCounter, log: RequestLog): Promise<void> {
  // Growing the columns step by step would copy them and double the memory.
  log.reserveRecords(Math.floor(bytes.knownLength / RECORD_BYTES));
  let done = 0;
  function readWhole(records: Buffer): void {
    const view = viewOf(records);
    const count = Math.floor(records.length / RECORD_BYTES);
    log.reserveRecords(count);
    for (let i = 0, at = 0; i < count; i++, at += RECORD_BYTES) {
      if (!isRecord(view, at)) throw badFile(`record ${done + i + 1} is not an oracleGeneral record`, file);
      const size = view.getUint32(at + SIZE, true);
      const time = view.getUint32(at + TIME, true);
      if (size === 0) skips.skip('the size is zero', done + i + 1, 'record');
      else log.addRecord(view.getInt32(at + ID_LOW, true), view.getInt32(at + ID_HIGH, true), size, time);
    }
    done += count;
  }

  let partial: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes.chunks) {
    // Only the record that straddles two chunks is copied.
    const missing = (RECORD_BYTES - partial.length) % RECORD_BYTES;
    partial = Buffer.concat([partial, chunk.subarray(0, missing)]);
    if (chunk.length < missing) continue;
    readWhole(partial);
    const rest = chunk.subarray(missing);
    readWhole(rest);
    partial = rest.subarray(rest.length - (rest.length % RECORD_BYTES));
  }
  if (partial.length > 0) {
    throw badFile(`the file is cut short: record ${done + 1} has ${partial.length} of ${RECORD_BYTES} bytes`, file);
  }
}
