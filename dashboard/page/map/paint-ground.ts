import type { Point } from '../../../traces/mobility-trace.js';
import type { Link } from '../../messages.js';
import { around, labeller } from './labels.js';
import { cornersOf } from './layout.js';
import { circle, line, type Pen, paint } from './pen.js';
import { isShown, type Scene } from './scene.js';

const LINK_GRADES = 4;
/** Past this many in view, links are drawn fine and faint. */
const CROWDED_LINKS = 600;
const MOST_LABELLED_EDGES = 120;

interface Building {
  name: string;
  low: Point;
  high: Point;
}

/** Those in view, largest first. */
function buildingsOf({ site, layout, spots, radius, size }: Scene): Building[] {
  const members = new Map<string, Point[]>();
  for (const [id, { name, group }] of site.edges.entries()) {
    if (group === undefined || group === name || !layout.spots[id].home) continue;
    if (!members.has(group)) members.set(group, []);
    members.get(group)?.push(spots[id]);
  }
  return [...members]
    .filter(([, points]) => points.some((point) => isShown(point, size)))
    .sort((a, b) => b[1].length - a[1].length)
    .map(([name, points]) => {
      const [low, high] = cornersOf(points, 3.2 * radius);
      return { name, low, high };
    });
}

function paintLinks(pen: Pen, { spots, radius, size, colours }: Scene, links: readonly Link[]): void {
  const shares = new Map<number, number>();
  for (const [from, to, share] of links) {
    if (!spots[from] || !spots[to] || !(isShown(spots[from], size) || isShown(spots[to], size))) continue;
    // The two directions share one line, as wide as the stronger.
    const pair = Math.min(from, to) * spots.length + Math.max(from, to);
    shares.set(pair, Math.max(share, shares.get(pair) ?? 0));
  }
  for (let grade = 0; grade < LINK_GRADES; grade++) {
    const ink =
      shares.size > CROWDED_LINKS
        ? { width: 1, alpha: 0.15 + 0.15 * grade }
        : { width: ((1 + 1.1 * grade) * (radius + 2)) / 8, alpha: 0.55 + 0.12 * grade };
    paint(pen, { stroke: colours.link, ...ink }, () => {
      for (const [pair, share] of shares) {
        if (Math.min(LINK_GRADES - 1, Math.floor(5 * share)) === grade)
          line(pen, spots[Math.floor(pair / spots.length)], spots[pair % spots.length]);
      }
    });
  }
}

function paintAccessPoints(pen: Pen, { site, spots, size, colours, toScreen }: Scene): void {
  const served = site.accessPoints
    .map((one) => ({ at: toScreen(one), edge: spots[one.edge] }))
    .filter(({ at }) => isShown(at, size));
  paint(pen, { stroke: colours.link, dash: [1, 3] }, () => {
    for (const { at, edge } of served) line(pen, at, edge);
  });
  paint(pen, { fill: colours.muted }, () => {
    for (const { at } of served) circle(pen, at, 2);
  });
}

function paintNames(pen: Pen, scene: Scene, buildings: Building[], isSpotlit: boolean): void {
  const { site, spots, spacing, radius, size, colours } = scene;
  const inView = [...spots.keys()].filter((id) => isShown(spots[id], size));
  const label = labeller(
    pen,
    scene,
    inView.map((id) => spots[id]),
  );
  for (const { name, low, high } of buildings) {
    const middle = { x: (low.x + high.x) / 2, y: (low.y + high.y) / 2 };
    label(name, around(middle, low.y - middle.y - 9), '600 11px', colours.ink);
  }
  if (isSpotlit || inView.length > MOST_LABELLED_EDGES || spacing < (buildings.length > 0 ? 32 : 16)) return;
  const named = new Set(buildings.map(({ name }) => name));
  for (const id of inView) {
    const { name, group = '' } = site.edges[id];
    // A building that is named already need not be named again in each of its edges.
    const short = named.has(group) && name.startsWith(group) ? name.slice(group.length).replace(/^[-_. ]+/, '') : name;
    label(short, around(spots[id], radius + 9), '10px', colours.muted);
  }
}

/** What changes only with the view or the links. */
export function paintGround(pen: Pen, scene: Scene, links: readonly Link[], isSpotlit: boolean): void {
  const { colours, radius, hasBackdrop } = scene;
  const buildings = buildingsOf(scene);
  for (const { low, high } of hasBackdrop ? [] : buildings) {
    paint(pen, { fill: colours.area, stroke: colours.line }, () =>
      pen.roundRect(low.x, low.y, high.x - low.x, high.y - low.y, 2.4 * radius),
    );
  }
  paintLinks(pen, scene, links);
  paintAccessPoints(pen, scene);
  paintNames(pen, scene, buildings, isSpotlit);
}
