import { createReadStream } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { badOption, InputError, systemCause } from '../../common/errors.js';
import { causeAbout, dottedKey, firstFault, isMapping, type KeyPath } from '../../common/schema-parts.js';
import { type MappingFile, readMappingFile } from '../../traces/input/mapping-file.js';
import { type Environment, environmentOverrides, type Override } from './environment.js';
import { flagOf } from './flags.js';
import { CONFIG_VERSION, type ConfigValues, configSchema, type Secret, type SectionName } from './schema.js';

const MAX_SECRET_BYTES = 4096;
/** Setting one of these withdraws the other from a weaker place. */
const RIVALS: Record<string, string> = { 'server.edges': 'edgePattern', 'server.edgePattern': 'edges' };
/** The flags that are not named after their keys. */
const KEYS: Record<string, string> = {
  origin: 'origins',
  prefetchHeader: 'prefetchHeaders',
  tlsCert: 'tls.cert',
  tlsKey: 'tls.key',
  sample: 'samples',
};

const keyOf = (flag: string) => KEYS[flag] ?? flag;
const camelCase = (flag: string) => flag.slice(2).replace(/-(\w)/g, (_, letter) => letter.toUpperCase());
const startsWith = (path: KeyPath, start: KeyPath) => start.every((key, depth) => path[depth] === key);
const isFlag = ({ name }: Override) => name.startsWith('--');

function valueAt(content: unknown, path: KeyPath): unknown {
  // A single value stands for a list of one.
  const step = (value: unknown, key: PropertyKey) =>
    key === 0 && !Array.isArray(value) ? value : (value as Record<PropertyKey, unknown> | undefined)?.[key];
  return path.reduce(step, content);
}

function withValue(target: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value;
  // What should have been a mapping stays, for the schema to refuse.
  if (!isMapping(target) && target !== undefined && target !== null) return target;
  return { ...target, [key]: withValue(target?.[key], rest, value) };
}

function withOverrides(content: unknown, overrides: Override[]): unknown {
  const withoutRivals = overrides.reduce((result, { path }) => {
    const rival = RIVALS[path.join('.')];
    return rival ? withValue(result, [path[0], rival], undefined) : result;
  }, content);
  return overrides.reduce((result, { path, value }) => withValue(result, path, value), withoutRivals);
}

/** Windows editors mark a file's encoding, and some of them write UTF-16. */
function decoded(bytes: Buffer): string {
  const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return new TextDecoder(marked ?? 'utf-8', { fatal: true }).decode(bytes);
}

/** The settings from the file, the environment and the flags, with where each came from. */
export class Config {
  readonly values: ConfigValues;
  /** Strongest first. */
  private readonly overrides: Override[];

  constructor(
    readonly file: string | undefined,
    private readonly document: MappingFile | undefined,
    private readonly environment: Environment,
    flags: Override[],
  ) {
    const variables = environmentOverrides(environment);
    this.overrides = [...variables, ...flags].reverse();
    // A section whose every line is a comment is empty, not wrong.
    const sections = Object.entries(document?.content ?? {}).map(([name, value]) => [name, value ?? {}]);
    const merged = withOverrides(withOverrides(Object.fromEntries(sections), variables), flags);
    const checked = configSchema.safeParse(merged);
    if (checked.error) {
      const { path, cause } = firstFault(checked.error);
      const isAbsent = !cause.startsWith('unknown key') && (valueAt(merged, path) ?? undefined) === undefined;
      throw this.refuse(path, isAbsent ? 'is missing its value' : cause);
    }
    this.values = checked.data;
  }

  /** An error that names the flag, the variable, or the file and line, that gave a value. */
  refuse(path: KeyPath, cause: string): InputError {
    const override = this.overrideOf(path);
    if (override) return badOption(causeAbout(override.name, cause).replace(/^unknown key/, `${override.name}: $&`));
    return this.document?.refuse(path, cause) ?? badOption(causeAbout(dottedKey(path), cause));
  }

