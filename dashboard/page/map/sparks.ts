import type { Point } from '../../../traces/mobility-trace.js';
import { DASHBOARD_LIMITS, type Marks, type Outcome } from '../../messages.js';
import { circle, cross, type Pen, paint } from './pen.js';
import { isShown, type Scene } from './scene.js';

/** More than this at once cannot be followed by eye. */
const MOST = { moves: 160, pushes: 160 };
const LIFE_MILLISECONDS = { moves: 2600, pushes: 1700 };
/** The share of a handover's life spent on the way; the rest shows its outcome. */
const TRAVEL = 0.55;
const TRAIL_STEPS = 8;

interface Spark {
  from: number;
  to: number;
  outcome?: Outcome;
  born: number;
}

const calm = matchMedia('(prefers-reduced-motion: reduce)');

/** A point on a bow from one spot to another, so that the two directions keep apart. */
function along(from: Point, to: Point, share: number): Point {
  const [dx, dy, bow] = [to.x - from.x, to.y - from.y, 0.7 * share * (1 - share)];
  return { x: from.x + share * dx + bow * dy, y: from.y + share * dy - bow * dx };
}

/** Handovers and prefetches in flight. */
export class Sparks {
  private readonly live: Record<keyof Marks, Spark[]> = { moves: [], pushes: [] };

  get isEmpty(): boolean {
    return this.live.moves.length + this.live.pushes.length === 0;
  }

  add(marks: Marks, now: number): void {
    // A hidden tab paints nothing, so the old ones have to go here too.
    this.retire(now);
    for (const kind of ['moves', 'pushes'] as const) {
      // Each batch has an even part of the room, or a flood would come in pulses.
      const room = Math.ceil((MOST[kind] * DASHBOARD_LIMITS.updateMilliseconds) / LIFE_MILLISECONDS[kind]);
      const taken = marks[kind].slice(0, Math.min(room, MOST[kind] - this.live[kind].length));
      for (const [index, [from, to, outcome]] of taken.entries())
        this.live[kind].push({
          from,
          to,
          outcome,
          born: now + (DASHBOARD_LIMITS.updateMilliseconds * index) / taken.length,
        });
    }
  }

  paint(pen: Pen, scene: Scene, now: number): void {
    this.retire(now);
    for (const kind of ['pushes', 'moves'] as const) {
      for (const { from, to, outcome, born } of this.live[kind]) {
        const [start, end, age] = [scene.spots[from], scene.spots[to], (now - born) / LIFE_MILLISECONDS[kind]];
        if (!start || !end || age < 0 || !(isShown(start, scene.size) || isShown(end, scene.size))) continue;
        if (outcome) paintMove(pen, scene, start, end, outcome, age);
        else paintPush(pen, scene, start, end, calm.matches ? 0.75 : age);
      }
    }
  }

  private retire(now: number): void {
    for (const kind of ['moves', 'pushes'] as const)
      this.live[kind] = this.live[kind].filter(({ born }) => now - born < LIFE_MILLISECONDS[kind]);
  }
}

/** A square, with smaller ones behind it. */
function paintPush(pen: Pen, { colours, radius }: Scene, from: Point, to: Point, age: number): void {
  const side = Math.max(2.5, 0.95 * radius);
  const gap = (1.3 * side) / Math.hypot(to.x - from.x, to.y - from.y);
  paint(pen, { fill: colours.push, alpha: Math.min(0.9, 8 * age, 8 * (1 - age)) }, () => {
    for (const [behind, scale] of [1, 0.65, 0.4].entries()) {
      const [way, size] = [age - behind * gap, scale * side];
      if (way > 0)
        pen.rect(from.x + way * (to.x - from.x) - size / 2, from.y + way * (to.y - from.y) - size / 2, size, size);
    }
  });
}

/** Seamless is a solid trail that ends in a ring; cold is a dashed one that ends in a cross. */
function paintMove(pen: Pen, { colours, radius }: Scene, from: Point, to: Point, outcome: Outcome, age: number): void {
  // Grey would be lost among the edges, and a site without agents has no other kind.
  const colour = outcome === 'idle' ? colours.accent : colours[outcome];
  const size = Math.max(3, radius) * (outcome === 'idle' ? 0.8 : 1);
  const way = calm.matches ? 1 : Math.min(1, age / TRAVEL);
  const head = way * way * (3 - 2 * way);
  const after = Math.max(0, (age - TRAVEL) / (1 - TRAVEL));
  const alpha = 1 - after ** 2;
  const dash = outcome === 'cold' ? [0.5 * size, size] : [];
  paint(pen, { stroke: colour, width: 0.42 * size, alpha: 0.8 * alpha, dash }, () => {
    for (let step = 0; step <= TRAIL_STEPS; step++) {
      const { x, y } = along(from, to, (head * step) / TRAIL_STEPS);
      pen.lineTo(x, y);
    }
  });
  const at = along(from, to, head);
  const growth = calm.matches ? 1 : after;
  if (outcome === 'cold')
    paint(pen, { stroke: colour, width: 0.5 * size, alpha }, () => cross(pen, at, size * (0.65 + 0.9 * growth)));
  else if (way < 1 || outcome === 'idle') paint(pen, { fill: colour, alpha }, () => circle(pen, at, 0.8 * size));
  else paint(pen, { stroke: colour, width: 0.45 * size, alpha }, () => circle(pen, at, size * (1.1 + 1.6 * growth)));
}
