import { dirname } from 'node:path';
import { readMappingFile } from '../../traces/input/mapping-file.js';
import { expandGrid, type SweepScenario } from './grid.js';
import { withAbsolutePaths } from './inputs.js';
import { withPlainLists } from './spellings.js';

/** Reads and checks a scenario file in which any value may be a list. Paths are taken from the file's folder. */
export async function readSweep(file: string): Promise<SweepScenario> {
  const { content, refuse } = await readMappingFile(
    file,
    'not a scenario, which is a YAML or JSON mapping; a trace goes after --mobility or --requests',
  );
  expandGrid(content, refuse);
  return withAbsolutePaths(withPlainLists(content), dirname(file));
}
