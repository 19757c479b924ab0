import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError, messageOf, unreadableFile } from '../../common/errors.js';
import { badFile } from './faults.js';
import { LIMITS, limitExceeded } from './limits.js';

const HEAD_BYTES = 256 * 1024;
/** The text of a larger chunk would count as a large object, for which V8 maps fresh memory each time. */
const CHUNK_BYTES = 64 * 1024;
const GZIP_MAGIC = Buffer.of(0x1f, 0x8b, 0x08);

export const STANDARD_INPUT = '-';

export interface Bytes {
  /** The start of the content. */
  head: Buffer;
  /** Whether `head` is all there is. */
  complete: boolean;
  /** The whole content, `head` included. Can be read once. */
  chunks: AsyncIterable<Buffer>;
  /** In place of `chunks`, and faster: the reader may change a chunk, but not keep it past the next. */
  borrowedChunks(size: number): AsyncIterable<Buffer>;
  /** How long the content is expected to be; 0 for gzip and pipes. */
  knownLength: number;
  gzipped: boolean;
  /** Seconds since 1970 at which the file was last written; for a pipe, now. */
  modified: number;
  close(): void;
}

/** A file's content, decompressed if it is gzip. Only a regular file is ever opened again, so a pipe will do. */
export async function openBytes(file: string): Promise<Bytes> {
  const isStandardInput = file === STANDARD_INPUT;
  if (isStandardInput && process.stdin.destroyed) throw badFile('standard input can be read only once', file);
  const stream = isStandardInput ? process.stdin : createReadStream(file, { highWaterMark: CHUNK_BYTES });
  const close = () => void stream.destroy();

  async function* stored(): AsyncGenerator<Buffer> {
    try {
      yield* stream;
    } catch (error) {
      throw unreadableFile(file, error);
    }
  }

  try {
    const plain = await peek(stored());
    const gzipped = plain.head.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC);
    const stats = isStandardInput ? undefined : await stat(file).catch(() => undefined);
    const content = gzipped ? await peek(gunzip(plain.chunks, file)) : plain;
    const knownLength = stats?.isFile() && !gzipped ? stats.size : 0;
    return {
      ...content,
      borrowedChunks: (size) => (knownLength > 0 ? reread(file, size) : content.chunks),
      knownLength,
      gzipped,
      modified: (stats?.isFile() ? stats.mtimeMs : Date.now()) / 1000,
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}

async function peek(source: AsyncGenerator<Buffer>): Promise<Pick<Bytes, 'head' | 'complete' | 'chunks'>> {
  const parts: Buffer[] = [];
  let complete = false;
  for (let length = 0; length < HEAD_BYTES && !complete; ) {
    const next = await source.next();
    if (next.done) complete = true;
    else {
      parts.push(next.value);
      length += next.value.length;
    }
  }
  const head = Buffer.concat(parts);
  async function* chunks(): AsyncGenerator<Buffer> {
    yield head;
    yield* source;
  }
  return { head, complete, chunks: chunks() };
}

/** Fills one buffer while the reader works on the other. */
async function* reread(file: string, size: number): AsyncGenerator<Buffer> {
  const fail = (error: unknown) => Promise.reject(unreadableFile(file, error));
  const handle = await open(file).catch(fail);
  const buffers = [Buffer.alloc(size), Buffer.alloc(size)];
  const fill = (turn: number, position: number) => handle.read(buffers[turn % 2], 0, size, position);
  let next = fill(0, 0);
  try {
    for (let turn = 1, position = 0; ; turn++) {
      const { buffer, bytesRead } = await next.catch(fail);
      if (bytesRead === 0) return;
      position += bytesRead;
      next = fill(turn, position);
      // A failure is reported in its turn, above.
      next.catch(() => {});
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

async function* gunzip(compressed: AsyncIterable<Buffer>, file: string): AsyncGenerator<Buffer> {
  const inflater = createGunzip({ chunkSize: CHUNK_BYTES });
  // A failure anywhere in the pipeline also destroys the inflater, and so reaches the loop below.
  pipeline(compressed, inflater, () => {});
  let size = 0;
  try {
    for await (const chunk of inflater) {
      size += chunk.length;
      if (size > LIMITS.decompressedBytes) {
        throw limitExceeded(`decompresses to more than ${LIMITS.decompressedBytes / 2 ** 30} GiB`, { file });
      }
      if (size > LIMITS.bytesFreeOfExpansionLimit && size > inflater.bytesWritten * LIMITS.expansion) {
        throw limitExceeded(`decompresses to more than ${LIMITS.expansion} times its size`, { file });
      }
      yield chunk;
    }
  } catch (error) {
    throw error instanceof InputError ? error : badFile(`the gzip data is damaged (${messageOf(error)})`, file);
  }
}
