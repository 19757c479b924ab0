import type { Clock } from './clock.js';
import type { Metrics } from './metrics/metrics.js';
import type { Carrier } from './network/carrier.js';
import type { Lanes } from './network/lanes.js';
import type { Network } from './network/network.js';

/** Sees a run as it goes, and changes nothing. Places are the topology's nodes. */
export interface Watcher {
  /** `seamless` is undefined for a client that plays nothing. */
  handedOver?(client: number, from: number, to: number, time: number, seamless: boolean | undefined): void;
  pushed?(from: number, to: number, time: number): void;
}

/** The parts of one run that its clients act on. */
export interface World {
  clock: Clock;
  network: Network;
  lanes: Lanes;
  carrier: Carrier;
  metrics: Metrics;
}
