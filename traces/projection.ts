import type { Point, Projection } from './mobility-trace.js';

interface Positions {
  x: Float64Array;
  y: Float64Array;
}

/** To a hundredth of a degree, so that a few rows more or less do not shift the grid. */
function roundedMedian(columns: Float64Array[]): number {
  const all = new Float64Array(columns.reduce((sum, column) => sum + column.length, 0));
  let filled = 0;
  for (const column of columns) {
    all.set(column, filled);
    filled += column.length;
  }
  return Math.round(all.sort()[all.length >> 1] * 100) / 100;
}

/**
 * Turns longitudes and latitudes into metres east and north of their middle, in place.
 * Mercator keeps shapes, and scaled to the local latitude it keeps distances too.
 */
export async function projectInPlace(sets: readonly Positions[]): Promise<Projection> {
  const { toMercator, degreesToRadians } = await import('@turf/turf');
  const middle = [roundedMedian(sets.map(({ x }) => x)), roundedMedian(sets.map(({ y }) => y))];
  const [originX, originY] = toMercator(middle);
  const scale = Math.cos(degreesToRadians(middle[1]));
  for (const { x, y } of sets) {
    for (let i = 0; i < x.length; i++) {
      const [east, north] = toMercator([x[i], y[i]]);
      x[i] = (east - originX) * scale;
      y[i] = (north - originY) * scale;
    }
  }
  return { origin: { x: originX, y: originY }, scale };
}

export function reproject({ x, y }: Point, from: Projection, to: Projection): Point {
  return {
    x: (x / from.scale + from.origin.x - to.origin.x) * to.scale,
    y: (y / from.scale + from.origin.y - to.origin.y) * to.scale,
  };
}
