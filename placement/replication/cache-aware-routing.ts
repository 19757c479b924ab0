import { ratio } from '../../common/quantities.js';
import type { RouteBuilder, Routing, RoutingContext } from '../routing.js';
import { costOf, exactPaths, literalPaths, type PathFinder } from './cache-aware-paths.js';
import { sum } from './demand.js';

export interface CacheAwareSettings {
  search: 'exact' | 'literal';
  /** The most hops beyond the shortest path, for the exact search. */
  allowance: number;
  /** Seconds of observation between iterations. */
  period: number;
  /** New paths are not installed while at least this share of every node's would stay as they are. */
  stable: number;
  /** After so many, the paths are frozen. 0 for never. */
  iterations: number;
}

/** Nodes times objects. Objects past this take the shortest path until unwanted ones make way. */
const MOST_ENTRIES = 2_000_000;
/** Looks in each period at what the caches hold. */
const SAMPLES = 8;

/** One object. The counts are by node, and for the current period. */
class Observed {
  /** Requests that began at a node, and all that reached it. */
  readonly asked: Float32Array;
  readonly requests: Float32Array;
  readonly hits: Float32Array;
  readonly timesHeld: Uint8Array;
  samples = 0;
  /** By requester; empty for the shortest path. */
  paths = new Map<number, readonly number[]>();
  finder: PathFinder | undefined = undefined;

  constructor(nodeCount: number) {
    this.asked = new Float32Array(nodeCount);
    this.requests = new Float32Array(nodeCount);
    this.hits = new Float32Array(nodeCount);
    this.timesHeld = new Uint8Array(nodeCount);
  }

  /** A node that saw no request gives the share of the period for which it held the object. Begins a new period. */
  takeHitChances(): Float32Array {
    const { hits, timesHeld, samples } = this;
    const chances = this.requests.map((seen, node) => (seen > 0 ? hits[node] / seen : timesHeld[node] / samples));
    for (const counts of [this.requests, hits, timesHeld]) counts.fill(0);
    this.samples = 0;
    return chances;
  }
}

/** Measures each cache's hit chances for a period, routes by them for the next, and so on (Sourlas, 2013, §6.4). */
export class CacheAwareRouting implements Routing {
  iterations = 0;
  /** At the last iteration: the share of all paths that came out as before. */
  unchangedShare = 0;
  /** And what the hit chances promise for the period's requests on the new paths: the thesis's TTC and SHR. */
  expected = { hops: 0, serverHits: 0 };
  private readonly objects = new Map<number, Observed>();
  private readonly hopsToServers = new Map<number, Int32Array>();
  private nextSample: number;
  private samples = 0;

  constructor(
    private readonly context: RoutingContext,
    private readonly settings: CacheAwareSettings,
  ) {
    this.nextSample = context.now() + settings.period / SAMPLES;
  }

  detour(route: RouteBuilder, edge: number, object: number): void {
    const { view, now } = this.context;
    if (now() >= this.nextSample) this.sample(now());
    let observed = this.objects.get(object);
    if (!observed) {
      if (this.objects.size * view.cacheCount >= MOST_ENTRIES) return;
      observed = new Observed(view.cacheCount);
      this.objects.set(object, observed);
    }
    observed.asked[edge]++;
    let path = observed.paths.get(edge);
    if (!path) {
      path = observed.finder?.(edge) ?? [];
      observed.paths.set(edge, path);
    }
    for (let step = 1; step < path.length; step++) route.goTo(path[step]);
  }

  lookedUp(node: number, object: number, hit: boolean): void {
    const observed = this.objects.get(object);
    if (!observed) return;
    observed.requests[node]++;
    if (hit) observed.hits[node]++;
  }

  private sample(time: number): void {
    const { view } = this.context;
    const { period, iterations } = this.settings;
    const due = 1 + Math.floor((time - this.nextSample) / (period / SAMPLES));
    this.nextSample += (due * period) / SAMPLES;
    this.samples += due;
    for (const [object, observed] of this.objects) {
      observed.samples++;
      for (const node of view.holders(object)) observed.timesHeld[node]++;
    }
    if (this.samples < SAMPLES) return;
    this.samples %= SAMPLES;
    this.iterate();
    if (this.iterations === iterations) this.nextSample = Number.POSITIVE_INFINITY;
  }

  private iterate(): void {
    const { cacheCount } = this.context.view;
    const [all, unchanged] = [new Array<number>(cacheCount).fill(0), new Array<number>(cacheCount).fill(0)];
    const proposals = [];
    this.expected = { hops: 0, serverHits: 0 };
    for (const [object, observed] of this.objects) {
      const isWanted = observed.requests.some((seen) => seen > 0);
      const hitChances = observed.takeHitChances();
      if (!isWanted && hitChances.every((chance) => chance === 0)) {
        this.objects.delete(object);
        continue;
      }
      const finder = this.finderFor(object, hitChances);
      const paths = new Map<number, readonly number[]>();
      for (const [edge, old] of observed.paths) {
        const path = finder(edge);
        paths.set(edge, path);
        const { hops, serverChance } = costOf(path, hitChances);
        this.expected.hops += observed.asked[edge] * hops;
        this.expected.serverHits += observed.asked[edge] * serverChance;
        all[edge]++;
        if (path.length === old.length && path.every((node, step) => node === old[step])) unchanged[edge]++;
      }
      observed.asked.fill(0);
      proposals.push({ observed, finder, paths });
    }
    this.iterations++;
    this.unchangedShare = ratio(sum(unchanged), sum(all));
    if (all.every((count, node) => unchanged[node] >= this.settings.stable * count)) return;
    for (const { observed, ...routes } of proposals) Object.assign(observed, routes);
  }

  private finderFor(object: number, hitChances: Float32Array): PathFinder {
    const { view } = this.context;
    const server = view.homeOf(object);
    if (view.hopsToOrigin(server, object) === 0) hitChances[server] = 1;
    let hopsToServer = this.hopsToServers.get(server);
    if (!hopsToServer) {
      hopsToServer = Int32Array.from({ length: view.cacheCount }, (_, node) => view.hops(node, server));
      this.hopsToServers.set(server, hopsToServer);
    }
    const problem = { neighbours: (node: number) => view.neighbours(node), server, hopsToServer, hitChances };
    return this.settings.search === 'literal' ? literalPaths(problem) : exactPaths(problem, this.settings.allowance);
  }
}
