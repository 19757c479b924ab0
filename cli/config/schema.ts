import { z } from 'zod';
import { badOption } from '../../common/errors.js';
import { parseSeconds } from '../../common/quantities.js';
import { number, oneOrMore, quantity, scalar, section, text } from '../../common/schema-parts.js';
import { LOG_LEVELS } from './flags.js';

export const CONFIG_VERSION = 1;

/** The settings whose variables are read as more than plain text. */
export const kinds = new Map<z.core.$ZodType, 'list' | 'mapping' | 'secret'>();

function ofKind<Schema extends z.ZodType>(kind: 'list' | 'mapping' | 'secret', schema: Schema): Schema {
  kinds.set(schema, kind);
  return schema;
}

const list = <Item extends z.ZodType>(item: Item, split?: RegExp) => ofKind('list', oneOrMore(item, split, 0));
const names = list(text, /\s*,\s*/);
/** A size, time or address, which the server or agent goes on to check. */
const spelt = scalar.transform(String);
const logLevel = z.enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(', ')}`);
const tls = section({ cert: text, key: text }).partial();

const onOrOff = z.unknown().transform((given, context) => {
  if (/^(?:true|yes|on|1)$/i.test(String(given))) return true;
  if (/^(?:false|no|off|0)$/i.test(String(given))) return false;
  context.addIssue({ code: 'custom', message: 'must be true or false' });
  return z.NEVER;
});

const positiveSeconds = quantity((given, what) => {
  const seconds = parseSeconds(given, what);
  if (seconds > 0) return seconds;
  throw badOption('must be above zero');
});

const secret = ofKind(
  'secret',
  z.union(
    [text, z.strictObject({ file: text }), z.strictObject({ env: text })],
    'must be text in quotes, {file: PATH} or {env: VARIABLE}',
  ),
);

export const sourcesSchema = section({
  radius: section({ listen: spelt.optional(), senders: list(section({ address: text, secret })) }),
  syslog: section({ listen: spelt.optional(), senders: names }),
  leases: list(z.preprocess((given) => (typeof given === 'string' ? { file: given } : given), section({ file: text }))),
  aliases: ofKind('mapping', z.record(z.string(), text, 'must be a mapping of names to access points')),
}).partial();

const server = section({
  listen: spelt,
  data: text,
  token: secret,
  strategy: text,
  management: text,
  routing: text,
  redis: secret,
  tiles: text,
  floorPlan: text,
  shadow: onOrOff,
  gap: positiveSeconds,
  aps: text,
  edges: text,
  edgePattern: text,
  tls,
  sources: sourcesSchema,
  retentionDays: number(0.001, 3650),
  backups: number(0, 1000, true),
  logLevel,
});

const agent = section({
  origins: names,
  listen: spelt,
  data: text,
  server: names,
  token: secret,
  edge: text,
  advertise: text,
  cacheSize: spelt,
  memorySize: spelt,
  maxObjectSize: spelt,
  strategy: text,
  admission: text,
  eviction: text,
  accessLog: text,
  ignoreQuery: names,
  privateQuery: names,
  realTime: list(text),
  onDemand: list(text),
  prefetchRate: spelt,
  prefetchHeaders: list(z.string('must be lines of "Name: value", each in quotes')),
  tls,
  originTimeout: spelt,
  clientTimeout: spelt,
  drainTimeout: spelt,
  hostapd: names,
  neighbourTable: onOrOff,
  logLevel,
});

const doctor = section({ server: text, token: secret, samples: list(text) });

/** docs/configuration.md describes each key. */
export const configSchema = section({
  version: z.coerce.number(),
  server: server.partial(),
  agent: agent.partial(),
  doctor: doctor.partial(),
}).partial();

export type Secret = z.output<typeof secret>;

export type ConfigValues = z.output<typeof configSchema>;

export type SectionName = Exclude<keyof ConfigValues, 'version'>;
