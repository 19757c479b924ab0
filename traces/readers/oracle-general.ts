import { endianness } from 'node:os';
import type { Format } from '../format.js';
import { badFile, type SkipCounter } from '../input/faults.js';
import type { Source } from '../input/source.js';
import type { RecordLayout, RequestLog } from '../request-log.js';

/** Little-endian: u32 time, u64 id, u32 size, i64 number of the next request for the same object. */
const RECORD_BYTES = 24;
const STRIDE = 6;
const SIZE = 3;
const NEXT_LOW = 4;
const NEXT_HIGH = 5;
const LAYOUT: RecordLayout = { stride: STRIDE, time: 0, id: 1, size: SIZE };
const SAMPLE_RECORDS = 1000;
/** A batch and the hash slots that it touches stay in the processor's cache. */
const BATCH_RECORDS = 2048;
const CHUNK_BYTES = 32 * BATCH_RECORDS * RECORD_BYTES;

/** The whole records of `bytes` as words; a copy where they cannot be viewed in place. */
function wordsOf(bytes: Buffer): Int32Array {
  const length = Math.floor(bytes.length / RECORD_BYTES) * STRIDE;
  const isNative = endianness() === 'LE';
  if (isNative && bytes.byteOffset % 4 === 0) return new Int32Array(bytes.buffer, bytes.byteOffset, length);
  const words = new Int32Array(length);
  const copy = Buffer.from(words.buffer);
  bytes.copy(copy);
  if (!isNative) copy.swap32();
  return words;
}

/** The format has no magic number, but its last field is a request's number, or else -1 or 2^63 - 1 for "never". */
function isRecord(words: Int32Array, at: number): boolean {
  const high = words[at + NEXT_HIGH];
  return high >>> 3 === 0 || ((high === -1 || high === 0x7fffffff) && words[at + NEXT_LOW] === -1);
}

export const oracleGeneral: Format<'requests'> = {
  name: 'oracle-general',
  kind: 'requests',
  summary: "libCacheSim's oracleGeneral: binary records of time, 64-bit id, size and next access",
  recognise(source) {
    const words = wordsOf(source.bytes.head.subarray(0, SAMPLE_RECORDS * RECORD_BYTES));
    const starts = Array.from({ length: words.length / STRIDE }, (_, record) => record * STRIDE);
    const hasSizes = starts.some((at) => words[at + SIZE] !== 0);
    if (!hasSizes || !starts.every((at) => isRecord(words, at))) return undefined;
    return (skips, log) => readRecords(source, skips, log);
  },
};

/** Checks records and closes up those of size zero; gives the number left. `before` is how many came earlier. */
function sift(words: Int32Array, before: number, file: string, skips: SkipCounter): number {
  let kept = 0;
  for (let at = 0; at < words.length; at += STRIDE) {
    if (!isRecord(words, at)) throw badFile(`record ${before + at / STRIDE + 1} is not an oracleGeneral record`, file);
    if (words[at + SIZE] === 0) skips.skip('the size is zero', before + at / STRIDE + 1, 'record');
    else {
      if (kept !== at) for (let word = 0; word < STRIDE; word++) words[kept + word] = words[at + word];
      kept += STRIDE;
    }
  }
  return kept / STRIDE;
}

async function readRecords({ file, bytes }: Source, skips: SkipCounter, log: RequestLog): Promise<void> {
  // Growing the columns step by step would copy them and double the memory.
  log.reserveRecords(Math.floor(bytes.knownLength / RECORD_BYTES));
  let done = 0;
  let partial: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes.borrowedChunks(CHUNK_BYTES)) {
    const joined = partial.length === 0 ? chunk : Buffer.concat([partial, chunk]);
    const words = wordsOf(joined);
    for (let at = 0; at < words.length; at += BATCH_RECORDS * STRIDE) {
      const batch = words.subarray(at, at + BATCH_RECORDS * STRIDE);
      log.addRecords(batch, sift(batch, done, file, skips), LAYOUT);
      done += batch.length / STRIDE;
    }
    partial = Buffer.from(joined.subarray(words.byteLength));
  }
  if (partial.length > 0) {
    throw badFile(`the file is cut short: record ${done + 1} has ${partial.length} of ${RECORD_BYTES} bytes`, file);
  }
}
