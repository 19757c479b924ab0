import { badOption } from '../../common/errors.js';
import { type Random, randomIndex } from '../../common/random.js';

export const MAX_LINKS = 5_000_000;

/** An undirected graph under construction, which takes no loop and no link twice. */
export class SimpleGraph {
  readonly links: { a: number; b: number }[] = [];
  private readonly known = new Set<number>();

  /** False if the link was not taken. */
  link(a: number, b: number): boolean {
    const key = Math.min(a, b) * 2 ** 26 + Math.max(a, b);
    if (a === b || this.known.has(key)) return false;
    this.known.add(key);
    this.links.push({ a, b });
    return true;
  }
}

function linksFor(nodes: number, degree: number): number {
  const links = Math.round((nodes * degree) / 2);
  if (degree > nodes - 1) throw badOption(`a graph of ${nodes} nodes cannot have a mean degree of ${degree}`);
  if (links > MAX_LINKS) throw badOption(`that graph has ${links} links; the limit is ${MAX_LINKS}`);
  return links;
}

/**
 * A connected graph: each node in turn links to earlier ones. They are picked evenly, or in proportion to the
 * links they have, which makes hubs (Barabási and Albert, 1999).
 */
export function grownGraph(nodes: number, degree: number, hasHubs: boolean, random: Random): SimpleGraph {
  const total = linksFor(nodes, degree);
  const graph = new SimpleGraph();
  const { links } = graph;
  for (let node = 1; node < nodes; node++) {
    const before = links.length;
    const due = Math.min(node, Math.max(1, Math.round((total * node) / (nodes - 1)) - before));
    const byDegree = () => links[randomIndex(random, before)][random() < 0.5 ? 'a' : 'b'];
    while (links.length < before + due)
      graph.link(node, hasHubs && before > 0 ? byDegree() : randomIndex(random, node));
  }
  return graph;
}

/** Links between any two nodes (Erdős and Rényi, 1959). */
export function randomGraph(nodes: number, degree: number, random: Random): SimpleGraph {
  const total = linksFor(nodes, degree);
  const graph = new SimpleGraph();
  while (graph.links.length < total) graph.link(randomIndex(random, nodes), randomIndex(random, nodes));
  return graph;
}

/** A ring lattice in which each link has its far end moved by chance (Watts and Strogatz, 1998). */
export function smallWorldGraph(nodes: number, degree: number, rewire: number, random: Random): SimpleGraph {
  const total = linksFor(nodes, degree);
  const graph = new SimpleGraph();
  for (let made = 0; made < total; made++) {
    const node = made % nodes;
    const near = (node + 1 + Math.floor(made / nodes)) % nodes;
    let isTaken = graph.link(node, random() < rewire ? randomIndex(random, nodes) : near);
    while (!isTaken) isTaken = graph.link(randomIndex(random, nodes), randomIndex(random, nodes));
  }
  return graph;
}
