import { namedFormats } from '../../traces/detect.js';
import { inputHintShape } from '../../traces/input/hints.js';
import { settingsOf } from '../../traces/input/settings.js';
import { loadGrouping } from '../../traces/site-plan.js';
import { type CheckedScenario, checkScenario } from '../scenario.js';
import { isTopologyFile } from '../site.js';
import { topologies } from '../topology/topologies.js';
import { workloads } from '../workloads/workloads.js';
import type { Point } from './grid.js';

const READING_KEYS = [...Object.keys(inputHintShape), 'edgePattern'] as (keyof CheckedScenario)[];

async function checkReading(scenario: CheckedScenario): Promise<void> {
  const settings = await settingsOf(scenario);
  if (settings.formats) namedFormats({ settings }, (await import('../../traces/formats.js')).formats);
  await loadGrouping({ edgePattern: scenario.edgePattern });
}

/** A slip in the last value of a list should not come to light hours in. */
export async function checkPoints(points: readonly Point[]): Promise<void> {
  const readings = new Map<string, CheckedScenario>();
  for (const point of points) {
    const scenario = checkScenario(point.scenario);
    const { workload, topology } = scenario;
    if (workload) workloads.choose(workload);
    if (topology && !isTopologyFile(topology)) topologies.choose(topology);
    readings.set(JSON.stringify(READING_KEYS.map((key) => scenario[key])), scenario);
  }
  for (const scenario of readings.values()) await checkReading(scenario);
}
