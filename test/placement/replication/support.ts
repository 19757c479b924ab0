import { randomIndex, seededRandom } from '../../../common/random.js';
import { Graph } from '../../../replay/topology/graph.js';

/** From links written as `0-1 1-2`. */
export function graphOf(text, gateway = 0) {
  const links = text.split(' ').map((pair) => {
    const [a, b] = pair.split('-').map(Number);
    return { a, b };
  });
  const edges = upTo(Math.max(...links.flatMap(({ a, b }) => [a, b])) + 1);
  return new Graph({ names: edges.map(String), links, edges, gateway });
}

export const upTo = (count) => [...Array(count).keys()];

/** A random tree with some more links. */
export function randomGraph(seed, nodes, extraLinks = 0) {
  const random = seededRandom(seed);
  const links = new Set(upTo(nodes - 1).map((node) => `${randomIndex(random, node + 1)}-${node + 1}`));
  while (links.size < nodes - 1 + extraLinks) {
    const [a, b] = [randomIndex(random, nodes), randomIndex(random, nodes)];
    if (a < b) links.add(`${a}-${b}`);
  }
  return graphOf([...links].join(' '));
}

/** Each node asks for about half of the items. */
export function randomDemand(seed, nodeCount, items, sizeOf = () => 1) {
  const random = seededRandom(seed);
  return upTo(items).map(() => {
    const nodes = upTo(nodeCount).filter(() => random() < 0.5);
    return { nodes, rates: nodes.map(() => random()), size: sizeOf(random) };
  });
}
