import { MessageChannel } from 'node:worker_threads';
import { SLICE_BYTES } from './entry.js';

/** Smaller blocks are left to the garbage collector. */
const LEAST_COUNTED_BYTES = 32 * 1024;

/**
 * The garbage collector lets tens of megabytes of dead blocks pile up, and then goes through the whole heap to find
 * them. So the holders of each large block are counted, and the last to let go frees it. A holder that never does
 * only leaves the block to the collector; one that lets go must not touch the block again.
 */
const holders = new WeakMap<ArrayBufferLike, number>();

/** What is transferred to a closed port is freed at once. */
const { port1: drain } = new MessageChannel();
drain.close();

/** The caller is its one holder. */
export function newBlock(size: number): Buffer {
  const block = Buffer.allocUnsafeSlow(size);
  if (isCounted(block)) holders.set(block.buffer, 1);
  return block;
}

export function isCounted(block: Buffer): boolean {
  return block.length >= LEAST_COUNTED_BYTES;
}

export function holdBlock(block: Buffer): Buffer {
  const count = holders.get(block.buffer);
  if (count !== undefined) holders.set(block.buffer, count + 1);
  return block;
}

/** `bytes` may be any part of a block. For what is no block, it does nothing. */
export function releaseBlock(bytes: Buffer | undefined): void {
  const count = bytes && holders.get(bytes.buffer);
  if (!bytes || !count) return;
  holders.set(bytes.buffer, count - 1);
  if (count === 1) free(bytes);
}

/** Copies a body of known size into blocks of its own, so that no larger network buffer stays alive behind it. */
export class BlockWriter {
  /** The writer holds each until its one `release`. */
  readonly blocks: Buffer[] = [];
  private position = 0;

  constructor(private readonly size: number) {
    if (size === 0) this.blocks.push(newBlock(0));
  }

  /** Gives the copy, in one part for each block that it reaches into. What lies past the size is left out. */
  write(chunk: Buffer): Buffer[] {
    const parts: Buffer[] = [];
    for (let taken = 0; taken < chunk.length && this.position < this.size; ) {
      const offset = this.position % SLICE_BYTES;
      if (offset === 0) this.blocks.push(newBlock(Math.min(SLICE_BYTES, this.size - this.position)));
      const block = this.blocks[this.blocks.length - 1];
      const copied = chunk.copy(block, offset, taken);
      parts.push(block.subarray(offset, offset + copied));
      taken += copied;
      this.position += copied;
    }
    return parts;
  }

  release(): void {
    this.blocks.forEach(releaseBlock);
  }
}

/** Frees a chunk from the network that has been copied, once its parser is done with it, unless it shares its memory. */
export function discardChunk(chunk: Buffer): void {
  if (isCounted(chunk) && chunk.length === chunk.buffer.byteLength) queueMicrotask(() => free(chunk));
}

function free({ buffer }: Buffer): void {
  drain.postMessage(undefined, [buffer as ArrayBuffer]);
}
