import type { Format, ListedAccessPoint } from '../format.js';
import { badFile, quote } from '../input/faults.js';
import { isMissing } from '../input/fields.js';
import { type Feature, featuresOf, readPosition } from '../input/geojson.js';
import { NO_POSITION } from '../input/positions.js';
import { parseFloor } from './floors.js';

export const accessPointGeoJson: Format<'access-points'> = {
  name: 'access-point-geojson',
  kind: 'access-points',
  summary: 'GeoJSON points with a name, and optionally floor and building',
  async recognise(source) {
    const features = await featuresOf(source);
    if (!features.some(({ type }) => type === 'Point')) return undefined;
    // A campus map also holds outlines and paths.
    const points = features.filter(({ type }) => !/^(?:Multi)?(?:Polygon|LineString)$/.test(type));
    return async () => ({ entries: points.map((point) => readEntry(point, source.file)), degrees: true });
  },
};

function readEntry({ number, coordinates, values }: Feature, file: string): ListedAccessPoint {
  const refuse = (cause: string) => badFile(`feature ${number}: ${cause}`, file);
  const name = values.ap || values.label;
  const position = readPosition(coordinates);
  const floor = parseFloor(values.floor ?? '');
  if (!name) throw refuse('the access point has no "name" property');
  if (typeof position === 'string' && position !== NO_POSITION) throw refuse(position);
  if (Number.isNaN(floor)) throw refuse(`the floor ${quote(values.floor ?? '')} is not a number`);
  return {
    name,
    floor,
    position: typeof position === 'string' ? undefined : position,
    group: isMissing(values.group ?? '') ? undefined : values.group,
  };
}
