import { evictions } from '../../caching/evictions.js';
import { badOption } from '../../common/errors.js';
import { randomFor, randomIndex } from '../../common/random.js';
import { CacheAwareRouting, type CacheAwareSettings } from '../../placement/replication/cache-aware-routing.js';
import { InstantCarrier } from '../../replay/network/instant-carrier.js';
import { Lanes } from '../../replay/network/lanes.js';
import { Network } from '../../replay/network/network.js';
import type { Graph } from '../../replay/topology/graph.js';
import { placeOrigins } from '../../replay/topology/origins.js';
import { Zipf } from '../../traces/generators/zipf.js';

/** Requests a second at each node. */
const RATE = 5;
const LINK = { delay: 0, bandwidth: Number.POSITIVE_INFINITY };

export interface RoutingSetting {
  graph: Graph;
  items: number;
  slots: number;
  /** Every node on the way back caches, or only the requester's. */
  scheme: 'en-route' | 'local';
  period: number;
}

/** Each per second. A link's mean load is the traffic over the number of links, so only the largest is kept. */
export interface PeriodFigures {
  traffic: number;
  serverHits: number;
  busiestLink: number;
  /** By the thesis's formulae where paths have just been chosen by them; otherwise as counted. */
  expectedTraffic: number;
  expectedServerHits: number;
}

/** The replay's network under demand that differs by node and can change, one observation period at a time. */
export class RoutingRun {
  routing: CacheAwareRouting | undefined;
  private readonly network: Network;
  private readonly carrier: InstantCarrier;
  private readonly random = randomFor(1, 'requests');
  private readonly loads: Float64Array;
  private serverHits = 0;
  private requests = 0;

  /** Without `cacheAware`, requests take the shortest path. */
  constructor(
    private readonly setting: RoutingSetting,
    cacheAware?: Partial<CacheAwareSettings>,
  ) {
    const { graph, slots, scheme, period } = setting;
    const refuse = () => {
      throw badOption('this study neither places objects nor sees the future');
    };
    const lanes = new Lanes(graph, { access: LINK, internal: [LINK], origin: LINK });
    this.loads = new Float64Array(graph.links.length);
    const settings = { search: 'exact', allowance: 1, stable: 1, iterations: 0, period, ...cacheAware } as const;
    this.network = new Network(
      {
        graph,
        lanes,
        strategy: {
          admission: () => ({ admits: (_, step) => scheme === 'en-route' || step === 0 }),
          routing: (context) => {
            this.routing = cacheAware && new CacheAwareRouting(context, settings);
            return this.routing ?? {};
          },
        },
        eviction: evictions.choose('lru'),
        capacity: { amount: slots, unit: 'objects' },
        seed: 1,
        control: { place: refuse, remove: refuse },
        now: () => this.requests / (RATE * graph.origin),
        homeOf: placeOrigins(graph.topology, graph.origin, 1),
        originsAreInside: true,
        foresee: refuse,
      },
      {
        lookedUp() {},
        delivered() {},
        served: ({ servedAt, lanes: crossed, fromOrigin }) => {
          for (let step = 0; step < servedAt; step++) this.loads[crossed[step] >> 1]++;
          if (fromOrigin) this.serverHits++;
        },
      },
    );
    this.carrier = new InstantCarrier(this.network, lanes);
  }

  /** Plays so many periods with each node's Zipf exponent, and gives the figures of each. */
  play(exponents: readonly number[], periods: number): PeriodFigures[] {
    const { graph, items, period } = this.setting;
    const zipfs = exponents.map((exponent) => new Zipf(items, Math.abs(exponent)));
    return Array.from({ length: periods }, () => {
      const iterations = this.routing?.iterations;
      this.loads.fill(0);
      this.serverHits = 0;
      for (let left = RATE * graph.origin * period; left > 0; left--) {
        const node = randomIndex(this.random, graph.origin);
        const rank = zipfs[node].rank(this.random());
        this.requests++;
        this.carrier.send(
          this.network.open(node, exponents[node] < 0 ? items - rank : rank - 1, 1, false, 'demand'),
          0,
        );
      }
      const hops = this.loads.reduce((total, load) => total + load);
      const expected = this.routing?.iterations === iterations ? undefined : this.routing?.expected;
      return {
        expectedTraffic: (expected?.hops ?? hops) / period,
        expectedServerHits: (expected?.serverHits ?? this.serverHits) / period,
        traffic: hops / period,
        serverHits: this.serverHits / period,
        busiestLink: Math.max(...this.loads) / period,
      };
    });
  }
}
