import { existsSync } from 'node:fs';
import { badOption } from '../common/errors.js';
import { mobilityGenerators } from './generators/generators.js';
import type { MobilityTrace } from './mobility-trace.js';
import { type MobilityOptions, readMobility } from './read-mobility.js';

/** A file of the same name comes first. */
export const isGenerated = (source: string) => mobilityGenerators.has(source) && !existsSync(source);

/** Reads the files, or runs the generator that stands in their place. */
export async function loadMobility(
  sources: string[],
  options: MobilityOptions & { seed?: number } = {},
): Promise<MobilityTrace> {
  const { aps, grid, seed = 1 } = options;
  const generator = sources.find(isGenerated);
  if (generator === undefined) return readMobility(sources, options);
  if (sources.length > 1 || aps !== undefined)
    throw badOption(`${generator} makes a whole trace, and takes no other files`);
  return mobilityGenerators.choose(generator).create({ seed, grid });
}
