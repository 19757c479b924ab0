import type { Command } from 'commander';
import { withEdgeOptions } from '../options.js';
import { type ServerFlags, serverOptionsOf, withDataOptions } from '../server-settings.js';
import { untilStopped } from '../signals.js';

async function serve(flags: ServerFlags): Promise<void> {
  const stopped = untilStopped();
  const [{ startServer }, { pino }] = await Promise.all([import('../../server/server.js'), import('pino')]);
  const server = await startServer({ ...(await serverOptionsOf(flags)), logger: pino(process.stderr) });
  console.log(`roamcache server listening on ${server.url}`);
  await stopped;
  await server.close();
}

export function addServerCommand(program: Command): void {
  const command = program
    .command('server')
    .description('learn where clients go and have agents prefetch; ROAMCACHE_TOKEN is an admin token')
    .option('--listen <host:port>', 'where to listen (default 127.0.0.1:7400)')
    .option('--strategy <name>', 'what to prefetch (default roam)')
    .option('--shadow', 'predict and score, but prefetch nothing');
  withEdgeOptions(withDataOptions(command)).action(serve);
}
