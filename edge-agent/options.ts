import { validateHeaderName, validateHeaderValue } from 'node:http';
import { hostname } from 'node:os';
import { type Logger, pino } from 'pino';
import { badOption } from '../common/errors.js';
import { parseAddress } from '../common/listen.js';
import { parseBitRate, parseBytes, parseSeconds } from '../common/quantities.js';
import { MAX_NAME_LENGTH } from '../protocol/messages.js';
import { AGENT_DEFAULTS } from './defaults.js';
import { endToEndFields, type Fields } from './http/fields.js';
import { Origins, parseBaseUrl } from './origins.js';
import { SLICE_BYTES } from './store/entry.js';

/** docs/agent.md describes each option under the flag of the same name. */
export interface AgentOptions {
  /** Each `URL` or `HOST=URL`. With one origin, any Host is served from it. */
  origins: string[];
  listen?: string;
  /** The folder of the disk store; without it, objects are kept in memory only. */
  data?: string;
  /** One URL, or those of several servers that share their state: as a list, or with commas. */
  server?: string | string[];
  /** Proves this agent to the server, and a purge request to this agent. */
  token?: string;
  edge?: string;
  /** The URL at which other agents reach this one. */
  advertise?: string;
  /** hostapd's control socket for each radio of this access point. */
  hostapd?: string[];
  /** Report each client's MAC address from the kernel's neighbour table. */
  neighbourTable?: boolean;
  cacheSize?: string;
  /** How much of a disk store is also kept in memory. */
  memorySize?: string;
  /** The largest body that is stored in one piece. */
  maxObjectSize?: string;
  strategy?: string;
  /** In place of the strategy's own. */
  admission?: string;
  eviction?: string;
  tlsCert?: string;
  tlsKey?: string;
  /** Query parameters that reach the origin but stay out of the cache key. */
  ignoreQuery?: string[];
  /** Query parameters that are a client's credential. */
  privateQuery?: string[];
  /** Prefixes of paths or origin URLs that are real-time, whatever their manifest says. */
  realTime?: string[];
  onDemand?: string[];
  prefetchRate?: string;
  /** `Name: value` lines for the requests that the agent makes on its own. */
  prefetchHeaders?: string[];
  /** A file to which one JSON line is added for each request. */
  accessLog?: string;
  originTimeout?: string;
  clientTimeout?: string;
  /** How long `close` waits for the answers under way. It has no flag. */
  drainTimeout?: string;
  logger?: Logger;
}

export type Settings = ReturnType<typeof readOptions>;

const MAX_WHOLE_OBJECT_BYTES = 256 * 2 ** 20;
const MAX_TIMEOUT_SECONDS = 86_400;

