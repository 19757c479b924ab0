import { join } from 'node:path';
import type { Command } from 'commander';
import { listed, repeated } from '../config/flags.js';
import type { InitFlags } from '../config/pilot-plan.js';
import { DEFAULT_DATA, DEFAULT_LISTEN } from '../server-settings.js';

const forShell = (path: string) => (/^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);

async function run(flags: InitFlags): Promise<void> {
  const { hostAndPort, MAIN_FILE, planPilot, SECRET_FILES } = await import('../config/pilot-plan.js');
  const plan = planPilot(flags);
  const written = (await import('../config/pilot-files.js')).writePilot(plan);
  const command = (name: string, file: string) => `  roamcache ${name} --config ${forShell(join(plan.folder, file))}`;
  const port = (number: number) => hostAndPort({ ...plan.server, port: number });
  const lines = [
    'Wrote:',
    ...written.map((file) => `  ${file}`),
    '',
    'Start the server, which is in shadow mode, and the agents:',
    command('server', MAIN_FILE),
    ...plan.edges.map(({ configFile }) => command('agent', configFile)),
    plan.edges.length > 1 && 'An agent on another machine needs only its own .yaml and .token file.',
    '',
    plan.radius &&
      `Send RADIUS accounting to ${port(1813)}, with the secret in ${join(plan.folder, SECRET_FILES.radius)}.`,
    plan.syslog && `Send syslog to ${port(5514)}, over UDP or TCP.`,
    'Then check it all:',
    ...[...new Set([MAIN_FILE, ...plan.edges.map(({ configFile }) => configFile)])].map((file) =>
      command('doctor', file),
    ),
  ];
  console.log(lines.filter((line) => typeof line === 'string').join('\n'));
}

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write the config and the first tokens of a pilot, which starts in shadow mode')
    .requiredOption(
      '--origin <[host=]url>',
      'an origin to serve, and the host name it answers for; repeatable',
      repeated,
    )
    .option('--folder <folder>', 'where to write (default: the working folder)')
    .option('--listen <host:port>', `the server's address, as agents and senders reach it (default ${DEFAULT_LISTEN})`)
    .option(
      '--edge <name[=host:port]>',
      "an edge and its agent's own address; repeatable (default: this machine)",
      listed,
    )
    .option('--radius <list>', 'addresses or networks that may send RADIUS accounting', listed)
    .option('--syslog <list>', 'addresses or networks that may send syslog', listed)
    .option('--data <folder>', `the server's data folder (default: ${DEFAULT_DATA} beside the config)`)
    .option('--cache <folder>', 'holds a folder for each agent (default: roamcache-cache beside the config)')
    .action(run);
}