  /** The server and the agent word their complaints for flags. This has one point at the key that gave the value. */
  blame(path: KeyPath, error: InputError): InputError {
    if (this.overrides.some((override) => isFlag(override) && startsWith(override.path, path))) return error;
    const asKey = (flag: string) => `${String(path[0])}.${keyOf(camelCase(flag))}`;
    return this.refuse(path, error.message.replace(/(?<=^| )--[a-z-]+/g, asKey));
  }

  async check<T>(path: KeyPath, work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw error instanceof InputError ? this.blame(path, error) : error;
    }
  }

  /** A path in the file is taken from the file's folder, and any other from the working folder. */
  pathAt(path: KeyPath, given: string): string {
    return this.file === undefined || this.overrideOf(path) ? given : resolve(dirname(this.file), given);
  }

  tlsOf(section: 'server' | 'agent'): { cert: string; key: string } | undefined {
    const { cert, key } = this.values[section]?.tls ?? {};
    const path = (name: string) => [section, 'tls', name];
    if (cert && key) return { cert: this.pathAt(path('cert'), cert), key: this.pathAt(path('key'), key) };
    if (cert || key) throw this.refuse(path(cert ? 'cert' : 'key'), 'TLS needs both a certificate and its key');
    return undefined;
  }

  /** ROAMCACHE_TOKEN stands between the section's own variable and the file. */
  async tokenOf(section: SectionName): Promise<string | undefined> {
    const path = [section, 'token'];
    const general = section === 'doctor' || this.overrideOf(path) ? undefined : this.environment.ROAMCACHE_TOKEN;
    const token = general || this.values[section]?.token;
    return token === undefined ? undefined : this.secretAt(path, token);
  }

  /** Read only when it is needed, so that an agent needs no access to the server's secrets. */
  async secretAt(path: KeyPath, secret: Secret): Promise<string> {
    if (typeof secret === 'string') return secret;
    if ('env' in secret) {
      const value = this.environment[secret.env];
      if (typeof value === 'string' && value !== '') return value;
      throw this.refuse(path, `the variable ${secret.env} is not set`);
    }
    const file = this.pathAt(path, secret.file);
    const refuse = (cause: string) => this.refuse(path, `${file}: ${cause}`);
    const bytes = await buffer(createReadStream(file, { end: MAX_SECRET_BYTES })).catch((error) => {
      throw refuse(systemCause(error));
    });
    if (bytes.length > MAX_SECRET_BYTES) throw refuse(`a secret is at most ${MAX_SECRET_BYTES} bytes`);
    let value: string;
    try {
      value = decoded(bytes).trim();
    } catch {
      throw refuse('not UTF-8 text');
    }
    if (value === '' || /\p{Cc}/u.test(value)) throw refuse('must hold one line, the secret alone');
    return value;
  }

  private overrideOf(path: KeyPath): Override | undefined {
    return this.overrides.find((override) => startsWith(path, override.path));
  }
}

async function readConfigFile(file: string): Promise<MappingFile> {
  const document = await readMappingFile(file, 'not a config file, which is a YAML or JSON mapping');
  const { version } = document.content;
  if (String(version) === String(CONFIG_VERSION)) return document;
  // Before any other check, since a newer file is sure to hold keys that are unknown here.
  throw document.refuse(
    ['version'],
    Number(version) > CONFIG_VERSION
      ? `is ${version}, but this roamcache reads up to ${CONFIG_VERSION}; upgrade roamcache`
      : `must be given, as "version: ${CONFIG_VERSION}"`,
  );
}

/** `file` is that of --config. */
export async function loadConfig(file: string | undefined, flags: Override[] = [], environment = process.env) {
  const named = file ?? (environment.ROAMCACHE_CONFIG || undefined);
  if (named === '') throw badOption('--config must name a file');
  const document = named === undefined ? undefined : await readConfigFile(named);
  return new Config(named, document, environment, flags);
}

/** Flags, in camel case, as overrides in one section. */
export function flagOverrides(section: SectionName, flags: object): Override[] {
  return Object.entries(flags)
    .filter(([, value]) => value !== undefined)
    .map(([flag, value]) => ({ name: flagOf(flag), path: [section, ...keyOf(flag).split('.')], value }));
}
