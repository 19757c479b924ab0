import type { Command } from 'commander';
import type { ServerOptions } from '../server/server.js';
import { type EdgeFlags, gapOf } from './options.js';

const DEFAULT_DATA = 'roamcache-data';

export interface DataFlags {
  data?: string;
}

export interface ServerFlags extends DataFlags, EdgeFlags {
  listen?: string;
  strategy?: string;
  shadow?: boolean;
}

export function withDataOptions(command: Command): Command {
  return command.option('--data <folder>', `the server's data folder (default ${DEFAULT_DATA})`);
}

export async function dataFolderOf(flags: DataFlags): Promise<string> {
  return flags.data ?? DEFAULT_DATA;
}

export async function serverOptionsOf(flags: ServerFlags): Promise<ServerOptions & { data: string }> {
  const [{ loadGrouping }, { readAccessPoints }] = await Promise.all([
    import('../traces/site-plan.js'),
    import('../traces/access-points.js'),
  ]);
  return {
    listen: flags.listen,
    data: await dataFolderOf(flags),
    strategy: flags.strategy,
    shadow: flags.shadow,
    token: process.env.ROAMCACHE_TOKEN,
    gap: gapOf(flags),
    accessPoints: flags.aps === undefined ? undefined : await readAccessPoints(flags.aps),
    grouping: await loadGrouping(flags),
  };
}
