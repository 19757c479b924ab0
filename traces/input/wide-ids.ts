import { mix32 } from '../../common/random.js';

/** Low half, high half, and the dense id plus one, so that zero marks a free slot. */
const SLOT = 3;

/** Gives each distinct 64-bit id, passed as two halves, a dense id: a hash table with linear probing. */
export class WideIds {
  size = 0;
  private mask = 1023;
  private slots = new Int32Array(SLOT * (this.mask + 1));

  idOf(low: number, high: number): number {
    const at = this.slotOf(low, high);
    const known = this.slots[at + 2];
    if (known !== 0) return known - 1;
    this.fill(at, low, high, ++this.size);
    if (this.size * 2 > this.mask) this.grow();
    return this.size - 1;
  }

  private slotOf(low: number, high: number): number {
    const { slots, mask } = this;
    for (let index = mix32(low ^ mix32(high)) & mask; ; index = (index + 1) & mask) {
      const at = index * SLOT;
      if (slots[at + 2] === 0 || (slots[at] === low && slots[at + 1] === high)) return at;
    }
  }

  private fill(at: number, low: number, high: number, idPlusOne: number): void {
    this.slots[at] = low;
    this.slots[at + 1] = high;
    this.slots[at + 2] = idPlusOne;
  }

  private grow(): void {
    const old = this.slots;
    this.mask = this.mask * 2 + 1;
    this.slots = new Int32Array(old.length * 2);
    for (let at = 0; at < old.length; at += SLOT) {
      if (old[at + 2] !== 0) this.fill(this.slotOf(old[at], old[at + 1]), old[at], old[at + 1], old[at + 2]);
    }
  }
}
