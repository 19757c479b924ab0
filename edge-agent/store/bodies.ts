import type { FileHandle } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { Cache } from '../../caching/cache.js';
import { evictions } from '../../caching/evictions.js';
import { NONE } from '../../common/ids.js';
import { holdBlock, newBlock, releaseBlock } from './blocks.js';
import { type Disk, fileName } from './disk.js';
import { type Entry, type Piece, SLICE_BYTES } from './entry.js';
import { encodeLabel } from './piece-file.js';

const isHeld = (piece: Piece) => piece.entry.pieces.get(piece.index) === piece;
const nameOf = (piece: Piece) => fileName(piece.entry.record.id, piece.index);

/** About what a block costs in memory besides its bytes. */
const BLOCK_OVERHEAD_BYTES = 256;

/**
 * The bytes of the pieces that the policies keep: on disk, with the most recently read blocks in memory.
 * Without a disk, all blocks stay in memory and the policies' own capacity is the bound.
 */
export class Bodies {
  private readonly inMemory: Cache;
  private readonly owners = new Map<number, { piece: Piece; block: number }>();
  private readonly ids = new WeakMap<Buffer, number>();
  private nextId = 0;
  private setAsideBytes = 0;

  constructor(
    private readonly disk: Disk | undefined,
    private readonly memoryBytes: number,
    /** Told of a piece whose only copy had to leave memory. */
    private readonly onLost: (piece: Piece) => void,
  ) {
    this.inMemory = new Cache({
      capacity: { amount: memoryBytes, unit: 'bytes' },
      eviction: evictions.choose('lru'),
      random: Math.random,
      onEvict: (id) => this.unload(id),
    });
  }

  /** Takes on a new piece, whose blocks stay in memory at least until they are written. */
  async save(piece: Piece, blocks: Buffer[], mobile: boolean): Promise<void> {
    if (!this.disk) return;
    const { record } = piece.entry;
    blocks.forEach(holdBlock);
    // A live manifest is out of date before a restart is over.
    if (record.freshness.maxResidence === undefined) {
      const checksums = blocks.map((block) => crc32(block));
      const label = encodeLabel({ record, piece: { index: piece.index, size: piece.size, mobile, checksums } });
      this.setAside(piece.size);
      if (await this.disk.write(nameOf(piece), [label, ...blocks])) {
        piece.file = { bodyOffset: label.length, checksums };
      }
      this.setAside(-piece.size);
    }
    for (const [block, bytes] of blocks.entries()) this.load(piece, block, bytes);
    blocks.forEach(releaseBlock);
  }

  saveHead(entry: Entry): void {
    if (!this.disk || entry.pieces.size === 0 || entry.record.freshness.maxResidence !== undefined) return;
    entry.hasHeadFile = true;
    void this.disk.write(fileName(entry.record.id, 'head'), [encodeLabel({ record: entry.record })]);
  }

  removeHead(entry: Entry): void {
    if (entry.hasHeadFile) this.disk?.remove(fileName(entry.record.id, 'head'));
    entry.hasHeadFile = false;
  }

  remove(piece: Piece): void {
    for (const bytes of piece.blocks.splice(0)) {
      const id = bytes && this.ids.get(bytes);
      if (id !== undefined && this.inMemory.delete(id)) this.owners.delete(id);
      releaseBlock(bytes);
    }
    if (piece.entry.record.freshness.maxResidence === undefined) this.disk?.remove(nameOf(piece));
  }

  /**
   * Takes room from the blocks in memory for something else that the store keeps there, or with a negative number
   * gives it back. They keep at least half.
   */
  setAside(bytes: number): void {
    this.setAsideBytes += bytes;
    this.inMemory.resize(Math.max(this.memoryBytes - this.setAsideBytes, this.memoryBytes / 2));
  }

  /** A block, if it is in memory. To use it beyond this turn of the event loop, hold it. */
  peek(piece: Piece, block: number): Buffer | undefined {
    const bytes = piece.blocks[block];
    if (bytes !== undefined && this.disk !== undefined) {
      const id = this.ids.get(bytes);
      const slot = id === undefined ? NONE : this.inMemory.find(id);
      if (slot !== NONE) this.inMemory.touch(slot);
    }
    return bytes;
  }

  /** Bytes `first` to `last` of a piece. Once begun, a read outlasts the piece's eviction. The reader holds each chunk. */
  async *read(piece: Piece, first: number, last: number): AsyncGenerator<Buffer> {
    const firstBlock = Math.floor(first / SLICE_BYTES);
    const lastBlock = Math.floor(last / SLICE_BYTES);
    const onlyCopy = piece.file ? [] : piece.blocks.map((bytes) => bytes && holdBlock(bytes));
    const mayNeedFile = piece.file && (lastBlock > firstBlock || piece.blocks[firstBlock] === undefined);
    const file = mayNeedFile ? await this.disk?.open(nameOf(piece)) : undefined;
    try {
      for (let block = firstBlock; block <= lastBlock; block++) {
        const inMemory = this.peek(piece, block) ?? onlyCopy[block];
        const bytes = inMemory ? holdBlock(inMemory) : await this.readBlock(piece, block, file);
        yield bytes.subarray(Math.max(0, first - block * SLICE_BYTES), last + 1 - block * SLICE_BYTES);
      }
    } finally {
      onlyCopy.forEach(releaseBlock);
      await file?.close();
    }
  }

  private async readBlock(piece: Piece, block: number, file: FileHandle | undefined): Promise<Buffer> {
    if (!file || !piece.file) throw new Error('the stored copy is gone');
    const start = block * SLICE_BYTES;
    const size = Math.min(SLICE_BYTES, piece.size - start);
    this.setAside(size);
    const bytes = newBlock(size);
    const { bytesRead } = await file
      .read(bytes, 0, size, piece.file.bodyOffset + start)
      .finally(() => this.setAside(-size));
    if (bytesRead < bytes.length || crc32(bytes) !== piece.file.checksums[block]) {
      throw new Error('the stored copy fails its checksum');
    }
    if (piece.blocks[block] === undefined && isHeld(piece)) {
      piece.blocks[block] = holdBlock(bytes);
      this.load(piece, block, bytes);
    }
    return bytes;
  }

  private load(piece: Piece, block: number, bytes: Buffer): void {
    if (!isHeld(piece)) return;
    const id = this.nextId++;
    this.ids.set(bytes, id);
    this.owners.set(id, { piece, block });
    if (!this.inMemory.insert(id, bytes.length + BLOCK_OVERHEAD_BYTES)) this.unload(id);
  }

  private unload(id: number): void {
    const owner = this.owners.get(id);
    if (!owner) return;
    this.owners.delete(id);
    const { piece, block } = owner;
    // Later, because the cache that is evicting must not be changed from inside its own loop.
    if (!piece.file) queueMicrotask(() => this.onLost(piece));
    else {
      releaseBlock(piece.blocks[block]);
      piece.blocks[block] = undefined;
    }
  }
}
