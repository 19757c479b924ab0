import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sweep } from '../../replay/sweep/sweep.js';
import { writeReport } from '../../report/report.js';
import { scratchFolder } from '../support/scratch.js';

/** Plays a scenario and writes its report. */
export async function reportOn(scenario, { extraRuns = true } = {}) {
  const file = join(scratchFolder(), 'report.html');
  const report = await sweep(scenario, { flows: true });
  await writeReport(file, { scenario, report, command: 'roamcache replay', isFromFile: true, extraRuns, options: {} });
  return { file, report, html: readFileSync(file, 'utf8') };
}
