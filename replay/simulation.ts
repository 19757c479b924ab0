import type { EvictionChoice } from '../caching/cache.js';
import type { NextUse } from '../caching/eviction-policy.js';
import { badOption } from '../common/errors.js';
import type { Capacity } from '../common/quantities.js';
import { randomFor } from '../common/random.js';
import type { Routing } from '../placement/routing.js';
import type { Strategy } from '../placement/strategy.js';
import { type Mobility, Population } from './clients/population.js';
import { RequestFeed } from './clients/request-feed.js';
import { SocialFeed } from './clients/social-feed.js';
import { Clock } from './clock.js';
import { Express } from './express.js';
import { driveManager, placementControl } from './management.js';
import { contentFigures } from './metrics/content-figures.js';
import { type Figures, Metrics, type WarmUp } from './metrics/metrics.js';
import type { TrafficOptions } from './metrics/traffic-metrics.js';
import { InstantCarrier } from './network/instant-carrier.js';
import { Lanes, type LinkSettings } from './network/lanes.js';
import { Network } from './network/network.js';
import { TimedCarrier } from './network/timed-carrier.js';
import { type Catalogue, prefill } from './prefill.js';
import type { Graph } from './topology/graph.js';
import { nextUses } from './workloads/next-uses.js';
import type { RequestSource, Workload } from './workloads/workload.js';
import type { Watcher, World } from './world.js';

export interface RunSettings {
  graph: Graph;
  links: LinkSettings;
  mode: 'timed' | 'instant';
  mobility: Mobility | undefined;
  workload: Workload;
  strategy: Strategy;
  eviction: EvictionChoice;
  capacity: Capacity;
  warmUp: WarmUp;
  seed: number;
  /** Sizes that differ from `capacity`, by node; 0 for a node without a cache. */
  sizes?: ReadonlyMap<number, number>;
  /** Whether an origin is part of its home, rather than one link behind it. */
  originsAreInside?: boolean;
  /** Seconds after the warm-up at which the run is cut off. */
  duration?: number;
  /** Caches begin full of objects drawn from this. */
  prefill?: Catalogue;
  traffic?: TrafficOptions;
  watcher?: Watcher;
}

/** Whether nothing in a run depends on the time, or has to see each transfer. */
function isTimeless({
  mode,
  mobility,
  workload,
  strategy,
  warmUp,
  duration,
  traffic,
  watcher,
  originsAreInside,
}: RunSettings): boolean {
  const needs = [
    mobility,
    workload.social,
    workload.homeOf,
    originsAreInside,
    strategy.management,
    warmUp.steady,
    traffic,
    watcher,
  ];
  return mode === 'instant' && warmUp.seconds === 0 && duration === undefined && !needs.some(Boolean);
}

/** One strategy, eviction policy and cache size played through one workload. The same settings give the same run. */
export class Simulation {
  private readonly world: World;
  private readonly source: RequestSource | undefined;
  private readonly feed: RequestFeed | Express | undefined;
  private readonly socialFeed: SocialFeed | undefined;
  private warmedUpAt = Number.POSITIVE_INFINITY;
  private isOver = false;
  private future: Float64Array | undefined;

