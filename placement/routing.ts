import type { Random } from '../common/random.js';
import { definer } from '../common/registry.js';
import type { NetworkView } from './network-view.js';

/** A route under construction, beginning at the client's edge. */
export interface RouteBuilder {
  /** Continues along the shortest path to a node. */
  goTo(node: number): void;
}

/** Decides where a request goes and which caches on the way it asks. Every route ends at the origin. */
export interface Routing {
  /** Adds any detour to take before heading for the origin. */
  detour?(route: RouteBuilder, edge: number, object: number): void;
  /** Whether this step's cache is asked for the object and offered the answer. All are, by default. */
  consults?(node: number, step: number, object: number): boolean;
  lookedUp?(node: number, object: number, hit: boolean): void;
}

export interface RoutingContext {
  view: NetworkView;
  random: Random;
  /** Seconds. */
  now(): number;
}

export const defineRouting = definer<Routing, RoutingContext>();
