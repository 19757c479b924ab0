import { badOption, type InputError } from '../../common/errors.js';
import { parseInRange } from '../../common/quantities.js';
import { causeAbout, dottedKey, isMapping, type KeyPath } from '../../common/schema-parts.js';
import { checkScenario, type Scenario } from '../scenario.js';
import { MAX_RUNS, productOfLengths, refusePastLimit } from './limits.js';
import { splitAtCommas, withPlainLists } from './spellings.js';
import { combinations, faultIn, labelOf, type Mapping, replaced } from './values.js';

type Swept<T> = T extends readonly (infer Entry)[]
  ? Swept<Entry>[] | Swept<Entry>[][]
  : T extends object
    ? { [Key in keyof T]: Swept<T[Key]> | Swept<T[Key]>[] }
    : T;

/** A scenario in which any value may be a list. */
export type SweepScenario = Swept<Scenario> & {
  /** Play everything with so many seeds, counting up from `seed`. */
  repeat?: number | string;
};

/** The value that each swept key has, by its dotted name. */
export type Settings = Record<string, string | number>;

/** One combination of the swept values: a plain scenario. */
export interface Point {
  settings: Settings;
  scenario: Scenario;
}

export interface Grid {
  /** The seed comes last. */
  axes: { key: string; values: (string | number)[] }[];
  points: Point[];
}

export type Locate = (path: KeyPath, cause: string) => InputError | undefined;

interface Axis {
  path: KeyPath;
  values: unknown[];
}

/** The list that the schema's objection is about, if it is about one. */
function listAt(value: unknown, [step, ...rest]: KeyPath, path: KeyPath = []): Axis | undefined {
  if (step === undefined) {
    if (Array.isArray(value)) return { path, values: value };
    if (typeof value === 'string' && value.includes(',')) return { path, values: splitAtCommas(value) };
    // The objection to a name with parameters does not say which parameter.
    const key = isMapping(value) ? Object.keys(value).find((key) => Array.isArray(value[key])) : undefined;
    return key === undefined ? undefined : listAt(value, [key], path);
  }
  if (typeof step !== 'number')
    return isMapping(value) ? listAt(value[step as string], rest, [...path, step]) : undefined;
  // A single value stands for a list of one.
  if (!Array.isArray(value)) return isMapping(value) ? listAt(value, rest, path) : undefined;
  // Where a list is one value, as the files of a trace are, a list of lists gives the alternatives.
  if (Array.isArray(value[step])) return { path, values: value };
  return rest.length === 0 && !isMapping(value[step]) ? undefined : listAt(value[step], rest, [...path, step]);
}

const isWithin = (inner: KeyPath, outer: KeyPath) => outer.every((step, place) => inner[place] === step);

const nameOf = (path: KeyPath) =>
  path.map((step, place) => (typeof step === 'number' ? `[${step}]` : `${place ? '.' : ''}${String(step)}`)).join('');

/** Numbers stay numbers, and files go without the folder that they all share. */
function settingsOf({ values }: Axis): (string | number)[] {
  const labels = values.map(labelOf);
  let folder = /^\/.*\//.exec(labels[0])?.[0] ?? '';
  while (!labels.every((label) => label.startsWith(folder))) folder = folder.replace(/[^/]*\/$/, '');
  return labels
    .map((label) => (folder.length > 1 ? label.replaceAll(folder, '') : label))
    .map((label) => (Number.isFinite(Number(label)) && String(Number(label)) === label ? Number(label) : label));
}

/** An entry may hold lists of its own, as in `origin: [{delay: [1ms, 2ms]}, {delay: 9ms}]`. */
function alternatives(scenario: unknown, { path, values }: Axis): unknown[] {
  const all: unknown[] = [];
  for (const value of values) {
    const fault = typeof value === 'object' ? faultIn(replaced(scenario, path, value)) : undefined;
    const isInside = fault && fault.length > path.length && isWithin(fault, path);
    const inner = isInside ? listAt(value, fault.slice(path.length)) : undefined;
    const spelled = inner?.values.length ? inner.values.map((one) => replaced(value, inner.path, one)) : undefined;
    refusePastLimit(all.push(...(spelled ? alternatives(scenario, { path, values: spelled }) : [value])));
  }
  return all;
}

/** A list is swept exactly where the schema refuses one, so lists that already have a meaning keep it. */
function findAxes(scenario: Mapping, refuse: (path: KeyPath, cause: string) => InputError): Axis[] {
  const axes: Axis[] = [];
  let first: unknown = scenario;
  for (let fault = faultIn(first); fault; fault = faultIn(first)) {
    const list = listAt(first, fault);
    // Whatever else is wrong is told when the points are checked.
    if (!list || axes.some(({ path }) => isWithin(list.path, path))) break;
    if (list.values.length === 0) throw refuse(list.path, 'must not be empty');
    refusePastLimit(list.values.length);
    const values = alternatives(first, list);
    const labels = values.map(labelOf);
    const twice = labels.find((label, place) => labels.indexOf(label) < place);
    if (twice !== undefined) throw refuse(list.path, `must not list ${JSON.stringify(twice)} twice`);
    axes.push({ path: list.path, values });
    first = replaced(first, list.path, values[0]);
  }
  return axes;
}

/** Every combination of a scenario's lists, each checked. `locate` may word an error by its flag or line. */
export function expandGrid({ repeat, ...given }: SweepScenario, locate?: Locate): Grid {
  const refuse = (path: KeyPath, cause: string) =>
    locate?.(path, cause) ?? badOption(causeAbout(dottedKey(path), cause));
  const scenario = withPlainLists(given);
  const isSeed = ({ path }: Axis) => Number(path[0] === 'seed');
  const axes = findAxes(scenario, refuse).sort((a, b) => isSeed(a) - isSeed(b));

  let seeds = 1;
  try {
    seeds = parseInRange('', repeat ?? 1, 1, MAX_RUNS, true);
  } catch (error) {
    throw refuse(['repeat'], (error as InputError).message.trim());
  }
  if (seeds > 1 && axes.some(isSeed)) throw refuse(['repeat'], 'is not for use with a list of seeds');
  if (seeds > 1) {
    const { seed } = checkScenario({ seed: scenario.seed }, refuse);
    axes.push({ path: ['seed'], values: Array.from({ length: seeds }, (_, step) => seed + step) });
  }
  refusePastLimit(productOfLengths(axes.map(({ values }) => values)));

  const named = axes.map((axis) => ({ key: nameOf(axis.path), values: settingsOf(axis) }));
  const points = combinations(axes.map(({ values }) => [...values.keys()])).map((picks): Point => {
    const chosen = axes.map(({ path, values }, axis) => ({ path, value: values[picks[axis]], pick: picks[axis] }));
    const plain = chosen.reduce<unknown>((rest, { path, value }) => replaced(rest, path, value), scenario);
    checkScenario(plain, (fault, cause) => {
      const within = chosen.find(({ path }) => isWithin(fault, path));
      return refuse(within ? fault.toSpliced(within.path.length, 0, within.pick) : fault, cause);
    });
    const settings = Object.fromEntries(named.map(({ key, values }, axis) => [key, values[picks[axis]]]));
    return { settings, scenario: plain as Scenario };
  });
  return { axes: named, points };
}
