import { InputError } from '../../common/errors.js';

export const MAX_RUNS = 10_000;
export const MAX_JOBS = 256;

export function refusePastLimit(runs: number): void {
  if (runs <= MAX_RUNS) return;
  const [asked, limit] = [runs, MAX_RUNS].map((value) => value.toLocaleString('en-US'));
  throw new InputError('ROAMCACHE_LIMIT_EXCEEDED', `the lists make at least ${asked} runs; the limit is ${limit}`);
}

export const productOfLengths = (lists: readonly (readonly unknown[])[]) =>
  lists.reduce((product, list) => product * list.length, 1);
