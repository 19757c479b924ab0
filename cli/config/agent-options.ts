import { evictions } from '../../caching/evictions.js';
import { badOption, InputError } from '../../common/errors.js';
import { type AgentOptions, readOptions } from '../../edge-agent/options.js';
import { chooseStrategy } from '../../placement/axes.js';
import { type Config, flagOverrides, loadConfig } from './config.js';
import type { ConfigFlags } from './flags.js';

function complaintAbout(options: AgentOptions): InputError | undefined {
  try {
    const { strategy, admission, eviction } = readOptions(options);
    chooseStrategy(strategy, { admission });
    evictions.choose(eviction);
    return undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error;
  }
}

/** Adding one option at a time finds the key, and so the line, at fault. */
function check(config: Config, options: AgentOptions): void {
  const complaint = complaintAbout(options);
  if (complaint === undefined) return;
  const entries = Object.entries(options);
  const upTo = (index: number) => ({
    origins: ['http://127.0.0.1'],
    ...Object.fromEntries(entries.slice(0, index + 1)),
  });
  const [key] = entries.find((_, index) => complaintAbout(upTo(index))?.message === complaint.message) ?? entries[0];
  throw config.blame(['agent', key], complaint);
}

export async function agentOptionsIn(config: Config): Promise<AgentOptions & { logLevel: string }> {
  const {
    origins = [],
    data,
    accessLog,
    hostapd,
    logLevel = 'info',
    token: _,
    tls: __,
    ...plain
  } = config.values.agent ?? {};
  if (origins.length === 0) throw badOption('name at least one origin, with --origin or as agent.origins in a config');
  const tls = config.tlsOf('agent');
  const options = {
    origins,
    data: data && config.pathAt(['agent', 'data'], data),
    ...plain,
    accessLog: accessLog && config.pathAt(['agent', 'accessLog'], accessLog),
    hostapd: hostapd?.map((socket) => config.pathAt(['agent', 'hostapd'], socket)),
    tlsCert: tls?.cert,
    tlsKey: tls?.key,
  };
  check(config, options);
  return { ...options, token: await config.tokenOf('agent'), logLevel };
}

/** The agent's options from the flags that were typed, the environment and the config file. */
export async function agentOptionsOf({ config, ...flags }: ConfigFlags): Promise<AgentOptions & { logLevel: string }> {
  return agentOptionsIn(await loadConfig(config, flagOverrides('agent', flags)));
}
