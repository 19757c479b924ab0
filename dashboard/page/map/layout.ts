import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
  type SimulationNodeDatum,
} from 'd3-force';
import type { Point } from '../../../traces/mobility-trace.js';
import type { Link, Place } from '../../messages.js';
import { Signal } from '../state/signal.js';

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const ROUNDS = 120;
/** The layout yields to the page after this long. */
const SLICE_MILLISECONDS = 8;
const USUAL_SPACING = 30;
const SAMPLED_PLACES = 200;
/** A smaller one is always shown whole. */
const LARGE_SITE = 100;

interface Spot extends SimulationNodeDatum {
  x: number;
  y: number;
  /** Where it is said to be, if anywhere. */
  home: Point | undefined;
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

const middleOf = (points: Point[]): Point => ({
  x: median(points.map(({ x }) => x)) ?? 0,
  y: median(points.map(({ y }) => y)) ?? 0,
});

/** The usual distance from a place to the next. */
function usualGap(places: Point[]): number | undefined {
  if (places.length < 2) return undefined;
  const stride = Math.ceil(places.length / SAMPLED_PLACES);
  const gapOf = (place: Point) =>
    places.reduce(
      (gap, other) => (other === place ? gap : Math.min(gap, Math.hypot(other.x - place.x, other.y - place.y))),
      Number.POSITIVE_INFINITY,
    );
  return median(places.filter((_, index) => index % stride === 0).map(gapOf));
}

function outpostsAmong(spots: Spot[]): Spot[] {
  if (spots.length < LARGE_SITE) return [];
  const middle = middleOf(spots);
  const away = ({ x, y }: Point) => Math.hypot(x - middle.x, y - middle.y);
  const reach = 2.5 * median(spots.map(away));
  return spots.filter((spot) => away(spot) > reach);
}

/**
 * Where each edge is drawn. One with a position of its own stays there. Those that share a position, or have none,
 * start on Vogel's sunflower spiral and are then settled along their links by Bostock's d3-force.
 */
export class Layout {
  readonly spots: Spot[] = [];
  /** The usual distance between neighbouring spots. */
  readonly spacing: number;
  /** Whether distances on the map are metres. */
  readonly isToScale: boolean;
  /** Whether any spot is not where its edge is. */
  readonly isArranged: boolean;
  /** So far out that a view with them in it would shrink the rest to a dot. */
  readonly outposts: Set<Spot>;
  readonly moved = new Signal(undefined);
  private linksUsed = -1;
  private timer: number | undefined;

  constructor(readonly edges: readonly Place[]) {
    const crowds = new Map<string, number[]>();
    for (const [id, { position }] of edges.entries()) {
      const key = position ? `${position.x} ${position.y}` : '';
      if (!crowds.has(key)) crowds.set(key, []);
      crowds.get(key)?.push(id);
    }
    const placed = [...crowds].flatMap(([key, ids]) => (key === '' ? [] : [ids]));
    const homes = placed.map(([id]) => edges[id].position as Point);
    const crowdSize = median(placed.flatMap((ids) => ids.map(() => ids.length))) ?? 1;
    const gap = usualGap(homes);
    this.isToScale = gap !== undefined;
    this.spacing = gap === undefined ? USUAL_SPACING : gap / Math.max(1, 1.15 * Math.sqrt(crowdSize - 1));
    const middle = middleOf(homes);
    for (const ids of crowds.values()) {
      for (const [rank, id] of ids.entries()) {
        const home = this.isToScale ? edges[id].position : undefined;
        const isFixed = home !== undefined && ids.length === 1;
        const reach = isFixed ? 0 : 0.55 * this.spacing * Math.sqrt(rank + 0.5);
        const { x, y } = home ?? middle;
        const spot = {
          x: x + reach * Math.cos(rank * GOLDEN_ANGLE),
          y: y + reach * Math.sin(rank * GOLDEN_ANGLE),
          home,
        };
        this.spots[id] = isFixed ? { ...spot, fx: x, fy: y } : spot;
      }
    }
    this.isArranged = this.spots.some(({ fx }) => fx === undefined);
    this.outposts = new Set(this.isToScale ? outpostsAmong(this.spots) : []);
  }

  /** Takes up where the layout of a slightly smaller site left off, so that a new edge does not shuffle the rest. */
  continueFrom(earlier: Layout): void {
    if (earlier.isToScale !== this.isToScale) return;
    for (const [id, { x, y, home }] of earlier.spots.entries()) {
      const spot = this.spots[id];
      if (spot && spot.fx === undefined && spot.home?.x === home?.x && spot.home?.y === home?.y)
        Object.assign(spot, { x, y });
    }
  }

  /** Only once there are clearly more links than last time: a map that never rests cannot be read. */
  settle(links: readonly Link[]): void {
    const { spots, spacing } = this;
    if (!this.isArranged || links.length <= 1.25 * this.linksUsed) return;
    this.linksUsed = links.length;
    this.stop();
    const isFree = (id: number) => spots[id].home === undefined;
    const pulls = links
      .filter(([from, to]) => spots[from] && spots[to] && (isFree(from) || isFree(to) || this.shareHome(from, to)))
      .map(([source, target, share]) => ({
        source,
        target,
        strength: isFree(source) || isFree(target) ? share : share / 8,
      }));
    // Screens are wide, so spots that belong nowhere are held less firmly from side to side.
    const anchor = (loosely: number) => (spot: Spot) => (spot.home ? 0.08 : loosely);
    const middle = middleOf(spots);
    const simulation = forceSimulation(spots)
      .stop()
      .alphaDecay(1 - 0.001 ** (1 / ROUNDS))
      .force(
        'links',
        forceLink<Spot, (typeof pulls)[number]>(pulls)
          .distance(spacing)
          .strength(({ strength }) => strength),
      )
      .force('room', forceCollide(spacing / 2))
      .force('x', forceX<Spot>(({ home }) => (home ?? middle).x).strength(anchor(0.025)))
      .force('y', forceY<Spot>(({ home }) => (home ?? middle).y).strength(anchor(0.12)));
    if (!this.isToScale) simulation.force('apart', forceManyBody().strength(-0.16 * spacing ** 2));
    let rounds = 0;
    const work = () => {
      const until = performance.now() + SLICE_MILLISECONDS;
      for (; rounds < ROUNDS && performance.now() < until; rounds++) simulation.tick();
      if (rounds < ROUNDS) this.timer = window.setTimeout(work);
      else this.moved.set(undefined);
    };
    work();
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  /** The corners of the site without its outposts. */
  get corners(): Point[] {
    const near = this.spots.filter((spot) => !this.outposts.has(spot));
    return near.length > 0 ? cornersOf(near, this.spacing / 2) : [];
  }

  private shareHome(from: number, to: number): boolean {
    const [a, b] = [this.spots[from].home, this.spots[to].home];
    return a?.x === b?.x && a?.y === b?.y;
  }
}

export function cornersOf(points: readonly Point[], margin: number): [Point, Point] {
  const [low, high] = [
    { x: points[0].x, y: points[0].y },
    { x: points[0].x, y: points[0].y },
  ];
  for (const { x, y } of points) {
    [low.x, low.y, high.x, high.y] = [Math.min(low.x, x), Math.min(low.y, y), Math.max(high.x, x), Math.max(high.y, y)];
  }
  return [
    { x: low.x - margin, y: low.y - margin },
    { x: high.x + margin, y: high.y + margin },
  ];
}
