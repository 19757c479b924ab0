import { setFlagsFromString } from 'node:v8';
import { type Command, Option } from 'commander';
import { AGENT_DEFAULTS as defaults } from '../../edge-agent/defaults.js';
import { type ConfigFlags, configOption, LOG_LEVELS, listed, repeated, typedFlags } from '../config/flags.js';
import { untilStopped } from '../signals.js';

export function addAgentCommand(program: Command): void {
  program
    .command('agent')
    .description('run an edge: a caching reverse proxy that, with --server, is warmed ahead of its clients')
    .addOption(configOption())
    .option('--origin <[HOST=]URL>', 'an origin to serve, and the host name it answers for; repeatable', repeated)
    .option('--listen <HOST:PORT>', 'where to listen', defaults.listen)
    .option('--data <DIR>', 'keep objects on disk in this folder (default: in memory only)')
    .option(
      '--server <URL>',
      'the roamcache server, or a list to fail over in; the token is read from ROAMCACHE_TOKEN',
      listed,
    )
    .option('--edge <NAME>', "this edge's name at the server (default: the host name)")
    .option('--advertise <URL>', 'where other agents reach this one (default: the listen address)')
    .optionsGroup('Wi-Fi, with --server:')
    .option('--hostapd <SOCKET>', 'report the stations of this hostapd control socket; repeatable', repeated)
    .option('--neighbour-table', "report each client's MAC address from the kernel's neighbour table")
    .optionsGroup('Store:')
    .option(
      '--cache-size <SIZE>',
      `the store's size (default: ${defaults.diskSize} with --data, else ${defaults.memorySize})`,
    )
    .option('--memory-size <SIZE>', `how much of a disk store is also in memory (default: ${defaults.memorySize})`)
    .option('--max-object-size <SIZE>', 'larger files are stored in slices', defaults.maxObjectSize)
    .option(
      '--strategy <NAME>',
      `what to admit (default: ${defaults.strategy} with --server, else ${defaults.plainStrategy})`,
    )
    .option('--admission <NAME>', "an admission policy in place of the strategy's own")
    .option('--eviction <NAME>', 'what to evict', defaults.eviction)
    .option('--ignore-query <LIST>', 'query parameters to leave out of the cache key', listed)
    .option('--private-query <LIST>', "query parameters that are a client's credential", listed)
    .optionsGroup('Streams:')
    .option('--real-time <PREFIX>', 'treat paths or URLs that start so as live; repeatable', repeated)
    .option('--on-demand <PREFIX>', 'treat paths or URLs that start so as on-demand; repeatable', repeated)
    .option('--prefetch-rate <RATE>', 'the most that prefetch may take, or "unlimited"', defaults.prefetchRate)
    .option('--prefetch-header <LINE>', 'a "Name: value" to send with each prefetch; repeatable', repeated)
    .optionsGroup('Connections:')
    .option('--tls-cert <FILE>', 'serve HTTPS with this PEM certificate chain, reloaded when it changes')
    .option('--tls-key <FILE>', "the certificate's private key")
    .option('--origin-timeout <TIME>', 'how long an origin may stay silent', defaults.originTimeout)
    .option('--client-timeout <TIME>', 'how long a client may stall', defaults.clientTimeout)
    .optionsGroup('Logging:')
    .option('--access-log <FILE>', 'add a JSON line to this file for each request')
    .addOption(
      new Option('--log-level <LEVEL>', 'what to log, as JSON lines on standard error')
        .choices(LOG_LEVELS)
        .default('info'),
    )
    .action((_, command: Command) => runAgent(typedFlags(command)));
}

async function runAgent(flags: ConfigFlags): Promise<void> {
  // An edge's memory belongs to its store. Left to itself, V8 keeps 32 MB for new objects, and lets the rest of the
  // heap grow to several times what is alive. This comes first, since loading the modules would make it grow.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=25');
  const { logLevel, ...options } = await (await import('../config/agent-options.js')).agentOptionsOf(flags);
  const [{ startAgent }, { pino }] = await Promise.all([import('../../edge-agent/agent.js'), import('pino')]);
  const agent = await startAgent({ ...options, logger: pino({ level: logLevel }, process.stderr) });
  // Log rotation sends this. The file is opened afresh for each write, so the signal need only be survived.
  if (options.accessLog !== undefined) process.on('SIGHUP', () => {});
  const stopped = untilStopped();
  console.log(`roamcache agent listening on ${agent.url}`);
  await stopped;
  await agent.close();
}
