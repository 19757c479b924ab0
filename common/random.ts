/** Draws uniformly from [0, 1). Always passed in, so that a seed fixes a whole run. */
export type Random = () => number;

/** Tommy Ettinger's mulberry32. */
export function seededRandom(seed: number): Random {
  const state = Int32Array.of(seed);
  return () => {
    state[0] += 0x6d2b79f5;
    let mixed = Math.imul(state[0] ^ (state[0] >>> 15), state[0] | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Scrambles 32 bits so that neighbouring inputs give unrelated outputs (Appleby's MurmurHash3 finaliser). */
export function mix32(value: number): number {
  let mixed = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

/** A source of its own for one purpose, so that extra draws in one part of a run do not shift another part. */
export function randomFor(seed: number, purpose: string): Random {
  let derived = mix32(seed);
  for (let i = 0; i < purpose.length; i++) derived = mix32(derived + purpose.charCodeAt(i));
  return seededRandom(derived);
}

/** A whole number in [0, count). */
export function randomIndex(random: Random, count: number): number {
  return Math.floor(random() * count);
}

/** The wait until the next arrival of a Poisson process. */
export function exponential(random: Random, rate: number): number {
  return -Math.log(1 - random()) / rate;
}

export function shuffled<T>(items: readonly T[], random: Random): T[] {
  const result = [...items];
  for (let i = result.length - 1; i > 0; i--) {
    const other = randomIndex(random, i + 1);
    [result[i], result[other]] = [result[other], result[i]];
  }
  return result;
}
