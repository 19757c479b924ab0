import type { Command } from 'commander';
import { csv } from '../../common/csv.js';
import { badOption } from '../../common/errors.js';
import { parseInRange } from '../../common/quantities.js';
import { MAX_JOBS } from '../../replay/sweep/limits.js';
import { skippedRowsOf } from '../../replay/sweep/results.js';
import { type SweepOptions, type SweepReport, sweep } from '../../replay/sweep/sweep.js';
import { failuresByCause, seedsOf, withoutQuantiles } from '../../report/figures.js';
import { commandLine } from '../output/command-line.js';
import { ProgressBar } from '../output/progress.js';
import { replayText } from '../output/replay-text.js';
import { printable, printJson } from '../output/table.js';
import { printWarnings, warnOfSkippedRows } from '../output/trace-text.js';
import { untilStopped } from '../signals.js';
import { scenarioFrom } from './replay-scenario.js';

/** Every other flag is a scenario key of the same name. */
interface ReplayFlags extends Record<string, unknown> {
  set?: string[];
  json?: boolean;
  csv?: boolean;
  perCache?: boolean;
  jobs?: string;
  resume?: string;
  redis?: string;
  report?: string;
  extraRuns: boolean;
}

const MOST_CAUSES_TOLD = 20;
const INTERRUPTED = 130;

function print(report: SweepReport, flags: ReplayFlags): void {
  const { axes, summaries, failures, results, ...heading } = report;
  if (flags.json) {
    printJson({
      ...heading,
      ...(axes.length > 0 && { axes }),
      results,
      ...(seedsOf(report).length > 1 && { summaries: summaries.map(({ flows, ...summary }) => summary) }),
      ...(failures.length > 0 && { failures }),
    });
  } else if (flags.csv) {
    console.log(csv(withoutQuantiles(results).map((result) => ({ ...result, synthetic: report.synthetic.join(' ') }))));
  } else console.log(replayText(report));
}

function tellOfFailures({ failures, results }: SweepReport, tell: (message: string) => void): void {
  if (failures.length === 0) return;
  for (const { runs, cause } of failuresByCause(failures).slice(0, MOST_CAUSES_TOLD))
    tell(`failed (${runs}): ${cause}`);
  tell(`${failures.length} of ${failures.length + results.length} runs failed`);
  process.exitCode = failures.every(({ code }) => code) ? 2 : 1;
}

export async function runReplay(file: string | undefined, flags: ReplayFlags, command: Command): Promise<void> {
  const { set = [], json, csv: asCsv, perCache, jobs, resume, redis, report: page, extraRuns, ...overrides } = flags;
  if (!extraRuns && page === undefined) throw badOption('--no-extra-runs is for use with --report');
  const scenario = await scenarioFrom(file, overrides, set);
  const reporting = page === undefined ? undefined : await import('../../report/report.js');
  if (page !== undefined) await reporting?.checkReportPath(page);

  const bar = new ProgressBar();
  const tell = (message: string) => {
    bar.clear();
    console.error(`roamcache: ${printable(message)}`);
  };
  // Runs left in a shared queue would keep the workers busy for nobody. Anywhere else, a signal may simply kill.
  const stop = new AbortController();
  if (redis !== undefined) void untilStopped().then(() => stop.abort());
  const options: SweepOptions = {
    jobs: jobs === undefined ? 'auto' : parseInRange('--jobs', jobs, 1, MAX_JOBS, true),
    resume,
    redis,
    signal: stop.signal,
    onProgress: (share, label) => bar.update(share, label),
    onNotice: tell,
  };

  try {
    const report = await sweep(scenario, { ...options, perCache, flows: page !== undefined });
    bar.clear();
    warnOfSkippedRows(skippedRowsOf(report));
    printWarnings(report.warnings);
    print(report, flags);
    tellOfFailures(report, tell);
    if (page === undefined) return;
    await reporting?.writeReport(page, {
      scenario,
      report,
      command: commandLine(command),
      isFromFile: file !== undefined,
      extraRuns,
      options,
    });
    tell(`wrote ${page}`);
  } catch (error) {
    if (!stop.signal.aborted) throw error;
    process.exitCode = INTERRUPTED;
  } finally {
    bar.clear();
  }
}
