import type { Point } from '../../../traces/mobility-trace.js';
import type { Pen } from './pen.js';
import type { Scene } from './scene.js';

const LONGEST = 32;
const HALF_HEIGHT = 6;

/** Gives a function that writes a label at the first of its places where it covers no earlier label and no dot. */
export function labeller(pen: Pen, { colours, radius }: Scene, dots: Point[] = []) {
  const taken = dots.map(({ x, y }) => ({ x, y, halfWidth: radius, halfHeight: radius }));
  return (text: string, places: Point[], font: string, colour: string) => {
    const shown = text.length > LONGEST ? `${text.slice(0, LONGEST - 1)}…` : text;
    pen.font = `${font} ${colours.font}`;
    const halfWidth = pen.measureText(shown).width / 2 + 2;
    const isFree = ({ x, y }: Point) =>
      taken.every(
        (one) =>
          Math.abs(one.x - x) >= one.halfWidth + halfWidth || Math.abs(one.y - y) >= one.halfHeight + HALF_HEIGHT,
      );
    const place = places.find(isFree);
    if (!place) return;
    taken.push({ ...place, halfWidth, halfHeight: HALF_HEIGHT });
    Object.assign(pen, { globalAlpha: 1, textAlign: 'center', textBaseline: 'middle', lineWidth: 3 });
    Object.assign(pen, { strokeStyle: colours.ground, fillStyle: colour });
    pen.setLineDash([]);
    pen.strokeText(shown, place.x, place.y);
    pen.fillText(shown, place.x, place.y);
  };
}

/** Below a point and above it; with a negative distance, above it first. */
export const around = ({ x, y }: Point, distance: number): Point[] => [
  { x, y: y + distance },
  { x, y: y - distance },
];
