import type { Fixes, Format } from '../format.js';
import { badFile, type SkipCounter } from '../input/faults.js';
import { stem } from '../input/files.js';
import { asText } from '../input/geojson.js';
import { parseSmallNumber } from '../input/numbers.js';
import { checkDegrees } from '../input/positions.js';
import type { Source } from '../input/source.js';
import { TimeColumn } from '../input/time-column.js';
import { readXml } from '../input/xml.js';
import { FixCollector } from './fix-collector.js';

interface Gpx {
  gpx?: { trk?: { trkseg?: { trkpt?: { lat?: unknown; lon?: unknown; time?: unknown }[] }[] }[] };
}

export const gpx: Format<'mobility'> = {
  name: 'gpx',
  kind: 'mobility',
  summary: 'GPX tracks whose points have times; each track is a client',
  recognise(source) {
    const isGpx = /^\s*</.test(source.head) && /<(?:\w+:)?gpx[\s>]/.test(source.head);
    return isGpx ? (skips) => readTracks(source, skips) : undefined;
  },
};

async function readTracks(source: Source, skips: SkipCounter): Promise<Fixes> {
  const document = await readXml<Gpx>(source, 'GPX', /^trk(?:seg|pt)?$/);
  const tracks = (document.gpx?.trk ?? [])
    .map(({ trkseg = [] }) => trkseg.flatMap(({ trkpt = [] }) => trkpt))
    .filter((points) => points.length > 0);
  if (tracks.length === 0)
    throw badFile('the GPX has no track points; routes and waypoints are not movement', source.file);
  // GPX defines its times as UTC.
  const collector = new FixCollector(
    new TimeColumn(source, { unit: 'utc', format: source.settings.timeFormat }),
    skips,
  );
  let number = 0;
  for (const [index, points] of tracks.entries()) {
    // A track's own name, such as "Morning walk", is shared by many people.
    const client = tracks.length > 1 ? `${stem(source.file)}#${index + 1}` : '';
    for (const { lat, lon, time } of points) {
      const shown = `point ${++number}`;
      const position = checkDegrees(parseSmallNumber(asText(lon)), parseSmallNumber(asText(lat)));
      if (time === undefined) skips.skip('the point has no time', number, shown);
      else collector.add(client, asText(time), position, number, () => shown);
    }
  }
  return collector.finish({ degrees: true, namedByLabel: false });
}
