import { MAX_NEARBY_PEERS, type NearbyOrder } from '../protocol/messages.js';
import type { Edge } from './edges.js';
import type { Site } from './site.js';

/** The other agents that an edge may ask before the origin: the fewest hops away, and among those the closest. */
export function nearbyOrderFor(edge: Edge, connected: readonly Edge[], site: Site): NearbyOrder {
  const here = site.placeOf(edge.name).position;
  const peers = connected.flatMap(({ name, agent }) => {
    if (!agent || name === edge.name) return [];
    const there = site.placeOf(name).position;
    const metres = here && there ? Math.hypot(here.x - there.x, here.y - there.y) : Number.MAX_VALUE;
    return { url: agent.peerUrl, hops: site.hopsBetween(edge.name, name), metres };
  });
  peers.sort((a, b) => a.hops - b.hops || a.metres - b.metres);
  return { peers: peers.slice(0, MAX_NEARBY_PEERS).map(({ url, hops }) => ({ url, hops })) };
}
