import { dirname, resolve } from 'node:path';
import { mobilityGenerators } from '../traces/generators/generators.js';
import { STANDARD_INPUT } from '../traces/input/bytes.js';
import { readMappingFile } from '../traces/input/mapping-file.js';
import { BUILT_IN_GROUPINGS } from '../traces/site-plan.js';
import { checkScenario, type Scenario } from './scenario.js';
import { isTopologyFile } from './site.js';

/** Reads and checks a YAML or JSON scenario. Paths in it are taken from the file's own folder. */
export async function readScenario(file: string): Promise<Scenario> {
  const { content, refuse } = await readMappingFile(
    file,
    'not a scenario, which is a YAML or JSON mapping; a trace goes after --mobility or --requests',
  );
  checkScenario(content, refuse);
  const scenario = content as Scenario;

  const beside = (path: string) => (path === STANDARD_INPUT ? path : resolve(dirname(file), path));
  const { mobility, requests, aps, edges, topology } = scenario;
  return {
    ...scenario,
    mobility: mobility && [mobility].flat().map((path) => (mobilityGenerators.has(path) ? path : beside(path))),
    requests: requests && [requests].flat().map(beside),
    aps: aps && beside(aps),
    edges: edges && (BUILT_IN_GROUPINGS.includes(edges) ? edges : beside(edges)),
    topology: typeof topology === 'string' && isTopologyFile(topology) ? beside(topology) : topology,
  };
}
