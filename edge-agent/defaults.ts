import { DEFAULT_STRATEGY } from '../placement/default-strategy.js';

/** In a file of their own, so that the command line can show them without loading the agent. */
export const AGENT_DEFAULTS = {
  listen: '127.0.0.1:8080',
  diskSize: '10GB',
  memorySize: '256MB',
  maxObjectSize: '16MiB',
  strategy: DEFAULT_STRATEGY,
  plainStrategy: 'lce',
  eviction: 'lru',
  prefetchRate: '500Mbit/s',
  originTimeout: '30s',
  clientTimeout: '60s',
  drainTimeout: '10s',
};
