import { type Command, Option } from 'commander';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

export interface ConfigFlags {
  config?: string;
}

export function configOption(): Option {
  return new Option('--config <file>', 'a YAML or JSON config file; flags override it (default: $ROAMCACHE_CONFIG)');
}

/** Without the defaults that the help shows, which must not override the file. */
export function typedFlags<Flags>(command: Command): Flags {
  const typed = Object.entries(command.opts()).filter(([name]) => command.getOptionValueSource(name) !== 'default');
  return Object.fromEntries(typed) as Flags;
}

export const repeated = (value: string, earlier: string[] = []) => [...earlier, value];

export const listed = (value: string, earlier: string[] = []) => [...earlier, ...value.trim().split(/\s*,\s*/)];

/** The flag for a key: `--cache-size` for `cacheSize`. */
export const flagOf = (key: string) => `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
