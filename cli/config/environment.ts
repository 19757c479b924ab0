import { z } from 'zod';
import { badOption } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { configSchema, kinds } from './schema.js';

export type Environment = Record<string, string | undefined>;

/** A value from a variable or a flag, which takes the place of the file's. */
export interface Override {
  /** As the user typed it. */
  name: string;
  path: string[];
  value: unknown;
}

interface Variable {
  path: string[];
  read(text: string, name: string): unknown;
}

const PREFIX = 'ROAMCACHE_';
const IS_SETTING = /^ROAMCACHE_(?:SERVER|AGENT|DOCTOR)_/;
/** Kubernetes sets these for any service that is called roamcache-server or roamcache-agent. */
const IS_SERVICE_LINK = /^\w+_(?:SERVICE_(?:HOST|PORT)\w*=|PORT_\d+_\w+=|PORT=(?:tcp|udp):)/;

const variableName = (path: string[]) =>
  PREFIX + path.map((key) => key.replace(/[A-Z]/g, '_$&').toUpperCase()).join('_');

function json(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the text, which can hold a secret.
    throw badOption(`${name} is not valid JSON`);
  }
}

const jsonOrCommas = (text: string, name: string) => (/^[[{]/.test(text) ? json(text, name) : text.split(/\s*,\s*/));

function* variablesOf(schema: z.core.$ZodType, path: string[]): Generator<[string, Variable]> {
  if (schema instanceof z.ZodOptional) return yield* variablesOf(schema.unwrap(), path);
  if (schema instanceof z.ZodObject) {
    for (const [key, inner] of Object.entries(schema.shape)) yield* variablesOf(inner, [...path, key]);
    return;
  }
  const kind = kinds.get(schema);
  if (kind === 'secret') yield [`${variableName(path)}_FILE`, { path, read: (file) => ({ file }) }];
  yield [variableName(path), { path, read: kind === 'list' ? jsonOrCommas : kind === 'mapping' ? json : String }];
}

/** One for every key, made from the schema so that none can be forgotten. */
export const VARIABLES = new Map([...variablesOf(configSchema, [])].filter(([name]) => IS_SETTING.test(name)));

/** What the environment sets, weakest first. An empty variable counts as unset. */
export function environmentOverrides(environment: Environment): Override[] {
  for (const [name, text] of Object.entries(environment)) {
    if (!text || !IS_SETTING.test(name) || VARIABLES.has(name) || IS_SERVICE_LINK.test(`${name}=${text}`)) continue;
    const [prefix] = IS_SETTING.exec(name) ?? [PREFIX];
    const known = [...VARIABLES.keys()].filter((one) => one.startsWith(prefix)).map((one) => one.slice(prefix.length));
    const advice = suggest(
      name.slice(prefix.length),
      known.map((one) => one.toLowerCase()),
    );
    throw badOption(`unknown variable ${name}; ${inFull(advice, prefix)}`);
  }
  return [...VARIABLES].flatMap(([name, { path, read }]) => {
    const text = environment[name]?.trim();
    return text ? [{ name, path, value: read(text, name) }] : [];
  });
}

/** Names are compared without their long common prefix, which would make all of them look alike. */
function inFull(advice: string, prefix: string): string {
  const [, nearest] = /"(\w+)"/.exec(advice) ?? [];
  return nearest ? `did you mean ${prefix}${nearest.toUpperCase()}?` : 'docs/configuration.md lists them';
}
