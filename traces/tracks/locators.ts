import { badOption } from '../../common/errors.js';
import { NONE } from '../../common/ids.js';
import { withGroup } from '../access-points.js';
import type { AccessPoint, Projection } from '../mobility-trace.js';
import { reproject } from '../projection.js';

/** Says which access point a position belongs to. */
export interface Locator {
  accessPoints: AccessPoint[];
  /** An index into `accessPoints`. */
  locate(x: number, y: number): number;
}

export function gridLocator(size: number): Locator {
  if (!(size > 0 && Number.isFinite(size))) throw badOption(`--grid must be a number of metres above 0, not ${size}`);
  const accessPoints: AccessPoint[] = [];
  const ids = new Map<string, number>();
  const cellAt = (column: number, row: number) => {
    const name = `cell_${column}_${row}`;
    const position = { x: (column + 0.5) * size, y: (row + 0.5) * size };
    const id = ids.get(name) ?? accessPoints.push({ name, position }) - 1;
    ids.set(name, id);
    return id;
  };
  let last = { column: Number.NaN, row: Number.NaN, id: NONE };
  return {
    accessPoints,
    locate(x, y) {
      const column = Math.floor(x / size);
      const row = Math.floor(y / size);
      if (column === last.column && row === last.row) return last.id;
      last = { column, row, id: cellAt(column, row) };
      // The cells around exist too, whether or not anyone walks into them.
      for (let around = 0; around < 9; around++) cellAt(column - 1 + (around % 3), row - 1 + Math.floor(around / 3));
      return last.id;
    },
  };
}

/** Among equally near access points, the first listed. `projection` is that of the positions to be located. */
export function nearestLocator(list: readonly AccessPoint[], projection?: Projection): Locator {
  const accessPoints = list.map((accessPoint) => withGroup(inProjection(accessPoint, projection)));
  const sites = accessPoints.flatMap(({ position }, id) => (position ? [{ ...position, id }] : []));
  if (sites.length === 0) throw badOption('no access point in --aps has a position');
  sites.sort((a, b) => a.x - b.x);
  // Successive fixes lie close together, so each search spreads out from the last answer.
  let nearest = 0;
  return {
    accessPoints,
    locate(x, y) {
      const start = nearest;
      let best = Number.POSITIVE_INFINITY;
      for (let step = -1; step <= 1; step += 2) {
        for (let i = start; i >= 0 && i < sites.length; i += step) {
          const across = sites[i].x - x;
          if (across * step > 0 && across ** 2 > best) break;
          const distance = across ** 2 + (sites[i].y - y) ** 2;
          if (distance > best || (distance === best && sites[i].id > sites[nearest].id)) continue;
          best = distance;
          nearest = i;
        }
      }
      return sites[nearest].id;
    },
  };
}

function inProjection(accessPoint: AccessPoint, projection: Projection | undefined): AccessPoint {
  const { position, projection: own } = accessPoint;
  if (!position || own === projection) return accessPoint;
  if (own && projection) return { ...accessPoint, position: reproject(position, own, projection), projection };
  const [tracks, list] = projection ? ['degrees', 'metres'] : ['metres', 'degrees'];
  throw badOption(`the tracks are in ${tracks} but the access points of --aps are in ${list}`);
}
