import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../common/random.js';
import { readAccessPoints } from '../../traces/access-points.js';
import { readMobility } from '../../traces/read-mobility.js';
import { loopTracks, readTracks, tracksToTrace } from '../../traces/tracks.js';
import { scratchFile } from '../support/scratch.js';
import { collection, feature, folderOf, holds, lines, refusalOf, rowsOf } from './support.js';

const read = (content) => readTracks([scratchFile('walk.txt', content)]);
const fixesOf = ({ times, x, y }) => [...times].map((time, i) => [time, x[i], y[i]]);
const trackOf = (name, fixes) => {
  const [times, x, y] = [0, 1, 2].map((column) => Float64Array.from(fixes, (fix) => fix[column]));
  return { name, times, x, y };
};

describe('reading', () => {
  test.each([
    ['exponents and stray tabs', '  0.0e+000\t -1.05e+001\t 2.0e+001\t\r\n  3.0e+001\t 2.5e+002\t 4.0e+001\t\r\n'],
    ['a title and rows out of order', lines('A walk', '30 250 40', '0 -10.5 20')],
    ['decimal commas', lines('0;-10,5;20', '30;250;40')],
    ['decimal commas between blanks', lines('0 -10,5 20', '30 250 40')],
    ['a header in a comment', lines('# x y t', '-10.5 20 0', '250 40 30')],
    ['row numbers', lines('id,time,x,y', '1,0,-10.5,20', '2,30,250,40')],
    ['a remark on one row', lines('time,x,y,name', '0,-10.5,20,start', '30,250,40,')],
  ])('one client a file, with %s', async (_, content) => {
    const tracks = await read(content);
    expect(tracks.map(({ name }) => name)).toEqual(['walk']);
    expect(fixesOf(tracks[0])).toEqual([
      [0, -10.5, 20],
      [30, 250, 40],
    ]);
  });

  test('any walk is read back exactly', () => {
    const metres = fc.integer({ min: 2e5, max: 1e7 }).map((millimetres) => millimetres / 1000);
    return holds(
      fc.asyncProperty(fc.array(fc.tuple(metres, metres), { minLength: 1 }), async (positions) => {
        const fixes = positions.map(([x, y], i) => [30 * i, x, -y]);
        const [track] = await read(
          lines(...fixes.map((fix) => fix.map((value) => value.toExponential(16)).join('\t'))),
        );
        expect(fixesOf(track)).toEqual(fixes);
      }),
    );
  });

  test('files of one name stay apart, and a client column joins files', async () => {
    expect(await readTracks([folderOf({ 'a/1.txt': '0 10 20', 'b/1.txt': '0 30 40' })])).toHaveLength(2);
    const folder = folderOf({
      1: lines('t,id,x,y', '0,a,1,2', '0,b,3,4', '5,a,5,6'),
      2: lines('t,user,x,y', '9,b,7,8'),
    });
    const tracks = await readTracks([folder]);
    expect(tracks.map(({ name, x }) => `${name}: ${x}`)).toEqual(['a: 1,5', 'b: 3,7']);
  });

  test.each([
    ['unknown column names', lines('foo bar baz', '0 10 20'), /:1: not a mobility trace/],
    ['a row of units', lines('t,x,y', 's,ft,ft', '0,10,20', '30,15,25'), /the unit "ft" is in a row of its own/],
    ['four bare columns', lines('1 0 10 20', '1 30 15 25'), /exactly three numbers a row/],
    ['degrees with no header', lines('0 59.347 18.072', '30 59.348 18.073'), /look like degrees/],
    ['the time last', lines('50 9 0', '20 4 30', '70 8 60', '10 5 90'), /time does not seem to be the first/],
    ['a negative first column', lines('-50 9 0', '-20 4 30'), /time does not seem to be the first/],
    ['unnamed clients', lines('t,taxi,x,y', '0,a,0,0', '0,b,99,0', '5,a,0,0', '5,b,99,0'), /two places at once/],
    ['a line with no times', collection(feature('LineString', [[18, 59]], {})), /1 positions but 0 times/],
    ['associations', lines('time,client,AP', '1,a,P'), /holds associations, not position tracks/],
  ])('refuses %s', async (_, content, message) => {
    expect((await refusalOf(read(content))).message).toMatch(message);
  });
});

