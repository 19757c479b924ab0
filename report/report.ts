import { access, constants, rename, rm, stat, writeFile } from 'node:fs/promises';
import { relative, resolve } from 'node:path';
import { badOption, InputError, systemCause } from '../common/errors.js';
import { programVersion } from '../common/package-path.js';
import { checkScenario } from '../replay/scenario.js';
import { expandGrid } from '../replay/sweep/grid.js';
import { digestsOf, inputsOf, mapPaths } from '../replay/sweep/inputs.js';
import type { SweepOptions, SweepReport, SweepScenario } from '../replay/sweep/sweep.js';
import { NO_EXTRA_RUNS, playExtraRuns } from './extra-runs.js';
import { renderPage } from './page.js';

export interface ReportRequest {
  scenario: SweepScenario;
  /** Played with `flows`, if it is to have a neighbour graph. */
  report: SweepReport;
  command: string;
  /** Whether the scenario is more than the command says. */
  isFromFile: boolean;
  extraRuns: boolean;
  /** For the extra runs. */
  options: SweepOptions;
}

/** The page is written beside its place and then moved there, so an earlier report is never left half replaced. */
async function withDraft(file: string, use: (draft: string) => Promise<void>): Promise<void> {
  const draft = `${file}.${process.pid}.part`;
  try {
    await use(draft);
  } catch (error) {
    throw new InputError('ROAMCACHE_BAD_OPTION', `the report cannot be written: ${systemCause(error)}`, { file });
  } finally {
    await rm(draft, { force: true }).catch(() => {});
  }
}

/** To be called before the runs, so that a slip costs no waiting. */
export async function checkReportPath(file: string): Promise<void> {
  // This also keeps a slip such as `--report wifi.csv` from destroying a trace.
  if (!/\.html?$/i.test(file)) throw badOption(`--report takes a file name that ends in .html, not "${file}"`);
  await withDraft(file, async (draft) => {
    const existing = await stat(file).catch(() => undefined);
    if (existing && !existing.isFile()) throw new Error(existing.isDirectory() ? 'is a folder' : 'is not a plain file');
    if (existing) await access(file, constants.W_OK);
    await writeFile(draft, '');
  });
}

/** The reader has no use for the sender's folders. */
const shown = (path: string) => (relative('.', path).startsWith('..') ? path : relative('.', path));

export async function writeReport(file: string, request: ReportRequest): Promise<void> {
  const { scenario, report, command, isFromFile, extraRuns, options } = request;
  const { points } = expandGrid(scenario);
  const inputs = await inputsOf(points.map((point) => point.scenario));
  const digests = await digestsOf(inputs.filter(({ readsOnce }) => !readsOnce));
  const files = inputs.map(({ path, bytes }) => ({ file: shown(path), bytes, sha256: digests[resolve(path)] }));

  let extra = NO_EXTRA_RUNS;
  const pipe = inputs.find(({ readsOnce }) => readsOnce);
  if (extraRuns && pipe) options.onNotice?.(`${pipe.path} can be read only once, so no extra runs are played`);
  else if (extraRuns) extra = await playExtraRuns(scenario, report, options);
  for (const problem of extra.problems) options.onNotice?.(`an extra run failed: ${problem}`);

  const lines = Object.entries(mapPaths(scenario, '.', shown)).map(
    ([key, value]) => `  "${key}": ${JSON.stringify(value)}`,
  );
  const written = isFromFile ? `{\n${lines.join(',\n')}\n}` : undefined;
  const settings = checkScenario(points[0].scenario);
  const page = renderPage({ report, extra, files, settings, command, scenario: written, version: programVersion() });
  await withDraft(file, async (draft) => {
    await writeFile(draft, page);
    await rename(draft, file);
  });
}
