import { existsSync } from 'node:fs';
import { isMapping } from '../../common/schema-parts.js';
import { BUILT_IN_GROUPINGS } from '../../traces/site-plan.js';
import { productOfLengths, refusePastLimit } from './limits.js';
import { accepts, combinations, type Mapping, takesName } from './values.js';

export const splitAtCommas = (text: string) => text.split(',').map((part) => part.trim());

/** A bare number goes on with the parameter before it: `roam:budget=1,2,oracle` is three names. */
export function splitNames(text: string): string[] {
  if (existsSync(text)) return [text];
  const names: string[] = [];
  for (const part of splitAtCommas(text)) {
    const stem = /^.*=/.exec(names.at(-1) ?? '')?.[0];
    names.push(stem && /^[\d.][\d.e+-]*$/.test(part) ? stem + part : part);
  }
  return names;
}

function withListedParameters(choice: Mapping): Mapping {
  const listed = (value: unknown) => (typeof value === 'string' && value.includes(',') ? splitAtCommas(value) : value);
  return Object.fromEntries(Object.entries(choice).map(([key, value]) => [key, listed(value)]));
}

/** One entry for each combination of an entry's own parameters. */
function spelledOut(choice: unknown): unknown[] {
  if (typeof choice === 'string') return splitNames(choice);
  if (Array.isArray(choice)) {
    const all: unknown[] = [];
    for (const entry of choice) refusePastLimit(all.push(...spelledOut(entry)));
    return all;
  }
  if (!isMapping(choice)) return [choice];
  const lists = Object.entries(withListedParameters(choice)).map(([key, values]) =>
    [values].flat().map((value) => [key, value] as const),
  );
  refusePastLimit(productOfLengths(lists));
  // An empty list stays, to be refused, rather than make its entry vanish.
  return lists.some((list) => list.length === 0) ? [choice] : combinations(lists).map(Object.fromEntries);
}

function withPlainList(path: string[], value: unknown): unknown {
  const hasCommas = typeof value === 'string' && value.includes(',');
  if (!hasCommas && typeof value !== 'object') return value;
  if (takesName(path)) {
    if (isMapping(value) && !accepts(path, ['any'])) return withListedParameters(value);
    const names = spelledOut(value);
    return names.length === 1 ? names[0] : names;
  }
  if (isMapping(value)) return withPlainLists(value, path);
  if (!hasCommas || existsSync(value)) return value;
  // Free text, such as a pattern, may have commas of its own.
  const parts = splitAtCommas(value);
  const isInput = (part: string) =>
    (path[0] === 'edges' && BUILT_IN_GROUPINGS.includes(part)) || (part.includes('.') && existsSync(part));
  return parts.every(isInput) && !accepts(path, parts) ? parts : value;
}

/**
 * Turns the short ways of writing several names into plain lists. A strategy's parameters multiply that strategy
 * alone, so that `[{name: roam, budget: [1, 2]}, oracle]` plays the oracle once.
 */
export function withPlainLists(scenario: Mapping, path: string[] = []): Mapping {
  return Object.fromEntries(
    Object.entries(scenario).map(([key, value]) => [key, withPlainList([...path, key], value)]),
  );
}