  constructor(private readonly settings: RunSettings) {
    const { graph, mobility, workload, strategy, duration, seed } = settings;
    const { social } = workload;
    const clock = new Clock(mobility?.trace.times[0] ?? 0);
    const metrics = new Metrics({
      ...settings,
      startTime: clock.now,
      rankedObjects: workload.rankedObjects,
      hasOneOrigin: !workload.homeOf && !settings.originsAreInside,
      network: () => network,
      onWarmedUp: (time) => {
        this.warmedUpAt = time;
        if (duration !== undefined)
          clock.set(
            clock.alarm(() => this.end()),
            time + duration,
          );
      },
    });
    const control = placementControl(() => this.world);
    const lanes = new Lanes(graph, settings.links);
    const network: Network = new Network(
      {
        ...settings,
        lanes,
        control,
        now: () => clock.now,
        homeOf: workload.homeOf,
        society: social && { friends: social.friends, nodeOf: (user) => (this.socialFeed as SocialFeed).nodeOf(user) },
        foresee: (routing) => this.foresee(routing),
      },
      metrics,
    );
    if (settings.prefill) prefill(network.stores, settings.prefill, randomFor(seed, 'prefill'));
    const carrier = new (settings.mode === 'timed' ? TimedCarrier : InstantCarrier)(network, lanes);
    this.world = { clock, network, lanes, carrier, metrics };
    const population = mobility && new Population(this.world, mobility, workload, strategy, settings.watcher);
    const manager = strategy.management?.({
      view: network,
      control,
      random: randomFor(seed, 'management'),
      models: population?.prefetcher ?? {},
      edgeCount: network.cacheCount,
      placeOf: (node) => mobility?.trace.accessPoints[node] ?? { name: graph.topology.names[node] },
    });
    if (manager) driveManager(manager, this.world);
    if (population) population.follower = manager;
    this.source = workload.requests?.();
    this.feed =
      this.source &&
      (isTimeless(settings) && network.hasFixedRoutes
        ? new Express(this.world, this.source)
        : new RequestFeed(this.world, this.source, population));
    this.socialFeed = social && new SocialFeed(this.world, social, population, randomFor(seed, 'seats'));
  }

  /** From 0 to 1. */
  get progress(): number {
    const times = this.settings.mobility?.trace.times;
    const share = times
      ? (this.world.clock.now - times[0]) / (times[times.length - 1] - times[0])
      : (this.socialFeed?.progress ?? (this.feed?.made ?? 0) / (this.source?.count ?? 1));
    const measured = (this.now - this.warmedUpAt) / (this.settings.duration ?? Number.POSITIVE_INFINITY);
    return Math.min(Math.max(share || 0, measured || 0), 1);
  }

  /** Simulated seconds, on the mobility trace's clock if there is one. */
  get now(): number {
    return this.world.clock.now;
  }

  /** Plays up to so many events, and none later than `until`. False once there are no more. */
  advance(events: number, until = Number.POSITIVE_INFINITY): boolean {
    const { clock, carrier } = this.world;
    if (this.feed instanceof Express) {
      if (!this.feed.play(events)) this.end();
      return !this.isOver;
    }
    for (let left = events; left > 0 && !this.isOver; left--) {
      const arrival = carrier.nextTime;
      const next = Math.min(clock.nextTime, arrival);
      if (next === Number.POSITIVE_INFINITY) {
        this.end();
        break;
      }
      if (next > until) {
        clock.now = Math.max(clock.now, until);
        break;
      }
      if (next < arrival) {
        clock.ring();
      } else {
        clock.now = arrival;
        carrier.step();
      }
    }
    return !this.isOver;
  }

  /** Those of the caches' contents are slow to work out, and come only once the run is over. */
  figures(): Figures {
    const { metrics, network } = this.world;
    const contents = this.isOver && contentFigures(network.stores, this.settings.workload.social?.timelines.current());
    return { ...metrics.figures(), ...contents };
  }

  private end(): void {
    this.isOver = true;
  }

  /** What one cache will be asked is known beforehand only if no other cache stands before it. */
  private foresee(routing: Routing): NextUse {
    const { graph, mode, mobility, workload, eviction } = this.settings;
    const isAlone = graph.origin === 1 || (routing.consults && !routing.detour);
    if (!isAlone || mode === 'timed' || mobility || !workload.requests) {
      throw badOption(
        `${eviction.name} must know each cache's requests beforehand: use --topology single or --strategy edge, ` +
          'in instant mode and without --mobility',
      );
    }
    if (this.settings.prefill) throw badOption(`${eviction.name} must begin with empty caches; drop "prefill"`);
    this.future ??= nextUses(workload.requests(), graph.topology.edges.length);
    const { future } = this;
    return () => future[this.feed?.made ?? 0];
  }
}
