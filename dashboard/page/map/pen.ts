import type { Point } from '../../../traces/mobility-trace.js';

export type Pen = CanvasRenderingContext2D;

export function circle(pen: Pen, { x, y }: Point, radius: number): void {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

export function cross(pen: Pen, { x, y }: Point, reach: number): void {
  line(pen, { x: x - reach, y: y - reach }, { x: x + reach, y: y + reach });
  line(pen, { x: x + reach, y: y - reach }, { x: x - reach, y: y + reach });
}

export function line(pen: Pen, from: Point, to: Point): void {
  pen.moveTo(from.x, from.y);
  pen.lineTo(to.x, to.y);
}

/** Its tip stops short of `to` by a gap. */
export function arrow(pen: Pen, from: Point, to: Point, gap: number): void {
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
