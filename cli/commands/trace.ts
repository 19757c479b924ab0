import { existsSync, statSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { badOption } from '../../common/errors.js';
import { DEFAULT_GAP_SECONDS } from '../../traces/presence.js';
import type { AnyInput } from '../../traces/read-any.js';
import { gapOf, type MobilityFlags, readingOptionsOf, withMobilityOptions } from '../options.js';
import { printJson } from '../output/table.js';
import { printWarnings, warnOfSkippedRows } from '../output/trace-text.js';

const KEY_VARIABLE = 'ROAMCACHE_PSEUDONYM_KEY';
const MIN_KEY_LENGTH = 16;

interface ConvertFlags extends MobilityFlags {
  output?: string;
  pseudonymise?: boolean;
}

async function readInput(files: string[], flags: MobilityFlags) {
  const [{ readAny }, sitePlan] = await Promise.all([
    import('../../traces/read-any.js'),
    import('../../traces/site-plan.js'),
  ]);
  const grouping = await sitePlan.loadGrouping(flags);
  const input = await readAny(files, readingOptionsOf(flags));
  if (input.kind !== 'access-points') warnOfSkippedRows(input.trace.skipped);
  const byEdge = (): AnyInput =>
    input.kind === 'mobility' ? { ...input, trace: sitePlan.groupIntoEdges(input.trace, grouping) } : input;
  return { input, grouping, byEdge };
}

async function info(files: string[], flags: MobilityFlags & { json?: boolean }): Promise<void> {
  const { describeInput, infoText } = await import('../output/trace-info.js');
  const { input, grouping } = await readInput(files, flags);
  const described = describeInput(input, gapOf(flags) ?? DEFAULT_GAP_SECONDS, grouping);
  if (flags.json) printJson(described.document);
  else console.log(infoText(described));
}

/** There are few enough MAC and IP addresses to try them all, so the key must not be guessable. */
async function pseudonymKey(): Promise<string | Buffer> {
  const key = process.env[KEY_VARIABLE];
  if (!key) return (await import('node:crypto')).randomBytes(32);
  if (key.length < MIN_KEY_LENGTH) throw badOption(`${KEY_VARIABLE} must have at least ${MIN_KEY_LENGTH} characters`);
  return key;
}

async function refuseToOverwrite(output: string, inputs: string[]): Promise<void> {
  const present = inputs.filter((path) => existsSync(path));
  if (!existsSync(output) || present.length === 0) return;
  const { listFiles } = await import('../../traces/input/files.js');
  const identity = (path: string) => {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev} ${ino}`;
  };
  const isInput = (await listFiles(present)).some(({ path }) => identity(path) === identity(output));
  if (isInput) throw badOption(`--output ${output} is one of the files to read; choose another name`);
}

async function convert(files: string[], flags: ConvertFlags): Promise<void> {
  const [{ canonicalRows }, { writeCsv }] = await Promise.all([
    import('../../traces/canonical.js'),
    import('../output/csv-stream.js'),
  ]);
  const { output, aps = [], edges = [] } = flags;
  const key = flags.pseudonymise ? await pseudonymKey() : undefined;
  if (output !== undefined) await refuseToOverwrite(output, [files, aps, edges].flat());
  const { input, byEdge } = await readInput(files, flags);
  if (input.kind !== 'access-points') printWarnings(input.trace.warnings);
  await writeCsv(canonicalRows(byEdge(), key), output);
}

export function addTraceCommand(program: Command): void {
  const trace = program.command('trace').description('look at a trace, or convert it');
  const subcommand = (name: string, description: string) =>
    withMobilityOptions(
      trace
        .command(name)
        .description(description)
        .argument('<file...>', 'files, folders, - for standard input, or a generator name'),
    );
  subcommand('info', 'say what a mobility trace, a request log or an access-point list holds')
    .option('--json', 'print one JSON document')
    .action(info);
  subcommand('convert', 'write any input as the canonical CSV')
    .option('-o, --output <file>', 'where to write (default: standard output)')
    .option('--pseudonymise', `rename clients and objects, by a key that is random or in ${KEY_VARIABLE}`)
    .addOption(new Option('--pseudonymize').implies({ pseudonymise: true }).hideHelp())
    .action(convert);
}
