import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { LOG_LEVELS } from '../config/flags.js';
import { withEdgeOptions } from '../options.js';
import { DEFAULT_LISTEN, type ServerFlags, serverConfigOf, withDataOptions } from '../server-settings.js';
import { untilStopped } from '../signals.js';

async function serve(flags: ServerFlags): Promise<void> {
  // Left to itself, V8 lets the heap grow to four times what is alive.
  setFlagsFromString('--heap-growing-percent=50');
  const stopped = untilStopped();
  const { serverOptionsIn } = await import('../config/server-options.js');
  const { logLevel, ...options } = await serverOptionsIn(await serverConfigOf(flags));
  const [{ startServer }, { pino }] = await Promise.all([import('../../dashboard/server.js'), import('pino')]);
  const logger = pino({ level: logLevel }, process.stderr);
  // Joining a cluster can take long, and is safe to break off.
  const server = await Promise.race([startServer({ ...options, logger }), stopped.then(() => undefined)]);
  if (!server) process.exit();
  console.log(`roamcache server listening on ${server.url}`);
  const cause = await Promise.race([server.failed, stopped.then(() => server.close())]);
  if (cause === undefined) return;
  logger.fatal(cause);
  process.exitCode = 1;
}

export function addServerCommand(program: Command): void {
  const command = program
    .command('server')
    .description('learn where clients go and have agents prefetch; ROAMCACHE_TOKEN is an admin token')
    .option('--listen <host:port>', `where to listen (default ${DEFAULT_LISTEN})`)
    .option('--strategy <name>', 'what to prefetch (default roam)')
    .option('--management <name>', 'also fill whole edges from time to time, as score or holistic does')
    .option('--routing <name>', 'nearest takes a miss to the nearest edge that holds the object (default shortest)')
    .option('--redis <url>', 'act as one with the other servers on this Redis')
    .option('--tiles <template>', 'map tiles for the dashboard, as a URL with {z}, {x} and {y}')
    .option('--floor-plan <file@extent>', "an image under the dashboard's map, such as plan.png@0,0,120,80 in metres")
    .option('--shadow', 'predict and score, but prefetch nothing')
    .option('--no-shadow', 'prefetch, whatever the config says')
    .option('--log-level <level>', `${LOG_LEVELS.join(', ')} (default info)`);
  withEdgeOptions(withDataOptions(command)).action(serve);
}
