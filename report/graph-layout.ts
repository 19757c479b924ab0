import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import type { Point } from '../traces/mobility-trace.js';

const TICKS = 120;
/** A place this many times further from the middle than most are is drawn nearer than it is. */
const FAR = 1.3;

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
    const factor = distance <= near ? 1 : (near * (1.5 - 0.5 * (near / distance))) / distance;
    return { x: middle.x + factor * (x - middle.x), y: middle.y + factor * (y - middle.y) };
  });
}

/** Scaled alike on both axes, and centred in the box. */
function fitted(points: Point[], box: Point): Point[] {
  const [x, y] = (['x', 'y'] as const).map((axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, scale: box[axis] / (high - low) };
  });
  const scale = Number.isFinite(Math.min(x.scale, y.scale)) ? Math.min(x.scale, y.scale) : 1;
  return points.map((point) => ({
    x: box.x / 2 + scale * (point.x - x.middle),
    y: box.y / 2 + scale * (point.y - y.middle),
  }));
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
  const anchors = isMap ? fitted(near, box) : [];
  let next = 0;
  const bodies = nodes.map(({ position, radius }, index) => {
    const anchor = isMap && position ? anchors[next++] : undefined;
    // A sunflower's spiral, so that no two start at one spot.
    const [reach, angle] = [anchor ? 1 : 6 * Math.sqrt(index + 1), 2.4 * index];
    const { x, y } = anchor ?? { x: box.x / 2, y: box.y / 2 };
    return { anchor, radius, x: x + reach * Math.cos(angle), y: y + reach * Math.sin(angle) };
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
    .force('y', forceY<Body>(({ anchor }) => anchor?.y ?? box.y / 2).strength(pull(0.13)))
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
  return { points: fitted(bodies, box), positioned: anchors.length, isCompressed: isMap && near !== known };
}
