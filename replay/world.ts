import type { Clock } from './clock.js';
import type { Metrics } from './metrics/metrics.js';
import type { Carrier } from './network/carrier.js';
import type { Lanes } from './network/lanes.js';
import type { Network } from './network/network.js';

/** The parts of one run that its clients act on. */
export interface World {
  clock: Clock;
  network: Network;
  lanes: Lanes;
  carrier: Carrier;
  metrics: Metrics;
}
