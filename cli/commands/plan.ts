import type { Command } from 'commander';
import { badOption } from '../../common/errors.js';
import type { ApplyOptions } from '../../plan/apply.js';
import type { PlanOptions } from '../../plan/plan.js';
import { flagOf } from '../config/flags.js';
import { withMobilityOptions } from '../options.js';
import { appliedText, planText } from '../output/plan-text.js';
import { ProgressBar } from '../output/progress.js';
import { count, printJson } from '../output/table.js';
import { warnOfSkippedRows } from '../output/trace-text.js';

type PlanFlags = PlanOptions & { mobility?: string[]; out?: string; json?: boolean };

async function run(files: string[], { out, json, mobility = [], ...flags }: PlanFlags): Promise<void> {
  const [{ plan }, { splitOptions }, { writePlan }, { checkScenario }] = await Promise.all([
    import('../../plan/plan.js'),
    import('../../plan/settings.js'),
    import('../../plan/plan-file.js'),
    import('../../replay/scenario.js'),
  ]);
  const logs = [...files, ...mobility];
  const options = { ...flags, mobility: logs.length > 0 ? logs : undefined };
  checkScenario(splitOptions(options, flagOf).inputs, ([key], cause) => badOption(`${flagOf(String(key))} ${cause}`));

  const bar = new ProgressBar();
  const made = await plan(options, { onProgress: (share, label) => bar.update(share, label) }).finally(() =>
    bar.clear(),
  );
  warnOfSkippedRows(made.mobility?.skippedRows);
  warnOfSkippedRows(made.requestTrace?.skipped);
  // Printed first, so that a file that cannot be written does not cost the result.
  if (json) printJson(made);
  else console.log(planText(made));
  if (out !== undefined) await writePlan(out, made);
}

/** `plan` takes every flag that it knows, even from behind a subcommand. */
async function prepare(file: string, flags: ApplyOptions, command: Command) {
  const { json, ...strays } = command.parent?.opts() ?? {};
  const [stray] = Object.keys(strays);
  if (stray) throw badOption(`${flagOf(stray)} is for making a plan, not for "plan ${command.name()}"`);
  const [actions, { readPlan }] = await Promise.all([import('../../plan/apply.js'), import('../../plan/plan-file.js')]);
  return {
    ...actions,
    json,
    plan: await readPlan(file),
    options: { ...flags, token: process.env.ROAMCACHE_TOKEN?.trim() },
  };
}

async function apply(file: string, flags: ApplyOptions, command: Command): Promise<void> {
  const { applyPlan, plan, options, json } = await prepare(file, flags, command);
  const applied = await applyPlan(plan, options);
  if (json) printJson(applied);
  else console.log(appliedText(applied));
}

async function cancel(file: string, flags: ApplyOptions, command: Command): Promise<void> {
  const { cancelPlan, plan, options, json } = await prepare(file, flags, command);
  const cancelled = await cancelPlan(plan, options);
  if (json) printJson({ cancelled });
  else console.log(`Preloads cancelled: ${count(cancelled.length)}.`);
}

const withServerOptions = (command: Command) =>
  command
    .argument('<plan>', 'a file from "roamcache plan --out"')
    .requiredOption('--server <url>', 'the server; an admin token comes from ROAMCACHE_TOKEN')
    .option('--url <template>', 'for names that are no path or URL, such as /videos/{name}.mp4')
    .option('--json', 'print one JSON document');

export function addPlanCommand(program: Command): void {
  const command = program
    .command('plan')
    .description('say where to put caches, how large, and what to preload')
    .argument('[file...]', 'a Wi-Fi log: files, folders or a generator name')
    .option('--mobility <file...>', 'the same')
    .option('--requests <file...>', 'a request log (default: synthetic requests, and no preload)')
    .option('--budget <size>', 'the storage of all caches together, such as 500GB')
    .option('--caches <number>', 'the most caches')
    .option('--edges-only', 'put no cache at a switch or the gateway')
    .option('--uplink-cost <number>', 'what a byte costs on the uplink, where a campus link costs 1 (default 1)')
    .option('--learn <share>', 'the share of requests to plan on; the rest check the plan (default 0.5)')
    .option('--preload-chance <share>', 'the least chance of a request for which to preload (default 0.5)')
    .option('--object-size <size>', 'for objects whose size nothing else gives (default 10MB)');
  withMobilityOptions(command)
    .option('--out <file>', 'also write the plan as JSON')
    .option('--json', 'print one JSON document')
    .action(run);
  withServerOptions(command.command('apply').description("have a server preload a plan's lists"))
    .option('--at <HH:MM>', "when to start, in this machine's time zone (default: now)")
    .option('--within <time>', 'how long the edges have (default 1h)')
    .option('--every <time>', 'repeat until cancelled, such as 1d')
    .option('--skip-unknown', 'pass over places that the server has no edge for')
    .action(apply);
  withServerOptions(command.command('cancel').description("cancel a plan's preloads")).action(cancel);
}
