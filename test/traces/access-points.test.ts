import { distance } from '@turf/turf';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readAccessPoints, withGroup } from '../../traces/access-points.js';
import { scratchFile } from '../support/scratch.js';
import { collection, feature, holds, lines, refusalOf } from './support.js';

const read = (content) => readAccessPoints(scratchFile('aps', content));

test.each([
  ['points', lines('AP,x_coordinate(m),y_coordinate(m),floor', 'P, 1250.5,-20,2', 'Q,0,0,NA')],
  ['decimal commas', lines('Floor;Y;X;Name', '2;-20;1.250,5;P', ';0;0;Q')],
  ['grouped digits', lines('AP,x,y,level', 'P,"1,250.5",−20,2nd', 'Q,0,0')],
  ['kilometres', lines('AP,x (km),y (km),floor', 'P,1.2505,-0.02,L2', 'Q,0,0,')],
  ['units in cells', lines('AP,x（m）,y,floor', 'P,1250.5 m,-20m,2', 'Q,0,0,')],
  ['a footer', lines('AP,x,y,floor', 'P,1250.5,-20,2', 'Q,0,0,', 'Q,0,0,', 'Total,1250.5,-20,2', '2 rows')],
])('a list in metres with %s', async (_, content) => {
  expect(await read(content)).toEqual([
    { name: 'P', position: { x: 1250.5, y: -20 }, floor: 2 },
    { name: 'Q', position: { x: 0, y: 0 } },
  ]);
});

test('a list may give buildings alone', async () => {
  expect(await read(lines('AP,building,floor', 'P,Main,B1', 'Q,,G'))).toEqual([
    { name: 'P', group: 'Main', floor: -1 },
    { name: 'Q', floor: 0 },
  ]);
});

test('degrees keep their distances within 0.5%, as CSV and as GeoJSON', () => {
  const tenThousandths = (limit) => fc.integer({ min: -limit, max: limit }).map((value) => (value + 0.5) / 1e4);
  const offsets = [tenThousandths(200), tenThousandths(200)];
  return holds(
    fc.asyncProperty(tenThousandths(179e4), tenThousandths(70e4), ...offsets, async (lon, lat, east, north) => {
      const places = Object.entries({ P: [lon, lat], Q: [lon + east, lat + north] });
      const list = await read(lines('name,lat,lon', ...places.map(([name, [x, y]]) => `${name},${y},${x}`)));
      expect(await read(collection(...places.map(([name, at]) => feature('Point', at, { name }))))).toEqual(list);
      const [p, q] = list.map(({ position }) => position);
      const metres = distance(places[0][1], places[1][1], { units: 'meters' });
      expect(Math.abs(Math.hypot(q.x - p.x, q.y - p.y) / metres - 1)).toBeLessThan(0.005);
      expect([q.x > p.x, q.y > p.y]).toEqual([east > 0, north > 0]);
    }),
    30,
  );
});

test.each([
  ['Bldg11AP21', 'Bldg11'],
  ['science-park-ap-03', 'science-park'],
  ['LibraryAP2', 'Library'],
  ['AP21', undefined],
  ['LAP3', undefined],
  ['map3', undefined],
])('the group in the name %s is %s', (name, group) => expect(withGroup({ name }).group).toBe(group));

test.each([
  ['a bad position', lines('AP,x,y', 'P,1,about 2'), /:2: the position is not two numbers/],
  ['a bad floor', lines('AP,x,y,floor', 'P,1,2,attic'), /:2: the floor is not a number: "attic"/],
  ['two places for one name', lines('AP,x,y', 'P,1,2', 'P,3,4'), /:3: "P" is listed twice/],
  ['a doubtful comma', lines('AP;x;y', 'P;21,534;32,313'), /:2: "21,534" can be a decimal fraction or thousands/],
  ['a row with another delimiter', lines('AP,x,y', 'P,1,2', 'Q;3;4'), /:3: the row has another delimiter/],
  ['degrees under x and y', lines('AP,x,y', 'P,18.071,59.347', 'Q,18.073,59.349'), /look like degrees/],
  ['an unknown unit', lines('AP,x (px),y (px)', 'P,1,2'), /:1: the column "x \(px\)" is not in m/],
  ['metres under lat and lon', lines('AP,lat,lon', 'P,21534,32313'), /:2: .*not a longitude and a latitude/],
  ['a point with no name', collection(feature('Point', [18, 59], {})), /feature 1: .* no "name"/],
  ['a map grid', '{"crs":{"properties":{"name":"EPSG:3006"}},"features":[]}', /coordinates are in "EPSG:3006"/],
  ['broken JSON', '{"features":[\n{"a":1 2}]}', /:2: not valid JSON/],
])('refuses %s', async (_, content, message) => {
  expect((await refusalOf(read(content))).message).toMatch(message);
});
