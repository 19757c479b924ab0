import { existsSync } from 'node:fs';
import { badOption } from '../common/errors.js';
import { mobilityGenerators } from './generators/generators.js';
import type { MobilityTrace } from './mobility-trace.js';
import { type MobilityOptions, readMobility } from './read-mobility.js';

/** Reads the files, or runs the generator that stands in their place. A file of the same name comes first. */
export async function loadMobility(
  sources: string[],
  { aps, grid, seed = 1 }: MobilityOptions & { seed?: number } = {},
): Promise<MobilityTrace> {
  const generator = sources.find((source) => mobilityGenerators.has(source) && !existsSync(source));
  if (generator === undefined) return readMobility(sources, { aps, grid });
  if (sources.length > 1 || aps !== undefined)
    throw badOption(`${generator} makes a whole trace, and takes no other files`);
  return mobilityGenerators.choose(generator).create({ seed, grid });
}
