import type { Capacity } from '../common/quantities.js';

/** All that admission may know of the network. A live agent shows it a network of one node. */
export interface NetworkView {
  /** Nodes with a cache are numbered from 0. */
  readonly cacheCount: number;
  readonly unit: Capacity['unit'];
  /** The size of a node's regular part; 0 for the origin. */
  capacity(node: number): number;
  betweenness(node: number): number;
}