describe('degrees', () => {
  const path = [0, 1, 2].map((i) => [18 + i / 100, 59.3]);
  const times = [0, 1, 2].map((i) => `2026-03-04T09:0${i}:00Z`);
  const csv = lines('time,lat,lon', ...path.map(([lon, lat], i) => `${times[i]},${lat},${lon}`));

  test.each([
    ['coordTimes', [feature('LineString', path, { coordTimes: times })]],
    ['coordinateProperties', [feature('MultiLineString', [path], { coordinateProperties: { times: [times] } })]],
    [
      'a fourth coordinate',
      [
        feature(
          'LineString',
          path.map((at, i) => [...at, 0, Date.parse(times[i])]),
          null,
        ),
      ],
    ],
    ['points', path.map((at, i) => feature('Point', at, { time: times[i], name: `fix ${i}` }))],
  ])('GeoJSON with %s equals the CSV', async (_, features) => {
    expect((await read(collection(...features))).map(fixesOf)).toEqual((await read(csv)).map(fixesOf));
  });

  test('a receiver with no fix is skipped', async () => {
    const trace = await readMobility([scratchFile('walk', `${csv}2026-03-04T09:05:00Z,0,0\n`)], { grid: 100 });
    expect(trace).toMatchObject({ events: 3, wallClock: true, skipped: [{ reason: 'no position', count: 1 }] });
  });

  test('tracks and a list centred elsewhere share one projection', async () => {
    const far = [1, 2, 3].map((i) => `Far${i},18.5,59.${i + 5}`);
    const aps = await readAccessPoints(
      scratchFile('aps', lines('name,lon,lat', 'West,18,59.3', 'East,18.019,59.3', ...far)),
    );
    const trace = tracksToTrace(await read(csv), { aps });
    expect(rowsOf(trace).map((row) => row[2])).toEqual(['West', 'East', 'East', null]);
    expect(trace.accessPoints[0].position.x).toBeCloseTo(trace.positions.x[0], 5);
    expect(trace.accessPoints[0].position.y).toBeCloseTo(trace.positions.y[0], 5);
  });

  test('cannot be matched to a list in metres', async () => {
    const tracks = await read(csv);
    const aps = [{ name: 'P', position: { x: 0, y: 0 } }];
    expect(() => tracksToTrace(tracks, { aps })).toThrow(/tracks are in degrees but .* in metres/);
  });
});

describe('mapping to access points', () => {
  const walk = trackOf('w', [
    [0, -0.5, 0],
    [30, 200, 199],
  ]);

  test('a cell has its access point at its centre, and the end of a track is no event', () => {
    const trace = tracksToTrace([walk], { grid: 200 });
    expect(trace.accessPoints).toEqual([
      { name: 'cell_-1_0', position: { x: -100, y: 100 } },
      { name: 'cell_1_0', position: { x: 300, y: 100 } },
    ]);
    expect(rowsOf(trace).at(-1)).toEqual([30, 'w', null]);
    expect([trace.events, ...trace.positions.x]).toEqual([2, -0.5, 200, 200]);
  });

  test('the nearest access point wins, and among equals the first', () => {
    const points = fc.array(fc.record({ x: fc.nat(9), y: fc.nat(9) }), { minLength: 1, maxLength: 30 });
    holds(
      fc.property(points, points, (sites, positions) => {
        const aps = sites.map((position, i) => ({ name: String(i), position }));
        const trace = tracksToTrace(
          [
            trackOf(
              'w',
              positions.map(({ x, y }, i) => [i, x, y]),
            ),
          ],
          { aps },
        );
        const nearest = positions.map(({ x, y }) => {
          const squares = sites.map((site) => (site.x - x) ** 2 + (site.y - y) ** 2);
          return String(squares.indexOf(Math.min(...squares)));
        });
        expect(rowsOf(trace).map((row) => row[2])).toEqual([...nearest, null]);
      }),
    );
  });

  test.each([
    [{}, /--grid .* --aps/],
    [{ grid: 100, aps: [] }, /not both/],
    [{ grid: 0 }, /above 0/],
    [{ aps: [{ name: 'P' }] }, /has a position/],
  ])('refuses %j', (coverage, message) => expect(() => tracksToTrace([walk], coverage)).toThrow(message));
});

describe('looping', () => {
  const line = trackOf('line', [
    [100, 0, 0],
    [110, 10, 0],
    [140, 40, 0],
  ]);

  test('plays a track back and forth from the drawn offset', () => {
    const [track] = loopTracks([line], { clients: 1, duration: 40, speed: 2, random: () => 0.25 });
    expect([...track.times]).toEqual([0, 10, 25, 30, 35, 40]);
    expect([...track.x]).toEqual([20, 40, 10, 0, 10, 20]);
  });

  test('never moves faster than the speed allows', () => {
    const step = fc.option(fc.constantFrom(0.1, 1, 7), { nil: undefined });
    holds(
      fc.property(fc.nat(), fc.constantFrom(0.5, 1, 9), step, (seed, speed, step) => {
        const [{ times, x }] = loopTracks([line], {
          clients: 1,
          duration: 100,
          speed,
          step,
          random: seededRandom(seed),
        });
        const speeds = [...x.subarray(1)].map((to, i) => Math.abs(to - x[i]) / (times[i + 1] - times[i]));
        expect(Math.max(...speeds)).toBeCloseTo(speed, 6);
        expect([times[0], times.at(-1)]).toEqual([0, 100]);
      }),
    );
  });

  test('clients take the tracks in turn, and a single fix stands still', () => {
    const options = { clients: 3, duration: 10, speed: 1, step: 4, random: seededRandom(1) };
    const looped = loopTracks([line, trackOf('still', [[0, 7, 8]])], options);
    expect(looped.map(({ name }) => name)).toEqual(['line#0', 'still#1', 'line#2']);
    expect(fixesOf(looped[1])).toEqual([0, 4, 8, 10].map((time) => [time, 7, 8]));
    expect(() => loopTracks([line], { ...options, speed: 0 })).toThrow(/speed must be a number above 0/);
  });
});
