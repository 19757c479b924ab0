import { mix32 } from '../common/random.js';

const ROWS = 4;
const MAX_COUNT = 15;

/** Approximate recent use counts in fixed memory: a count-min sketch (Cormode and Muthukrishnan) that ages. */
export class FrequencySketch {
  private counters = new Uint8Array(ROWS * 64);
  private width = 64;
  private objects = 1;
  private uses = 0;

  /** Counts are halved after `sample` uses per cached object. */
  constructor(private readonly sample: number) {}

  /** Widens the sketch for a cache of this many objects. Estimates survive, since each column splits in two. */
  fit(objects: number): void {
    this.objects = Math.max(this.objects, objects);
    while (this.width < 4 * objects) {
      const wider = new Uint8Array(2 * this.counters.length);
      wider.set(this.counters);
      wider.set(this.counters, this.counters.length);
      this.counters = wider;
      this.width *= 2;
    }
  }

  estimate(object: number): number {
    let least = MAX_COUNT;
    for (let row = 0; row < ROWS; row++) least = Math.min(least, this.counters[this.cell(object, row)]);
    return least;
  }

  /** Raises only the lowest counters, as the TinyLFU paper does, since the others already overstate. */
  record(object: number): void {
    const least = this.estimate(object);
    for (let row = 0; row < ROWS; row++) {
      const cell = this.cell(object, row);
      if (this.counters[cell] === least && least < MAX_COUNT) this.counters[cell]++;
    }
    if (++this.uses < this.sample * this.objects) return;
    for (let cell = 0; cell < this.counters.length; cell++) this.counters[cell] >>= 1;
    this.uses >>= 1;
  }

  private cell(object: number, row: number): number {
    return (mix32(object ^ Math.imul(row + 1, 0x9e3779b1)) & (this.width - 1)) * ROWS + row;
  }
}
