import { dirname, resolve } from 'node:path';
import { isNode, LineCounter, parseDocument } from 'yaml';
import { InputError, messageOf } from '../common/errors.js';
import { mobilityGenerators } from '../traces/generators/generators.js';
import { readDocument } from '../traces/input/document.js';
import { BUILT_IN_GROUPINGS } from '../traces/site-plan.js';
import { checkScenario, type Scenario } from './scenario.js';
import { isTopologyFile } from './site.js';

const MAX_BYTES = 256_000;
const MAX_NESTING = 16;

function nestingOf(text: string): number {
  let [depth, deepest] = [0, 0];
  for (const [bracket] of text.matchAll(/[[\]{}]/g)) {
    depth += bracket === '[' || bracket === '{' ? 1 : -1;
    deepest = Math.max(deepest, depth);
  }
  return deepest;
}

/** Reads and checks a YAML or JSON scenario. Paths in it are taken from the file's own folder. */
export async function readScenario(file: string): Promise<Scenario> {
  const refuse = (cause: string, line?: number) => new InputError('ROAMCACHE_BAD_FILE', cause, { file, line });
  const text = await readDocument(file, MAX_BYTES);
  if (nestingOf(text) > MAX_NESTING) throw refuse(`nested more than ${MAX_NESTING} deep`);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false });
  const [fault] = document.errors;
  if (fault) throw refuse(`not valid YAML or JSON: ${fault.message}`, lineCounter.linePos(fault.pos[0]).line);
  let scenario: Scenario;
  try {
    scenario = document.toJS();
  } catch (error) {
    throw refuse(messageOf(error));
  }
  if (typeof scenario !== 'object' || scenario === null || Array.isArray(scenario)) {
    throw refuse('not a scenario, which is a YAML or JSON mapping; a trace goes after --mobility or --requests');
  }

  checkScenario(scenario, (path, cause) => {
    // A single value stands for a list of one, so the path can be deeper than the file.
    const nodes = path.map((_, dropped) => document.getIn(path.slice(0, path.length - dropped), true));
    const offset = nodes.find(isNode)?.range?.[0];
    const key = path.filter((part) => typeof part === 'string').join('.');
    const line = offset === undefined ? undefined : lineCounter.linePos(offset).line;
    return refuse(
      cause.startsWith('unknown key') ? cause : `${key} ${cause.startsWith('must') ? cause : `- ${cause}`}`,
      line,
    );
  });

  const beside = (path: string) => resolve(dirname(file), path);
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
