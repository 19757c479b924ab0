import type { Capacity } from '../common/quantities.js';

/** The sizes of the caches and how far apart they are. Nodes with a cache are numbered from 0. */
export interface NetworkLayout {
  readonly cacheCount: number;
  readonly unit: Capacity['unit'];
  /** The size of a node's regular part; 0 for the origin. */
  capacity(node: number): number;
  hops(from: number, to: number): number;
  /** Counts the link behind the object's home, so it is at least 1 unless origins stand in their homes. */
  hopsToOrigin(node: number, object: number): number;
}

/** All that admission and routing may know of the network. A live agent shows them a network of one node. */
export interface NetworkView extends NetworkLayout {
  betweenness(node: number): number;
  /** Among the caches alone, without clients and origin; 0 for the origin. */
  cacheBetweenness(node: number): number;
  /** What is free in a node's regular part. */
  room(node: number): number;
  /** Seconds, one way, along the route between two nodes. */
  delay(from: number, to: number): number;
  delayToOrigin(node: number, object: number): number;
  /** The first step on the route between two different nodes. */
  nextHop(from: number, to: number): number;
  /** The caches one link away. */
  neighbours(node: number): readonly number[];
  /** The node behind which the object's origin stands. */
  homeOf(object: number): number;
  /** Looks without counting a use. */
  holds(node: number, object: number): boolean;
  /** The nodes that hold an object, in no order. Valid until a cache changes. */
  holders(object: number): readonly number[];
}

/** Changes what the regular parts hold, past admission. */
export interface PlacementControl {
  /**
   * Has a node fetch an object, by way of the node `via` if given, and keep it. Its bytes count as prefetch.
   * An object already held is only counted as used.
   */
  place(node: number, object: number, size: number, via?: number): void;
  remove(node: number, object: number): void;
}
