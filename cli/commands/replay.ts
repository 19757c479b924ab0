import { type Command, Option } from 'commander';
import { csv } from '../../common/csv.js';
import { badOption } from '../../common/errors.js';
import type { Scenario } from '../../replay/scenario.js';
import { withMobilityOptions } from '../options.js';
import { ProgressBar } from '../output/progress.js';
import { replayText } from '../output/replay-text.js';
import { printJson } from '../output/table.js';
import { warnOfSkippedRows } from '../output/trace-text.js';

/** Every other flag is a scenario key of the same name. */
interface ReplayFlags extends Record<string, unknown> {
  set?: string[];
  json?: boolean;
  csv?: boolean;
  perCache?: boolean;
}

/** A copy with the value at the path; in a list, each entry gets it. */
function withValue(target: unknown, [key, ...rest]: string[], value: string): unknown {
  if (key === undefined) return value;
  if (Array.isArray(target)) return target.map((entry) => withValue(entry, [key, ...rest], value));
  if (typeof target === 'string')
    return rest.length === 0 ? target.replace(/,|$/g, (end) => `:${key}=${value}${end}`) : target;
  const mapping = (target ?? {}) as Record<string, unknown>;
  return { ...mapping, [key]: withValue(mapping[key], rest, value) };
}

function withSetting(scenario: unknown, setting: string): unknown {
  const match = /^([\w.]+)=(.+)$/.exec(setting);
  if (!match) throw badOption(`--set takes key=value, such as links.origin.delay=50ms, not "${setting}"`);
  return withValue(scenario, match[1].split('.'), match[2]);
}

async function run(file: string | undefined, flags: ReplayFlags): Promise<void> {
  const { set = [], json, csv: asCsv, perCache, ...overrides } = flags;
  const [{ replay }, { checkScenario }] = await Promise.all([
    import('../../replay/replay.js'),
    import('../../replay/scenario.js'),
  ]);
  const fromFile = file === undefined ? {} : await (await import('../../replay/scenario-file.js')).readScenario(file);
  const scenario = set.reduce(withSetting, { ...fromFile, ...overrides }) as Scenario;
  checkScenario(scenario, ([key], cause) => {
    const flag = `--${String(key).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return key in overrides ? badOption(`${flag} ${cause}`) : undefined;
  });

  const bar = new ProgressBar();
  const report = await replay(scenario, { onProgress: (share, label) => bar.update(share, label) }).finally(() =>
    bar.clear(),
  );
  warnOfSkippedRows(report.mobility?.skippedRows);
  warnOfSkippedRows(report.requestTrace?.skipped);
  const results = report.results.map(({ caches, ...rest }) => (perCache ? { ...rest, caches } : rest));
  if (json) printJson({ ...report, results });
  else if (asCsv) console.log(csv(results.map((result) => ({ ...result, synthetic: report.synthetic.join(' ') }))));
  else console.log(replayText(report));
}

export function addReplayCommand(program: Command): void {
  const command = program
    .command('replay')
    .description('compare caching strategies on a trace or a scenario')
    .argument('[scenario]', 'a YAML or JSON file; flags override it')
    .option('--mobility <file...>', 'a mobility trace: files, folders or a generator name')
    .option('--requests <file...>', 'a request trace')
    .option('--workload <name>', 'what clients ask for (default: roaming with --mobility, else zipf)')
    .option('--segment <time>', 'the length of a media segment (default 4)')
    .option('--object-size <size>', 'for objects whose size nothing else gives (default 100kB)')
    .option('--topology <name|file>', 'a name or a GraphML file (default: campus with --mobility, else single)')
    .option('--strategy <list>', 'strategies to compare (default: roam with --mobility, else lce)')
    .option('--admission <list>', "admission policies, in place of each strategy's own")
    .option('--routing <list>', "ways to route requests, in place of each strategy's own")
    .option('--management <list>', "policies that fill whole caches from time to time, in place of each strategy's own")
    .option('--eviction <list>', 'eviction policies to compare (default lru)')
    .option('--cache-size <list>', 'of each cache: a number of objects, or a size such as 2GB')
    .option('--mode <mode>', 'timed or instant (default: timed with --mobility, else instant)')
    .option('--outage <time>', 'how long a handover cuts the data path (default 100ms)')
    .option('--warning <time>', 'how long before a handover a device announces it (default 0: never)')
    .option('--warmup <count|time>', 'requests, or a time such as 1h, played but not measured');
  withMobilityOptions(command)
    .option('--set <key=value>', 'set any scenario value; may be repeated', (one, all: string[] = []) => [...all, one])
    .option('--json', 'print one JSON document')
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .option('--per-cache', "add each cache's counts to JSON or CSV")
    .action(run);
}
