import type { Command } from 'commander';
import type { Config } from './config/config.js';
import { type ConfigFlags, configOption } from './config/flags.js';
import type { EdgeFlags } from './options.js';

export const DEFAULT_DATA = 'roamcache-data';
export const DEFAULT_LISTEN = '127.0.0.1:7400';

export interface DataFlags extends ConfigFlags {
  data?: string;
}

export interface ServerFlags extends DataFlags, EdgeFlags {
  listen?: string;
  strategy?: string;
  management?: string;
  routing?: string;
  redis?: string;
  tiles?: string;
  floorPlan?: string;
  shadow?: boolean;
  logLevel?: string;
}

export function withDataOptions(command: Command): Command {
  return command
    .addOption(configOption())
    .option('--data <folder>', `the server's data folder (default ${DEFAULT_DATA})`);
}

/** The config, with the flags in the place of its `server` keys. */
export async function serverConfigOf({ config, ...flags }: ServerFlags): Promise<Config> {
  const { flagOverrides, loadConfig } = await import('./config/config.js');
  return loadConfig(config, flagOverrides('server', flags));
}

/** The default is beside the config file, so that every command finds the same folder from anywhere. */
export function dataFolderIn(config: Config): string {
  return config.pathAt(['server', 'data'], config.values.server?.data ?? DEFAULT_DATA);
}

export async function dataFolderOf({ config, data }: DataFlags): Promise<string> {
  return dataFolderIn(await serverConfigOf({ config, data }));
}
