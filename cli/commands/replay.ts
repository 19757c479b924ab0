import { type Command, Option } from 'commander';
import { withMobilityOptions } from '../options.js';

export function addReplayCommand(program: Command): void {
  const command = program
    .command('replay')
    .description('compare caching strategies on a trace or a scenario')
    .argument('[scenario]', 'a YAML or JSON file; flags override it')
    .option('--mobility <file...>', 'a mobility trace: files, folders or a generator name')
    .option('--requests <file...>', 'a request trace')
    .option('--friends <name|file>', 'a friendship graph, for the sonetor workload')
    .option('--workload <name>', 'what clients ask for (default: roaming with --mobility, else zipf)')
    .option('--segment <time>', 'the length of a media segment (default 4)')
    .option('--object-size <size>', 'for objects whose size nothing else gives (default 100kB)')
    .option(
      '--topology <name|file>',
      'a name, or a GraphML or Rocketfuel file (default: campus with --mobility, else single)',
    )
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
    .option('--repeat <count>', 'play everything with so many seeds, and give 95% confidence intervals')
    .option('--jobs <count>', 'runs at a time (default: one for each core, once the runs prove long enough)')
    .option('--resume <file>', 'keep finished runs in this file, and play only those that it lacks')
    .addOption(new Option('--redis <url>', 'leave the runs to "roamcache worker" processes').conflicts('jobs'))
    .option('--report <file.html>', 'write the results as one page, with charts')
    .option('--no-extra-runs', "play nothing more to fill out the report's curves")
    .option('--json', 'print one JSON document')
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .option('--per-cache', "add each cache's counts to JSON or CSV")
    .addHelpText(
      'after',
      '\nA list in place of one value, as in --segment 2,4 or --set workload.alpha=0.6,0.8, plays each.',
    )
    .action(async (file, flags) => (await import('./replay-run.js')).runReplay(file, flags, command));
}
