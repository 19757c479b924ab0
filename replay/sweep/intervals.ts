import { isMapping } from '../../common/schema-parts.js';

const CONFIDENCE = 0.95;

/**
 * The chance that Student's t lies within ±√freedom · tan(angle). For whole degrees of freedom it is a finite
 * series in the angle's cosine.
 */
function chanceWithin(angle: number, freedom: number): number {
  const isOdd = freedom % 2 === 1;
  const cosine = Math.cos(angle);
  let sum = 0;
  let term = isOdd ? cosine : 1;
  for (let power = isOdd ? 1 : 0; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
}

const criticalValues = new Map<number, number>();

/** The two-sided 95% point of the t distribution (Student, 1908). */
export function criticalT(freedom: number): number {
  let value = criticalValues.get(freedom);
  if (value !== undefined) return value;
  let [low, high] = [0, Math.PI / 2];
  while (high - low > 1e-14) {
    const middle = (low + high) / 2;
    if (chanceWithin(middle, freedom) < CONFIDENCE) low = middle;
    else high = middle;
  }
  value = Math.sqrt(freedom) * Math.tan(low);
  criticalValues.set(freedom, value);
  return value;
}

/** Taken about the first sample, so that equal samples have exactly their own value as their mean. */
export const meanOf = (samples: readonly number[]) =>
  samples[0] + samples.reduce((sum, sample) => sum + (sample - samples[0]), 0) / samples.length;

/** Half the width of the 95% confidence interval of the mean. It needs two samples. */
export function marginOf(samples: readonly number[]): number {
  const mean = meanOf(samples);
  const variance = samples.reduce((sum, sample) => sum + (sample - mean) ** 2, 0) / (samples.length - 1);
  return criticalT(samples.length - 1) * Math.sqrt(variance / samples.length);
}

/** One value of the samples' shape, with a statistic in place of each number that all of them have. */
export function across<T>(samples: readonly T[], statistic: (numbers: number[]) => number): T {
  const visit = (values: readonly unknown[]): unknown => {
    if (values.every((value) => typeof value === 'number')) return statistic(values as number[]);
    if (values.every(Array.isArray)) return values[0].map((_, place) => visit(values.map((list) => list[place])));
    if (!values.every(isMapping)) return undefined;
    const entries = Object.keys(values[0]).map((key) => [key, visit(values.map((mapping) => mapping[key]))]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  };
  return visit(samples) as T;
}
