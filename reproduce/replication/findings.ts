import { sum } from '../../placement/replication/demand.js';
import { type Finding, within } from '../study.js';

export const CREDIT = 'Sourlas, 2013';

/** Most of the thesis's settings are only in its plots, so only direction and rough size can be compared. */
export const TOLERANCE =
  'A range must hold our mean over the sweep; "up to x" and "about x" agree within half of x either way.';

export const mean = (values: readonly number[]) => sum(values) / values.length;

/** For a note: `4.2%, 17%`. */
export const percents = (...values: number[]) => values.map((value) => `${Number(value.toPrecision(2))}%`).join(', ');

/** In per cent of `base`. */
export const saving = (value: number, base: number) => 100 * (1 - value / base);
export const excess = (value: number, base: number) => 100 * (value / base - 1);

export function inRange(what: string, low: number, high: number, values: readonly number[], note?: string): Finding {
  return within(what, [low, high], mean(values), { unit: '%', note });
}

function worded(words: string, agrees: (ours: number, published: number) => boolean, pick: typeof mean) {
  return (what: string, published: number, values: readonly number[], note?: string, unit = '%'): Finding => {
    const ours = pick(values);
    const figure = unit === '%' ? `${published}%` : `${published} ${unit}`;
    return { what, published: `${words} ${figure}`, ours, unit, agrees: agrees(ours, published), note };
  };
}

const isRoughly = (ours: number, published: number) => Math.abs(ours - published) <= published / 2;
const largest = (values: readonly number[]) => Math.max(...values);
const smallest = (values: readonly number[]) => Math.min(...values);

export const about = worded('about', isRoughly, mean);
export const upTo = worded('up to', isRoughly, largest);
export const atMost = worded('at most', (ours, published) => ours <= published, largest);
export const atLeast = worded('at least', (ours, published) => ours >= published, smallest);
