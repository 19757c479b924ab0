import { definer } from '../../common/registry.js';
import type { AccessPoint } from '../../traces/mobility-trace.js';

export interface Link {
  a: number;
  b: number;
  /** Seconds, one way. Where a topology gives none, the scenario's link settings do. */
  delay?: number;
}

/** A connected graph of caches, numbered from 0, with the origin one link behind the gateway. */
export interface Topology {
  names: string[];
  links: Link[];
  /** The nodes at which clients attach. */
  edges: number[];
  gateway: number;
}

export interface TopologyContext {
  /** The edges of the mobility trace, if there is one. */
  places?: readonly AccessPoint[];
}

export const defineTopology = definer<Topology, TopologyContext>();

export const MAX_NODES = 100_000;

export const TIERS = ['edge', 'regional', 'gateway'] as const;

export type Tier = (typeof TIERS)[number];

export function tiersOf({ names, edges, gateway }: Topology): Tier[] {
  const tiers: Tier[] = names.map((_, node) => (node === gateway ? 'gateway' : 'regional'));
  for (const edge of edges) tiers[edge] = 'edge';
  return tiers;
}
