import { badOption } from '../common/errors.js';

function check(values: Record<string, number>, expected: string, holds: (value: number) => boolean): void {
  for (const [name, value] of Object.entries(values)) {
    if (!(Number.isFinite(value) && holds(value))) throw badOption(`${name} must be ${expected}, not ${value}`);
  }
}

export function checkCounts(values: Record<string, number>): void {
  check(values, 'a whole number above 0', (value) => Number.isInteger(value) && value > 0);
}

export function checkPositive(values: Record<string, number>): void {
  check(values, 'a number above 0', (value) => value > 0);
}

export function checkNotNegative(values: Record<string, number>): void {
  check(values, 'a number, 0 or more', (value) => value >= 0);
}
