import type { KeyPath } from '../../common/schema-parts.js';
import { isMapping } from '../../common/schema-parts.js';
import { checkScenario } from '../scenario.js';

export type Mapping = Record<string, unknown>;

/** A copy with another value at the path. */
export function replaced(target: unknown, [key, ...rest]: KeyPath, value: unknown): unknown {
  if (key === undefined) return value;
  if (Array.isArray(target)) return target.with(key as number, replaced(target[key as number], rest, value));
  return { ...(target as Mapping), [key]: replaced((target as Mapping)[key as string], rest, value) };
}

/** Each way to take one entry from every list, the last list changing fastest. */
export function combinations<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>((heads, list) => heads.flatMap((head) => list.map((entry) => [...head, entry])), [[]]);
}

/** Where the schema first objects, if it does. */
export function faultIn(scenario: unknown): KeyPath | undefined {
  let fault: KeyPath | undefined;
  try {
    checkScenario(scenario, (path) => {
      fault = path;
      return undefined;
    });
  } catch (error) {
    if (!fault) throw error;
  }
  return fault;
}

/** Asks the schema, so that a key added to it needs no mention here. */
export const accepts = (path: readonly string[], value: unknown) =>
  faultIn(path.reduceRight((inner, key) => ({ [key]: inner }), value)) === undefined;

/** Whether the key takes a name with parameters, as `workload` does. */
export const takesName = (path: readonly string[]) => accepts(path, { name: 'any' }) && accepts(path, 'any');

/** A value as a table shows it. */
export function labelOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(labelOf).join(' + ');
  if (!isMapping(value)) return String(value);
  const { name, ...rest } = value;
  const pairs = Object.entries(rest).map(([key, inner]) => `${key}=${labelOf(inner)}`);
  return name === undefined ? pairs.join(' ') : [name, ...pairs].join(':');
}
