import { badOption } from '../../common/errors.js';
import { causeAbout } from '../../common/schema-parts.js';
import { expandGrid, type SweepScenario } from '../../replay/sweep/grid.js';
import { splitNames } from '../../replay/sweep/spellings.js';
import type { Mapping } from '../../replay/sweep/values.js';
import { flagOf } from '../config/flags.js';

/** A copy with the value at the path; in a list, each entry gets it. */
function withValue(target: unknown, [key, ...rest]: string[], value: string): unknown {
  if (key === undefined) return value;
  if (Array.isArray(target)) return target.map((entry) => withValue(entry, [key, ...rest], value));
  if (typeof target === 'string') {
    if (rest.length > 0) return target;
    // One value keeps a name as text, which the keys that take no mapping need.
    const named = splitNames(target).map((name) =>
      value.includes(',') ? { name, [key]: value } : `${name}:${key}=${value}`,
    );
    return named.length === 1 ? named[0] : named;
  }
  const mapping = (target ?? {}) as Mapping;
  return { ...mapping, [key]: withValue(mapping[key], rest, value) };
}

function withSetting(scenario: unknown, setting: string): unknown {
  const match = /^([\w.]+)=(.+)$/.exec(setting);
  if (!match) throw badOption(`--set takes key=value, such as links.origin.delay=50ms, not "${setting}"`);
  return withValue(scenario, match[1].split('.'), match[2]);
}

/** The file, overridden by the flags and then by each `--set`, and checked. */
export async function scenarioFrom(file: string | undefined, flags: Mapping, set: string[]): Promise<SweepScenario> {
  const fromFile = file === undefined ? {} : await (await import('../../replay/scenario-file.js')).readSweep(file);
  // Seeds given on the command line take the place of the file's, however it gave them.
  if (String(flags.seed).includes(',')) delete fromFile.repeat;
  if (flags.repeat !== undefined && Array.isArray(fromFile.seed)) [fromFile.seed] = fromFile.seed;
  const scenario = set.reduce(withSetting, { ...fromFile, ...flags }) as SweepScenario;
  expandGrid(scenario, ([key], cause) => {
    const flag = flagOf(String(key));
    return key in flags ? badOption(causeAbout(flag, cause)) : undefined;
  });
  return scenario;
}
