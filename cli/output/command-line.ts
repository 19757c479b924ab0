import type { Command } from 'commander';

/** They say where runs are played and kept, which changes no result; and a Redis URL can hold a password. */
const LEFT_OUT = ['redis', 'jobs', 'resume'];

const quoted = (word: string) =>
  /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** A line for a POSIX shell that gives the same results as the command now running. */
export function commandLine(command: Command): string {
  const flags = command.options.flatMap((option) => {
    const name = option.attributeName();
    if (command.getOptionValueSource(name) !== 'cli' || LEFT_OUT.includes(name)) return [];
    const [flag, value] = [option.long as string, command.getOptionValue(name)];
    if (typeof value === 'boolean') return [flag];
    return option.variadic ? [flag, ...value] : [value].flat().flatMap((one) => [flag, one]);
  });
  return ['roamcache', command.name(), ...command.args, ...flags].map(quoted).join(' ');
}
