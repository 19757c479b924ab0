import type { Point } from '../../../traces/mobility-trace.js';
import type { EdgeState } from '../../messages.js';
import { around, labeller } from './labels.js';
import { arrow, circle, cross, line, type Pen, paint } from './pen.js';
import { isShown, type Load, type Scene, type Spotlight } from './scene.js';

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
  const outcome = isSeamless ? colours.seamless : isSeamless === false ? colours.cold : colours.accent;
  const known = next.filter(({ edge, probability }) => spots[edge] && probability >= 0.005);
  paint(pen, { fill: colours.ground, alpha: 0.6 }, () => pen.rect(0, 0, size.x, size.y));
  for (const { edge, probability } of known) {
    const ink = { stroke: colours.push, width: 1 + 4 * probability };
    if (edge !== to) paint(pen, { ...ink, dash: [1, 4 + 6 * probability] }, () => line(pen, spots[from], spots[edge]));
    paint(pen, { ...ink, width: 2, fill: colours.ground }, () => circle(pen, spots[edge], radius + 1));
  }
  const label = labeller(pen, scene);
  const name = (edge: number, text: string, colour: string, side: number) =>
    label(text, around(spots[edge], side * (radius + 12)), '600 11px', colour);
  // Names go on the outer sides, clear of the line between them.
  const ahead = spots[to ?? known[0]?.edge];
  const isFromAbove = !ahead || spots[from].y < ahead.y;
  if (to !== undefined && spots[to]) {
    paint(pen, { stroke: outcome, width: 3.5 }, () => arrow(pen, spots[from], spots[to], radius + 7));
    paint(pen, { fill: outcome, stroke: colours.ground, width: 2 }, () => circle(pen, spots[to], radius + 3));
    name(to, site.edges[to].name, outcome, isFromAbove ? 1 : -1);
  }
  paint(pen, { fill: colours.ink, stroke: colours.ground, width: 2 }, () => circle(pen, spots[from], radius + 2));
  name(from, site.edges[from].name, colours.ink, isFromAbove ? -1 : 1);
  for (const { edge, probability } of known) {
    if (edge !== to)
      name(edge, `${Math.round(100 * probability)}%`, colours.push, spots[edge].y < spots[from].y ? -1 : 1);
  }
}
