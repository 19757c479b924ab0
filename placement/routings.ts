import { Registry } from '../common/registry.js';
import { replicationRoutings } from './replication/definitions.js';
import { edgeOnly } from './routing/edge-only.js';
import { symmetricHash } from './routing/hash.js';
import { nearestReplica } from './routing/nearest.js';
import { defineRouting } from './routing.js';

const shortest = defineRouting({
  name: 'shortest',
  summary: 'the shortest path to the origin, asking every cache on it',
  create: () => ({}),
});

export const routings = new Registry('routing', [
  shortest,
  edgeOnly,
  symmetricHash,
  nearestReplica,
  ...replicationRoutings,
]);
