import type { Random } from '../../common/random.js';

/** Standard normal (Box and Muller, 1958). */
function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** `mu` and `sigma` are those of the natural logarithm. */
export function logNormal(random: Random, mu: number, sigma: number): number {
  return Math.exp(mu + sigma * normal(random));
}

/** For a shape of 1 or more (Marsaglia and Tsang, 2000). */
export function gamma(random: Random, shape: number, scale: number): number {
  const centre = shape - 1 / 3;
  for (;;) {
    const deviation = normal(random);
    const cube = (1 + deviation / Math.sqrt(9 * centre)) ** 3;
    const bound = deviation ** 2 / 2 + centre * (1 - cube + Math.log(cube));
    if (cube > 0 && Math.log(1 - random()) < bound) return centre * cube * scale;
  }
}

/** The index of one of some chances that add up to 1. */
export function pick(random: Random, chances: readonly number[]): number {
  let index = 0;
  for (let left = random() - chances[0]; left >= 0 && index < chances.length - 1; left -= chances[index]) index++;
  return index;
}
