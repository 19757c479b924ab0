import { dirname } from 'node:path';
import { readMappingFile } from '../traces/input/mapping-file.js';
import { checkScenario, type Scenario } from './scenario.js';
import { expandGrid, type SweepScenario } from './sweep/grid.js';
import { withAbsolutePaths } from './sweep/inputs.js';
import { withPlainLists } from './sweep/spellings.js';

const NOT_A_SCENARIO = 'not a scenario, which is a YAML or JSON mapping; a trace goes after --mobility or --requests';

/** Reads and checks a YAML or JSON scenario. Paths in it are taken from the file's own folder. */
export async function readScenario(file: string): Promise<Scenario> {
  const { content, refuse } = await readMappingFile(file, NOT_A_SCENARIO);
  checkScenario(content, refuse);
  return withAbsolutePaths(content, dirname(file));
}

/** The same for a scenario in which any value may be a list. */
export async function readSweep(file: string): Promise<SweepScenario> {
  const { content, refuse } = await readMappingFile(file, NOT_A_SCENARIO);
  expandGrid(content, refuse);
  return withAbsolutePaths(withPlainLists(content), dirname(file));
}
