import { withRoomFor } from '../../common/arrays.js';
import { NONE } from '../../common/ids.js';
import { mix32 } from '../../common/random.js';

/** The hash, where the key starts in the pool (zero marks a free slot), and the value. */
const SLOT = 3;
/** In the pool, a character below this is one byte; any other is this and two more. */
const WIDE = 0xfe;
const END = 0xff;

/**
 * Maps text to whole numbers, by linear probing on Fowler, Noll and Vo's FNV-1a hash. A Map is several times slower at
 * looking up a field that was just cut from a line, which it has to hash and compare outside compiled code.
 */
export class TextTable {
  size = 0;
  /** All keys side by side, each followed by END, so that comparing one touches little memory. */
  private pool = new Uint8Array(1024);
  private filled = 1;
  private mask = 63;
  private slots = new Int32Array(SLOT * (this.mask + 1));

  /** The room that the keys take. */
  get bytes(): number {
    return this.filled;
  }

  /** NONE for an unknown key. */
  get(key: string): number {
    const hash = hashOf(key);
    const { slots, mask } = this;
    for (let index = hash & mask; ; index = (index + 1) & mask) {
      const at = index * SLOT;
      if (slots[at + 1] === 0) return NONE;
      if (slots[at] === hash && this.holds(slots[at + 1], key)) return slots[at + 2];
    }
  }

  /** The key must be new. */
  add(key: string, value: number): void {
    this.place(hashOf(key), this.filled, value);
    const pool = withRoomFor(this.pool, this.filled + 3 * key.length);
    for (let at = 0; at < key.length; at++) {
      const code = key.charCodeAt(at);
      if (code >= WIDE) {
        pool[this.filled++] = WIDE;
        pool[this.filled++] = code >> 8;
      }
      pool[this.filled++] = code;
    }
    pool[this.filled++] = END;
    this.pool = pool;
    if (2 * ++this.size <= this.mask) return;
    const old = this.slots;
    this.mask = 2 * this.mask + 1;
    this.slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += SLOT) if (old[at + 1] !== 0) this.place(old[at], old[at + 1], old[at + 2]);
  }

  private holds(start: number, key: string): boolean {
    const { pool } = this;
    let from = start;
    for (let at = 0; at < key.length; at++) {
      const code = key.charCodeAt(at);
      if (code >= WIDE && (pool[from++] !== WIDE || pool[from++] !== code >> 8)) return false;
      if (pool[from++] !== (code & 0xff)) return false;
    }
    return pool[from] === END;
  }

  private place(hash: number, start: number, value: number): void {
    const { slots, mask } = this;
    let index = hash & mask;
    while (slots[index * SLOT + 1] !== 0) index = (index + 1) & mask;
    slots[index * SLOT] = hash;
    slots[index * SLOT + 1] = start;
    slots[index * SLOT + 2] = value;
  }
}

function hashOf(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return mix32(hash);
}
