import type { Command } from 'commander';
import { type EdgeFlags, gapOf, withEdgeOptions } from '../options.js';
import { untilStopped } from '../signals.js';

interface ServerFlags extends EdgeFlags {
  listen: string;
  data: string;
  strategy?: string;
}

async function serve(flags: ServerFlags): Promise<void> {
  const stopped = untilStopped();
  const [{ startServer }, { pino }, { loadGrouping }, { readAccessPoints }] = await Promise.all([
    import('../../server/server.js'),
    import('pino'),
    import('../../traces/site-plan.js'),
    import('../../traces/access-points.js'),
  ]);
  const server = await startServer({
    listen: flags.listen,
    data: flags.data,
    strategy: flags.strategy,
    token: process.env.ROAMCACHE_TOKEN,
    gap: gapOf(flags),
    accessPoints: flags.aps === undefined ? undefined : await readAccessPoints(flags.aps),
    grouping: await loadGrouping(flags),
    logger: pino(process.stderr),
  });
  console.log(`roamcache server listening on ${server.url}`);
  await stopped;
  await server.close();
}

export function addServerCommand(program: Command): void {
  const command = program
    .command('server')
    .description('learn where clients go and have agents prefetch; the token comes from ROAMCACHE_TOKEN')
    .option('--listen <host:port>', 'where to listen', '127.0.0.1:7400')
    .option('--data <folder>', 'where to keep the database', 'roamcache-data')
    .option('--strategy <name>', 'what to prefetch (default roam)');
  withEdgeOptions(command).action(serve);
}