/** Checks the options before anything is opened, and fills in the defaults. */
export function readOptions(options: AgentOptions) {
  const { data, accessLog, advertise, tlsCert, tlsKey, ignoreQuery = [], privateQuery = [] } = options;
  const servers = serverUrls(options.server);
  const isAlone = servers.length === 0;
  if (accessLog === '') throw badOption('--access-log must name a file');
  if (!tlsCert !== !tlsKey) throw badOption('TLS needs both --tls-cert and --tls-key');
  if (data === '') throw badOption('--data must name a folder');
  if (data === undefined && options.memorySize !== undefined) {
    throw badOption('--memory-size goes with --data; without a disk store, --cache-size is the size in memory');
  }
  const edge = options.edge ?? hostname();
  if (edge.length === 0 || edge.length > MAX_NAME_LENGTH) {
    throw badOption(`an edge's name has 1 to ${MAX_NAME_LENGTH} characters`);
  }
  const address = parseAddress(options.listen ?? AGENT_DEFAULTS.listen);
  if (!isAlone && advertise === undefined && ['0.0.0.0', '::'].includes(address.host)) {
    throw badOption(`other agents cannot reach this one at ${address.host}; give its URL with --advertise`);
  }
  const { hostapd = [], neighbourTable = false } = options;
  if (isAlone && (hostapd.length > 0 || neighbourTable)) {
    throw badOption('--hostapd and --neighbour-table go with --server, which is told what they find');
  }
  if (hostapd.includes('')) throw badOption('--hostapd must name a control socket, such as /var/run/hostapd/wlan0');
  const maxObjectBytes = size(options.maxObjectSize ?? AGENT_DEFAULTS.maxObjectSize, '--max-object-size');
  if (maxObjectBytes < SLICE_BYTES || maxObjectBytes > MAX_WHOLE_OBJECT_BYTES) {
    throw badOption(`--max-object-size must be from 1MiB to 256MiB, not ${JSON.stringify(options.maxObjectSize)}`);
  }
  const defaultSize = data === undefined ? AGENT_DEFAULTS.memorySize : AGENT_DEFAULTS.diskSize;
  return {
    origins: new Origins(options.origins, { ignoreQuery, privateQuery }),
    address,
    data,
    servers,
    accessLog,
    token: options.token || undefined,
    edge,
    advertise: advertise === undefined ? undefined : parseBaseUrl(advertise, 'the advertised address').origin,
    hostapd,
    neighbourTable,
    cacheBytes: size(options.cacheSize ?? defaultSize, '--cache-size'),
    memoryBytes: size(options.memorySize ?? AGENT_DEFAULTS.memorySize, '--memory-size'),
    maxObjectBytes,
    strategy: options.strategy ?? (isAlone ? AGENT_DEFAULTS.plainStrategy : AGENT_DEFAULTS.strategy),
    admission: options.admission,
    eviction: options.eviction ?? AGENT_DEFAULTS.eviction,
    tls: tlsCert && tlsKey ? { cert: tlsCert, key: tlsKey } : undefined,
    overrides: [...overrides(options.realTime, true), ...overrides(options.onDemand, false)].sort(
      (one, other) => other.match.length - one.match.length,
    ),
    prefetchBytesPerSecond: parseBitRate(options.prefetchRate ?? AGENT_DEFAULTS.prefetchRate, '--prefetch-rate') / 8,
    prefetchFields: headerLines(options.prefetchHeaders ?? []),
    originTimeoutMs: timeout(options.originTimeout ?? AGENT_DEFAULTS.originTimeout, '--origin-timeout'),
    clientTimeoutMs: timeout(options.clientTimeout ?? AGENT_DEFAULTS.clientTimeout, '--client-timeout'),
    drainTimeoutMs: timeout(options.drainTimeout ?? AGENT_DEFAULTS.drainTimeout, 'drainTimeout'),
    logger: options.logger ?? pino({ enabled: false }, { write: () => {} }),
  };
}

export function serverUrls(given: string | string[] = []): string[] {
  const texts = [given].flat().flatMap((text) => text.split(','));
  return [...new Set(texts.map((text) => parseBaseUrl(text.trim(), 'the server').origin))];
}

/** In a replay a bare size counts objects, so here it is refused rather than taken for bytes. */
function size(text: string, flag: string): number {
  const bytes = parseBytes(text, flag);
  if (/b\s*$/i.test(text)) return bytes;
  throw badOption(`${flag} needs a unit, as in 512MB or 20GB: an agent counts bytes, not objects`);
}

function timeout(text: string, flag: string): number {
  const seconds = parseSeconds(text, flag);
  if (seconds > 0 && seconds <= MAX_TIMEOUT_SECONDS) return Math.ceil(seconds * 1000);
  throw badOption(`${flag} must be above zero and at most a day, not ${JSON.stringify(text)}`);
}

function overrides(prefixes: string[] = [], realTime: boolean) {
  return prefixes.map((match) => {
    if (/^(?:\/|https?:\/\/)/.test(match)) return { match, realTime };
    const flag = realTime ? '--real-time' : '--on-demand';
    throw badOption(`${flag} takes the start of a path (/live/) or of an origin URL, not ${JSON.stringify(match)}`);
  });
}

function headerLines(lines: string[]): Fields {
  const fields: Fields = {};
  for (const line of lines) {
    const [, typedName = '', value = ''] = /^([^:]*):(.*)$/s.exec(line) ?? [];
    const name = typedName.toLowerCase();
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    } catch {
      throw badOption(`--prefetch-header is "Name: value", not ${JSON.stringify(line)}`);
    }
    const isHopByHop = !(name in endToEndFields({ [name]: value }));
    if (isHopByHop || /^(?:authorization|cookie|host|range|expect|content-length|if-.*)$/.test(name)) {
      throw badOption(`--prefetch-header cannot set ${typedName}: what is prefetched is served to every client`);
    }
    fields[name] = value.trim();
  }
  return fields;
}
