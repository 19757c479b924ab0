import { badOption } from '../../common/errors.js';
import { AGENT_DEFAULTS } from '../../edge-agent/defaults.js';
import { readOptions, serverUrls } from '../../edge-agent/options.js';
import { agentOptionsIn } from '../config/agent-options.js';
import type { Config } from '../config/config.js';
import { serverOptionsIn } from '../config/server-options.js';
import { DEFAULT_LISTEN } from '../server-settings.js';
import { type Finding, ok } from './finding.js';
import { checkCacheDisk, checkCertificate, checkServerDisk } from './machine.js';
import { checkOrigin, checkSample } from './origins.js';
import { ownUrl } from './probe.js';
import { checkAgent, checkServers } from './server.js';

type Check = () => Finding | Finding[] | Promise<Finding | Finding[]>;

const hostsOf = (url: string | undefined) => (url === undefined ? [] : [new URL(url).hostname]);

async function agentIn(config: Config) {
  const options = await agentOptionsIn(config);
  const settings = readOptions(options);
  const origins = options.origins.map((spec) => {
    const [, publicName, url] = /^(?:([^=/]*)=)?(.*)$/s.exec(spec.trim()) ?? [];
    return { publicName, url: new URL(url).origin };
  });
  const samples = (config.values.doctor?.samples ?? []).map((sample, index) => {
    const resource = settings.origins.forRequest(undefined, sample);
    if (resource) return resource.url;
    const cause = 'must be a URL on a listed origin, or a path if there is only one';
    throw config.refuse(['doctor', 'samples', index], cause);
  });
  const { tls, data, cacheBytes, advertise } = settings;
  const url = advertise ?? ownUrl(options.listen ?? AGENT_DEFAULTS.listen, tls !== undefined);
  const names = [...origins.flatMap(({ publicName }) => publicName ?? []), ...hostsOf(advertise)];
  const checks: Check[] = [
    ...[...new Set(origins.map((origin) => origin.url))].map((origin) => () => checkOrigin(origin, settings)),
    ...samples.map((sample) => () => checkSample(sample, settings)),
    () => (url === undefined ? [] : checkAgent(url, advertise !== undefined)),
    () => (data === undefined ? [] : checkCacheDisk(data, cacheBytes)),
    () => (tls ? checkCertificate(tls, names) : []),
  ];
  return { settings, checks };
}

/** Checks whatever the config describes. A config that cannot be used rejects before anything is contacted. */
export async function examine(config: Config): Promise<Finding[]> {
  const { values } = config;
  if (!values.server && !values.agent && !values.doctor?.server) {
    throw badOption(
      'there is nothing to check; give --config a file with a server or an agent, as "roamcache init" writes',
    );
  }
  if (values.doctor?.samples?.length && !values.agent) {
    throw config.refuse(['doctor', 'samples'], "needs an agent's config, which lists the origins");
  }
  const server = values.server && (await serverOptionsIn(config));
  const agent = values.agent && (await agentIn(config));
  const named = values.doctor?.server;
  const publicUrls =
    named === undefined
      ? (agent?.settings.servers ?? [])
      : await config.check(['doctor', 'server'], () => serverUrls(named));
  const own = server && ownUrl(server.listen ?? DEFAULT_LISTEN, server.tls !== undefined);
  const urls = publicUrls.length > 0 || own === undefined ? publicUrls : [own];
  const token = (await config.tokenOf('doctor')) ?? server?.token;
  const asAgent = agent?.settings.servers.length ? agent.settings : undefined;

  const checks: Check[] = [
    () => ok('config', `${config.file ?? 'the environment'} is valid`),
    () => (server ? checkServerDisk(server.data) : []),
    // Of several servers' names, there is no telling which is this machine's.
    () => (server?.tls ? checkCertificate(server.tls, publicUrls.length === 1 ? hostsOf(publicUrls[0]) : []) : []),
    ...(agent?.checks ?? []),
    () => checkServers(urls, { agent: asAgent, token, isOwn: !agent || server !== undefined }),
  ];
  return (await Promise.all(checks.map((check) => check()))).flat();
}
