import type { Point } from '../../../traces/mobility-trace.js';
import type { EdgeState, Link, SiteMap } from '../../messages.js';
import type { Theme } from '../state/theme.js';
import { cornersOf, type Layout } from './layout.js';

export type Pen = CanvasRenderingContext2D;

/** What a map picks out: an edge and where clients go from it, or one handover and what was predicted for it. */
export interface Spotlight {
  from: number;
  to?: number;
  isSeamless?: boolean | null;
  next: { edge: number; probability: number }[];
}

/** The site as it now lies on the screen, in pixels. */
export interface Scene {
  site: SiteMap;
  layout: Layout;
  spots: Point[];
  toScreen(point: Point): Point;
  /** Between neighbouring spots. */
  spacing: number;
  /** Of an edge's dot. */
  radius: number;
  size: Point;
  colours: Theme;
  hasBackdrop: boolean;
}

export interface Load {
  states?: EdgeState[];
  clients: number[];
}

const LINK_GRADES = 4;
const MOST_LABELLED_EDGES = 120;

export function circle(pen: Pen, { x, y }: Point, radius: number): void {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

export function cross(pen: Pen, { x, y }: Point, reach: number): void {
  line(pen, { x: x - reach, y: y - reach }, { x: x + reach, y: y + reach });
  line(pen, { x: x + reach, y: y - reach }, { x: x - reach, y: y + reach });
}

function line(pen: Pen, from: Point, to: Point): void {
  pen.moveTo(from.x, from.y);
  pen.lineTo(to.x, to.y);
}

/** Its tip stops short of `to` by a gap. */
function arrow(pen: Pen, from: Point, to: Point, gap: number): void {
  const heading = Math.atan2(to.y - from.y, to.x - from.x);
  const back = ({ x, y }: Point, length: number, turn = 0) => ({
    x: x - length * Math.cos(heading + turn),
    y: y - length * Math.sin(heading + turn),
  });
  const tip = back(to, gap);
  for (const end of [from, back(tip, 10, 0.6), back(tip, 10, -0.6)]) line(pen, tip, end);
}

export interface Ink {
  fill?: string;
  stroke?: string;
  width?: number;
  alpha?: number;
  dash?: number[];
}

export function paint(pen: Pen, { fill, stroke, width = 1, alpha = 1, dash = [] }: Ink, trace: () => void): void {
  pen.beginPath();
  trace();
  pen.globalAlpha = alpha;
  if (fill) {
    pen.fillStyle = fill;
    pen.fill();
  }
  if (!stroke) return;
  pen.strokeStyle = stroke;
  pen.lineWidth = width;
  pen.setLineDash(dash);
  pen.stroke();
}

export const isShown = ({ x, y }: Point, size: Point) => x > -30 && y > -30 && x < size.x + 30 && y < size.y + 30;

/** Gives a function that writes a label, unless it would cover an earlier one or any of these points. */
function labeller(pen: Pen, { colours }: Scene, avoided: Point[] = []) {
  const taken = avoided.map(({ x, y }) => ({ x, y, halfWidth: 4 }));
  return (text: string, { x, y }: Point, font: string, colour: string) => {
    const shown = text.length > 32 ? `${text.slice(0, 31)}…` : text;
    pen.font = `${font} ${colours.font}`;
    const halfWidth = pen.measureText(shown).width / 2 + 2;
    if (taken.some((other) => Math.abs(other.x - x) < other.halfWidth + halfWidth && Math.abs(other.y - y) < 11))
      return;
    taken.push({ x, y, halfWidth });
    Object.assign(pen, {
      globalAlpha: 1,
      textAlign: 'center',
      textBaseline: 'middle',
      lineWidth: 3,
      strokeStyle: colours.ground,
      fillStyle: colour,
    });
    pen.setLineDash([]);
    pen.strokeText(shown, x, y);
    pen.fillText(shown, x, y);
  };
}

/** Buildings, links and names: what changes only with the view or the model. */
export function paintGround(pen: Pen, scene: Scene, links: readonly Link[], isSpotlit: boolean): void {
  const { site, layout, spots, radius, size, colours } = scene;
  const members = new Map<string, Point[]>();
  for (const [id, { name, group }] of site.edges.entries()) {
    if (group === undefined || group === name || !layout.spots[id].home) continue;
    (members.get(group) ?? (members.set(group, []).get(group) as Point[])).push(spots[id]);
  }
  const buildings = [...members]
    .filter(([, points]) => points.some((point) => isShown(point, size)))
    .sort((a, b) => b[1].length - a[1].length)
    .map(([name, points]) => ({ name, corners: cornersOf(points, 3.4 * radius) }));
  if (!scene.hasBackdrop) {
    for (const {
      corners: [low, high],
    } of buildings) {
      paint(pen, { fill: colours.area, stroke: colours.line }, () =>
        pen.roundRect(low.x, low.y, high.x - low.x, high.y - low.y, 2.4 * radius),
      );
    }
  }

  const grades = Array.from({ length: LINK_GRADES }, () => new Map<number, Link>());
  for (const link of links) {
    const [from, to, share] = link;
    if (spots[from] && spots[to] && (isShown(spots[from], size) || isShown(spots[to], size)))
      grades[Math.min(LINK_GRADES - 1, Math.floor(4.5 * share))].set(
        Math.min(from, to) * spots.length + Math.max(from, to),
        link,
      );
  }
  const isCrowded = grades.reduce((sum, grade) => sum + grade.size, 0) > 600;
  for (const [grade, pairs] of grades.entries()) {
    const [width, alpha] = isCrowded
      ? [1, 0.12 + 0.12 * grade]
      : [((1 + 1.1 * grade) * (radius + 2)) / 8, 0.5 + 0.12 * grade];
    paint(pen, { stroke: colours.link, width, alpha }, () => {
      for (const [from, to] of pairs.values()) line(pen, spots[from], spots[to]);
    });
  }

  const served = site.accessPoints
    .map((one) => ({ at: scene.toScreen(one), edge: spots[one.edge] }))
    .filter(({ at }) => isShown(at, size));
  paint(pen, { stroke: colours.link, alpha: 0.6, dash: [1, 3] }, () => {
    for (const { at, edge } of served) line(pen, at, edge);
  });
  paint(pen, { fill: colours.muted }, () => {
    for (const { at } of served) pen.rect(at.x - 1.5, at.y - 1.5, 3, 3);
  });

  const inView = [...spots.keys()].filter((id) => isShown(spots[id], size));
  const hasRoom = scene.spacing >= (buildings.length > 0 ? 36 : 20);
  const namesEdges = inView.length <= MOST_LABELLED_EDGES && hasRoom && !isSpotlit;
  const label = labeller(pen, scene, namesEdges ? inView.map((id) => spots[id]) : []);
  for (const {
    name,
    corners: [low, high],
  } of buildings)
    label(name, { x: (low.x + high.x) / 2, y: low.y - 9 }, '600 11px', colours.ink);
  for (const id of namesEdges ? inView : []) {
    const { name, group } = site.edges[id];
    // A building that is named already need not be named again in each of its edges.
    const short =
      group && members.has(group) && name.startsWith(group) ? name.slice(group.length).replace(/^[-_. ]+/, '') : name;
    label(short, { x: spots[id].x, y: spots[id].y + radius + 9 }, '10px', colours.muted);
  }
}

/** Each state has a shape of its own, as well as a colour. */
export function paintEdges(pen: Pen, { spots, radius, size, colours }: Scene, { states, clients }: Load): void {
  const inView = [...spots.keys()].filter((id) => isShown(spots[id], size));
  const each = (state: EdgeState, trace: (spot: Point) => void) => () => {
    for (const id of inView) if ((states ? states[id] : 'ready') === state) trace(spots[id]);
  };
  paint(pen, { fill: colours.edge, alpha: 0.16 }, () => {
    for (const id of inView)
      if (clients[id] > 0) circle(pen, spots[id], radius * Math.min(4, 1 + 0.55 * Math.sqrt(clients[id])));
  });
  const dot = (spot: Point) => circle(pen, spot, radius);
  paint(
    pen,
    { fill: colours.ground, stroke: colours.edge, width: Math.min(1.5, radius / 2.5) },
    each('absent', (spot) => circle(pen, spot, 0.8 * radius)),
  );
  paint(pen, { fill: colours.edge, stroke: colours.ground, width: radius / 4 }, each('ready', dot));
  const large = Math.max(6, 1.3 * radius);
  paint(
    pen,
    { fill: colours.warning, stroke: colours.ground },
    each('congested', ({ x, y }) => {
      pen.moveTo(x, y - 1.2 * large);
      pen.lineTo(x + 1.1 * large, y + 0.8 * large);
      pen.lineTo(x - 1.1 * large, y + 0.8 * large);
      pen.closePath();
    }),
  );
  paint(
    pen,
    { fill: colours.danger, stroke: colours.ground },
    each('offline', ({ x, y }) => pen.roundRect(x - large, y - large, 2 * large, 2 * large, 2)),
  );
  paint(
    pen,
    { stroke: colours.ground, width: 2 },
    each('offline', (spot) => cross(pen, spot, 0.45 * large)),
  );
}

export function paintSpotlight(pen: Pen, scene: Scene, { from, to, isSeamless, next }: Spotlight): void {
  const { site, spots, radius, size, colours } = scene;
  if (!spots[from]) return;
  const outcome = isSeamless ? colours.seamless : isSeamless === false ? colours.cold : colours.idle;
  const known = next.filter(({ edge, probability }) => spots[edge] && probability >= 0.005);
  paint(pen, { fill: colours.ground, alpha: 0.6 }, () => pen.rect(0, 0, size.x, size.y));
  for (const { edge, probability } of known) {
    const ink = { stroke: colours.push, width: 1 + 4 * probability };
    if (edge !== to) paint(pen, { ...ink, dash: [1, 4 + 6 * probability] }, () => line(pen, spots[from], spots[edge]));
    paint(pen, { ...ink, width: 2, fill: colours.ground }, () => circle(pen, spots[edge], radius + 1));
  }
  const label = labeller(pen, scene);
  const name = (edge: number, text: string, colour: string, side: number) =>
    label(text, { x: spots[edge].x, y: spots[edge].y + side * (radius + 12) }, '600 11px', colour);
  const isFromAbove = to === undefined || !spots[to] || spots[from].y < spots[to].y;
  if (to !== undefined && spots[to]) {
    paint(pen, { stroke: outcome, width: 3.5 }, () => arrow(pen, spots[from], spots[to], radius + 7));
    paint(pen, { fill: outcome, stroke: colours.ground, width: 2 }, () => circle(pen, spots[to], radius + 3));
    name(to, site.edges[to].name, outcome, isFromAbove ? 1 : -1);
  }
  paint(pen, { fill: colours.ink, stroke: colours.ground, width: 2 }, () => circle(pen, spots[from], radius + 2));
  name(from, site.edges[from].name, colours.ink, isFromAbove ? -1 : 1);
  for (const { edge, probability } of known) {
    if (edge !== to) name(edge, `${Math.round(100 * probability)}%`, colours.push, 1);
  }
}
