import { badOption } from '../../common/errors.js';
import { mix32, randomFor, shuffled } from '../../common/random.js';
import type { Topology } from './topology.js';

function someOf(nodes: number[], count: number, key: string, seed: number): number[] {
  if (count > nodes.length) throw badOption(`${key} is ${count}, but the topology has room for ${nodes.length}`);
  return shuffled(nodes, randomFor(seed, key)).slice(0, count);
}

/** Puts so many origins at different nodes and shares the objects among them, both by the seed. Gives an object's home. */
export function placeOrigins({ names }: Topology, count: number, seed: number): (object: number) => number {
  const homes = someOf([...names.keys()], count, 'origins', seed);
  const salt = mix32(seed);
  return (object) => homes[(mix32(object ^ salt) >>> 0) % count];
}

/** The same network, with clients at only so many of its edges. */
export function withRequesters(topology: Topology, count: number, seed: number): Topology {
  return { ...topology, edges: someOf(topology.edges, count, 'requesters', seed).sort((a, b) => a - b) };
}
