import type { Columns } from './columns.js';
import { badFile, quote } from './faults.js';
import { isMissing } from './fields.js';
import { numberParser, parseSmallNumber } from './numbers.js';
import { fieldReader, type Table } from './table.js';

const METRES_PER_UNIT = new Map<string, number>([
  ...['', 'm', 'metres', 'meters'].map((unit) => [unit, 1] as const),
  ['km', 1000],
  ['ft', 0.3048],
]);

/** The Mercator projection ends here. */
const HIGHEST_LATITUDE = 85;
/** Further than any two places on Earth are apart, in any map grid. */
const FURTHEST_METRES = 1e8;

export const NO_POSITION = 'no position';

/** Metres east and north, or longitude and latitude; or else the reason why a row has neither. */
export type Reading = readonly [x: number, y: number] | string;

export const hasPosition = ({ x, y, longitude, latitude }: Columns) => Boolean((x && y) || (longitude && latitude));

export function checkDegrees(longitude: number, latitude: number): Reading {
  // What a receiver reports before it has a fix.
  if (longitude === 0 && latitude === 0) return NO_POSITION;
  const valid = Math.abs(longitude) <= 180 && Math.abs(latitude) <= HIGHEST_LATITUDE;
  return valid ? [longitude, latitude] : 'the position is not a longitude and a latitude in decimal degrees';
}

/** Reads a row's position, preferring metres where a table has degrees as well. */
export function positionReader(table: Table): { degrees: boolean; read(fields: string[]): Reading } {
  const { x, y, longitude, latitude } = table.columns;
  const degrees = !(x && y) && Boolean(longitude && latitude);
  const xOf = fieldReader(table, degrees ? longitude : x);
  const yOf = fieldReader(table, degrees ? latitude : y);
  const axes = x && y ? [x, y] : [];
  const toNumber = numberParser(table, axes);
  const toMetres = (text: string, scale: number) =>
    text.endsWith('m') ? toNumber(text.slice(0, -1).trimEnd()) : toNumber(text) * scale;
  const [xScale, yScale] = axes.map(({ name, unit }) => {
    const scale = METRES_PER_UNIT.get(unit);
    if (scale) return scale;
    const cause = `the column ${quote(name)} is not in m, km or ft; for degrees, name the columns longitude and latitude`;
    throw badFile(cause, table.source.file, table.firstLine - 1);
  });
  const toDegrees = (text: string) => parseSmallNumber(text.replace(/°$/, ''));
  return {
    degrees,
    read(fields) {
      const [xText, yText] = [xOf(fields), yOf(fields)];
      if (isMissing(xText) || isMissing(yText)) return NO_POSITION;
      // Skipping a row of units would leave every position at the wrong scale.
      if (/^[([]?(?:km|ft|feet)[)\]]?$/i.test(xText)) {
        throw badFile(
          `the unit ${quote(xText)} is in a row of its own; put it in the header: "x (ft)"`,
          table.source.file,
        );
      }
      if (degrees) return checkDegrees(toDegrees(xText), toDegrees(yText));
      const point = [toMetres(xText, xScale), toMetres(yText, yScale)] as const;
      return point.every((value) => Math.abs(value) < FURTHEST_METRES) ? point : 'the position is not two numbers';
    },
  };
}

/** Degrees taken for metres would put a whole city within one metre, somewhere away from the origin. */
export function refuseDegreesAsMetres(x: Float64Array, y: Float64Array, file: string): void {
  const isTight = (axis: Float64Array) =>
    axis.every((value) => Math.abs(value) <= 180 && Math.abs(value - axis[0]) < 0.5);
  const moves = (axis: Float64Array) => axis.some((value) => value !== axis[0]);
  if (!(isTight(x) && isTight(y) && (moves(x) || moves(y)) && Math.hypot(x[0], y[0]) > 1)) return;
  const cause = `positions such as ${x[0]}, ${y[0]} look like degrees, not metres`;
  throw badFile(`${cause}; name the columns latitude and longitude, in a header or with --columns`, file);
}
