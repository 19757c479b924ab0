import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { type ConfigFlags, configOption, repeated } from '../config/flags.js';
import { type Finding, fail } from '../doctor/finding.js';
import { printable, printJson } from '../output/table.js';

interface DoctorFlags extends ConfigFlags {
  server?: string;
  sample?: string[];
  json?: boolean;
}

const lineOf = ({ status, check, message, advice }: Finding) =>
  printable(`${status.padEnd(4)}  ${check.padEnd(11)}  ${message}${advice ? ` -> ${advice}` : ''}`);

async function run({ config, json, ...flags }: DoctorFlags): Promise<void> {
  const [{ flagOverrides, loadConfig }, { examine }] = await Promise.all([
    import('../config/config.js'),
    import('../doctor/doctor.js'),
  ]);
  let checks: Finding[];
  try {
    checks = await examine(await loadConfig(config, flagOverrides('doctor', flags)));
  } catch (error) {
    if (json && error instanceof InputError) {
      printJson({ ok: false, checks: [fail('config', error.message, 'see docs/configuration.md')] });
    }
    throw error;
  }
  const ok = checks.every(({ status }) => status !== 'fail');
  if (json) printJson({ ok, checks });
  else console.log(checks.map(lineOf).join('\n'));
  if (!ok) process.exitCode = 1;
}

export function addDoctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('check the origins, server, agents, clock, disk, certificates and events that a config describes')
    .addOption(configOption())
    .option('--sample <path|url>', 'an object on an origin, to try for caching and ranges; repeatable', repeated)
    .option('--server <url>', "the server's URL (default: agent.server, else from server.listen)")
    .option('--json', 'print one JSON document')
    .action(run);
}
