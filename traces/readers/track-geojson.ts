import type { Fixes, Format } from '../format.js';
import { badFile, type SkipCounter } from '../input/faults.js';
import { asArray, asObject, asText, type Feature, featuresOf, readPosition } from '../input/geojson.js';
import type { Source } from '../input/source.js';
import { TimeColumn } from '../input/time-column.js';
import { FixCollector } from './fix-collector.js';

const isLine = ({ type }: Feature) => type === 'LineString' || type === 'MultiLineString' || type === 'MultiPoint';
const timeOfPoint = ({ values }: Feature) => values.time ?? values.date;

export const trackGeoJson: Format<'mobility'> = {
  name: 'track-geojson',
  kind: 'mobility',
  summary: 'GeoJSON lines with a time for each position, or points that each have a time',
  async recognise(source) {
    const features = await featuresOf(source);
    if (!features.some((feature) => isLine(feature) || timeOfPoint(feature))) return undefined;
    return async (skips) => readFixes(features, source, skips);
  },
};

/** GeoJSON has no place for times; these are the ones that GPX converters and map tools use. */
function timesOfLine({ properties }: Feature, positions: unknown[]): unknown[] {
  const { coordTimes, times, timestamps, time, coordinateProperties } = properties;
  const list = [asObject(coordinateProperties).times, coordTimes, times, timestamps, time].find(Array.isArray);
  return list?.flat() ?? positions.flatMap((position) => asArray(position).slice(3, 4));
}

function readFixes(features: Feature[], source: Source, skips: SkipCounter): Fixes {
  const { file, settings } = source;
  const collector = new FixCollector(new TimeColumn(source, { format: settings.timeFormat }), skips);
  const lineCount = features.filter(isLine).length;
  for (const feature of features) {
    const { number, type, coordinates, values } = feature;
    const client = values.client || values.label || '';
    const shown = () => `feature ${number}`;
    if (isLine(feature)) {
      const positions = type === 'MultiLineString' ? asArray(coordinates).flat() : asArray(coordinates);
      const times = timesOfLine(feature, positions);
      if (times.length !== positions.length) {
        const cause = `feature ${number} has ${positions.length} positions but ${times.length} times`;
        throw badFile(`${cause}; give one for each position in the property "coordTimes"`, file);
      }
      const name = client || (lineCount > 1 ? `${file}#${number}` : '');
      for (const [i, position] of positions.entries()) {
        collector.add(name, asText(times[i]), readPosition(position), number, shown);
      }
    } else if (type !== 'Point') skips.skip('neither a point nor a line', number, shown());
    else if (lineCount > 0 && !values.client) skips.skip('a waypoint beside the tracks', number, shown());
    else collector.add(client, timeOfPoint(feature) ?? '', readPosition(coordinates), number, shown);
  }
  return collector.finish({ degrees: true, namedByLabel: !features.some(({ values }) => values.client) });
}
