import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { badOption } from '../../common/errors.js';
import { type Address, isLoopback, parseAddress } from '../../common/listen.js';
import { Origins } from '../../edge-agent/origins.js';
import { sourceSettingsSchema } from '../../server/sources/settings.js';
import { DEFAULT_DATA, DEFAULT_LISTEN } from '../server-settings.js';

export const MAIN_FILE = 'roamcache.yaml';
export const SECRET_FILES = {
  admin: 'secrets/admin.token',
  viewer: 'secrets/viewer.token',
  radius: 'secrets/radius.secret',
};

const FIRST_AGENT_PORT = 8080;
const MAX_EDGES = 1000;

export interface InitFlags {
  origin: string[];
  folder?: string;
  listen?: string;
  edge?: string[];
  radius?: string[];
  syslog?: string[];
  data?: string;
  cache?: string;
}

export interface PlannedEdge {
  name: string;
  address: Address;
  data: string;
  configFile: string;
  tokenFile: string;
}

export type PilotPlan = ReturnType<typeof planPilot>;

export const isWildcard = (host: string) => host === '0.0.0.0' || host === '::';

export const hostAndPort = ({ host, port }: Address) => `${host.includes(':') ? `[${host}]` : host}:${port}`;

/** An address that goes into other machines' configs. */
function reachableAddress(text: string, flag: string): Address {
  const address = parseAddress(text);
  if (!isWildcard(address.host) && address.port !== 0 && URL.canParse(`http://${hostAndPort(address)}`)) return address;
  throw badOption(`${flag} needs an address and a port that others can connect to, not "${text}"`);
}

function planEdges({ edge: specs = [hostname()], cache }: InitFlags): PlannedEdge[] {
  if (specs.length > MAX_EDGES) throw badOption(`init sets up at most ${MAX_EDGES} edges`);
  const edges = specs.map((spec, index) => {
    const [name, address = String(FIRST_AGENT_PORT + index)] = spec.split(/=(.*)/s);
    if (!/^\w[\w.-]{0,63}$/.test(name)) {
      throw badOption(`init names files after edges, so use up to 64 letters, digits, ".", "_" or "-", not "${name}"`);
    }
    return {
      name,
      address: reachableAddress(address, '--edge'),
      data: cache === undefined ? `roamcache-cache/${name}` : resolve(cache, name),
      configFile: specs.length === 1 ? MAIN_FILE : `agent-${name}.yaml`,
      tokenFile: `agent-${name}.token`,
    };
  });
  const repeatedIn = (values: string[]) => values.find((value, index) => values.indexOf(value) < index);
  const twice =
    repeatedIn(edges.map(({ name }) => name.toLowerCase())) ??
    repeatedIn(edges.map(({ address }) => hostAndPort(address)));
  if (twice !== undefined) throw badOption(`two edges cannot both be ${twice}`);
  return edges;
}

function checkSenders(flag: string, senders: string[] | undefined, server: Address): void {
  for (const sender of senders ?? []) {
    const { error } = sourceSettingsSchema.safeParse({ syslog: { senders: [sender] } });
    if (error) throw badOption(`${flag} ${error.issues[0].message}, not "${sender}"`);
    if (isLoopback(server.host) && !isLoopback(sender.split('/')[0])) {
      throw badOption(`${sender} cannot reach a server on loopback; give this machine's address with --listen`);
    }
  }
}

/** What `init` is to write. Every flag is checked here, before any file is made. */
export function planPilot(flags: InitFlags) {
  const { origin: origins, radius, syslog, folder = '.' } = flags;
  new Origins(origins, { ignoreQuery: [], privateQuery: [] });
  const server = reachableAddress(flags.listen ?? DEFAULT_LISTEN, '--listen');
  checkSenders('--radius', radius, server);
  checkSenders('--syslog', syslog, server);
  const data = flags.data === undefined ? DEFAULT_DATA : resolve(flags.data);
  return { folder, origins, server, data, radius, syslog, edges: planEdges(flags) };
}
