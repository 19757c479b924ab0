import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import type { Point } from '../traces/mobility-trace.js';

const TICKS = 120;
/** A place this many times further from the middle than most are is drawn nearer than it is. */
const FAR = 1.1;
/** How much more one axis may be scaled than the other, to fill the picture. */
const MOST_STRETCH = 1.6;

export interface Layout {
  points: Point[];
  /** How many nodes had a position to go by; none if the positions all coincide. */
  positioned: number;
  /** Whether far places were drawn in. */
  isCompressed: boolean;
}

const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

/** A satellite campus would otherwise shrink the main one to a dot. Directions are kept. */
function drawnIn(positions: Point[]): Point[] {
  const middle = {
    x: quantile(
      positions.map(({ x }) => x),
      0.5,
    ),
    y: quantile(
      positions.map(({ y }) => y),
      0.5,
    ),
  };
  const distances = positions.map(({ x, y }) => Math.hypot(x - middle.x, y - middle.y));
  const near = FAR * quantile(distances, 0.7);
  if (near === 0 || Math.max(...distances) < 3 * near) return positions;
  return positions.map(({ x, y }, place) => {
    const distance = distances[place];
    const factor = distance <= near ? 1 : (near * (1.25 - 0.25 * (near / distance))) / distance;
    return { x: middle.x + factor * (x - middle.x), y: middle.y + factor * (y - middle.y) };
  });
}

/** Scaled to the box, and centred in it. */
function fitted(points: Point[], box: Point, stretch = 1): Point[] {
  const [x, y] = (['x', 'y'] as const).map((axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, scale: box[axis] / (high - low) };
  });
  const scale = Number.isFinite(Math.min(x.scale, y.scale)) ? Math.min(x.scale, y.scale) : 1;
  return points.map((point) => ({
    x: box.x / 2 + Math.min(x.scale, stretch * scale) * (point.x - x.middle),
    y: box.y / 2 + Math.min(y.scale, stretch * scale) * (point.y - y.middle),
  }));
}

/** Forces cannot undo a tangle, so loose nodes start in an order that has neighbours near each other. */
function breadthFirstRanks(count: number, links: readonly { from: number; to: number }[]): number[] {
  const neighbours = Array.from({ length: count }, (): number[] => []);
  for (const { from, to } of links) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  const ranks: number[] = [];
  let ranked = 0;
  // The least linked node is likeliest to lie at an end.
  for (const start of [...neighbours.keys()].sort((a, b) => neighbours[a].length - neighbours[b].length)) {
    const queue = [start];
    for (const node of queue) {
      if (ranks[node] !== undefined) continue;
      ranks[node] = ranked++;
      queue.push(...neighbours[node]);
    }
  }
  return ranks;
}

/**
 * Nodes with a position stay near it, north up, and those that share one fan out around it. The rest go where their
 * links pull them. d3-force draws from a fixed sequence, so a graph always gets the same picture.
 */
export function layOut(
  nodes: readonly { position?: Point; radius: number }[],
  links: readonly { from: number; to: number }[],
  box: Point,
): Layout {
  const known = nodes.flatMap(({ position }) => (position ? { x: position.x, y: -position.y } : []));
  const isMap = known.some(({ x, y }) => x !== known[0].x || y !== known[0].y);
  const near = isMap ? drawnIn(known) : [];
  const isCompressed = isMap && near !== known;
  const anchors = isMap ? fitted(near, box, isCompressed ? MOST_STRETCH : 1) : [];
  const ranks = breadthFirstRanks(nodes.length, links);
  let next = 0;
  const bodies = nodes.map(({ position, radius }, index) => {
    const anchor = isMap && position ? anchors[next++] : undefined;
    // Turning by the golden angle, so that no two start at one spot.
    const [across, down] = [Math.cos(2.4 * index), Math.sin(2.4 * index)];
    if (anchor) return { anchor, radius, x: anchor.x + across, y: anchor.y + down };
    return { anchor, radius, x: (box.x * ranks[index]) / nodes.length, y: box.y / 2 + (down * box.y) / 8 };
  });
  type Body = (typeof bodies)[number];
  const springs = links
    .filter(({ from, to }) => !bodies[from].anchor || !bodies[to].anchor)
    .map(({ from, to }) => ({ source: from, target: to }));
  // The pull to the middle keeps islands in view, and is weaker along the box's longer side.
  const pull = (loose: number) => (body: Body) => (body.anchor ? 0.25 : isMap ? 0.01 : loose);
  const simulation = forceSimulation(bodies)
    .stop()
    .alphaDecay(1 - 0.001 ** (1 / TICKS))
    .force('x', forceX<Body>(({ anchor }) => anchor?.x ?? box.x / 2).strength(pull(0.06)))
    .force('y', forceY<Body>(({ anchor }) => anchor?.y ?? box.y / 2).strength(pull((0.06 * box.x) / box.y)))
    .force('links', forceLink(springs).distance(nodes.length > 100 ? 20 : 70));
  if (isMap)
    simulation.force(
      'apart',
      forceCollide<Body>(({ radius }) => radius + (nodes.length > 100 ? 1.5 : 12)),
    );
  else
    simulation.force(
      'apart',
      forceManyBody()
        .strength(nodes.length > 100 ? -40 : -300)
        .theta(1.2),
    );
  simulation.tick(TICKS);
  return { points: fitted(bodies, box, isMap ? 1 : MOST_STRETCH), positioned: anchors.length, isCompressed };
}
