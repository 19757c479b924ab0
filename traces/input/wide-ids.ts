/** Low half, high half, and the dense id plus one, so that zero marks a free slot. */
const SLOT = 3;

/** Knuth's multiplicative hashing: the top bits of the product depend on all bits of the id. */
const hashOf = (low: number, high: number) => Math.imul(low ^ Math.imul(high, 0x85ebca6b) ^ (low >>> 15), 0x9e3779b1);

/** Gives each distinct 64-bit id a dense id: a hash table with linear probing. */
export class WideIds {
  size = 0;
  private bits = 10;
  private slots = new Int32Array(SLOT << this.bits);

  /**
   * Numbers `count` ids, each two words of `words` (the low one first) from `start` on at every `stride`, into `ids`.
   * Working in batches lets the processor wait for many slots at once, where one by one each would stall it.
   */
  number(words: Int32Array, start: number, stride: number, count: number, ids: Int32Array): void {
    while (2 * (this.size + count) > 2 ** this.bits) this.grow();
    const { slots } = this;
    const [shift, end] = [32 - this.bits, slots.length];
    // This loop has no branch to mispredict, and brings each first slot into the cache.
    for (let i = 0, word = start; i < count; i++, word += stride) {
      const at = (hashOf(words[word], words[word + 1]) >>> shift) * SLOT;
      const difference = (slots[at] ^ words[word]) | (slots[at + 1] ^ words[word + 1]);
      ids[i] = (slots[at + 2] - 1) | ((difference | (0 - difference)) >> 31);
    }
    for (let i = 0, word = start; i < count; i++, word += stride) {
      if (ids[i] >= 0) continue;
      const low = words[word];
      const high = words[word + 1];
      let at = (hashOf(low, high) >>> shift) * SLOT;
      while (slots[at + 2] !== 0 && (slots[at] !== low || slots[at + 1] !== high))
        at = at + SLOT === end ? 0 : at + SLOT;
      if (slots[at + 2] === 0) {
        slots[at] = low;
        slots[at + 1] = high;
        slots[at + 2] = ++this.size;
      }
      ids[i] = slots[at + 2] - 1;
    }
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(SLOT * 2 ** ++this.bits);
    const shift = 32 - this.bits;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 2] === 0) continue;
      let at = (hashOf(old[from], old[from + 1]) >>> shift) * SLOT;
      while (slots[at + 2] !== 0) at = (at + SLOT) % slots.length;
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
      slots[at + 2] = old[from + 2];
    }
    this.slots = slots;
  }
}
