import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readAccessPoints } from '../../traces/access-points.js';
import { readTracks } from '../../traces/tracks.js';
import { scratchFile } from '../support/scratch.js';
import { collection, feature, folderOf, holds, lines, refusalOf } from './support.js';

const read = (content, hints?) => readTracks([scratchFile('walk', content)], hints);
const fixesOf = ({ times, x, y }) => [...times].map((time, i) => [time, x[i], y[i]]);

describe('simulators', () => {
  test('any course gives the same fixes in BonnMotion and in ns-2', () => {
    // Along an axis, so that speeds and arrivals are exact.
    const leg = fc.record({ axis: fc.constantFrom(1, 2), speed: fc.constantFrom(-8, -1, 0, 2), seconds: fc.nat(90) });
    return holds(
      fc.asyncProperty(fc.array(leg, { minLength: 1 }), fc.boolean(), async (legs, withHeight) => {
        const waypoints = [[0, 1000, 2000]];
        const orders = legs.map(({ axis, speed, seconds }) => {
          const from = waypoints.at(-1);
          const to = from.with(0, from[0] + seconds + 1).with(axis, from[axis] + speed * (seconds + 1));
          waypoints.push(to);
          return `$ns_ at ${from[0]} "$node_(0) setdest ${to[1]} ${to[2]} ${Math.abs(speed)}"`;
        });
        const last = `$ns_ at ${waypoints.at(-1)[0]} "$node_(0) setdest 0 0 0"`;
        const [ns2] = await read(lines(...orders, last, '$node_(0) set X_ 1000', '$node_(0) set Y_ 2000'));
        const line = waypoints.flatMap((point) => (withHeight ? [...point, 0] : point)).join(' ');
        const [bonn] = await read(lines(withHeight ? '#3D' : '', line));
        expect([ns2.provenance.format, bonn.provenance.format]).toEqual(['ns2', 'bonnmotion']);
        expect(fixesOf(ns2)).toEqual(fixesOf(bonn));
        expect(fixesOf(bonn)).toEqual(expect.arrayContaining(waypoints));
        const steps = [...bonn.x.keys()]
          .slice(1)
          .map((i) => Math.hypot(bonn.x[i] - bonn.x[i - 1], bonn.y[i] - bonn.y[i - 1]));
        expect(Math.max(...steps)).toBeLessThan(8.001);
      }),
      30,
    );
  });

  test('in ns-2 a new order takes over on the way, and a timed "set" is a jump', async () => {
    const [walker, jumper] = await read(
      lines(
        '# nodes: 2',
        ...[0, 1].flatMap((node) => ['X_ 200', 'Y_ 0', 'Z_ 0'].map((value) => `$node_(${node}) set ${value}`)),
        ...Array(20).fill('$ns_ at 1.0 "$god_ set-dist 0 1 1"'),
        '$ns_ at 0.0 "$node_(0) setdest 900.0 0.0 5.0"',
        '$ns_ at 2.0 "$node_(0) setdest 210.0 5.0 5.0"',
        '$ns_ at 2.0 "$node_(1) set X_ 50"',
        '$ns_ at 2.0 "$node_(1) set Y_ 60"',
      ),
    );
    expect(fixesOf(walker).join(' ')).toBe('0,200,0 1,205,0 2,210,0 3,210,5');
    expect(fixesOf(jumper).join(' ')).toBe('0,200,0 2,200,0 2,50,60');
    expect(walker.provenance.skipped).toEqual([]);
  });

  test('a BonnMotion line may be long, its settings are passed over, and files keep their nodes apart', async () => {
    const line = Array.from({ length: 20_000 }, (_, step) => `${step}.0 ${300 + (step % 2)}.25 400.125`).join(' ');
    const tracks = await readTracks([
      folderOf({ 'a.movements': line, 'a.params': 'nn=1', 'b.movements': '0 1 2 1 3 4' }),
    ]);
    expect(tracks.map(({ name, times }) => `${name} ${times.length}`)).toEqual(['a#0 20000', 'b#0 2']);
  });

  test("any of the ONE's samples are read as they stand", () => {
    const metres = fc.integer({ min: 200, max: 9000 });
    return holds(
      fc.asyncProperty(fc.array(fc.tuple(metres, metres), { minLength: 1 }), fc.boolean(), async (points, hasZ) => {
        const rows = points.flatMap(([x, y], step) => [`${step} p1 ${x} ${y}`, `${step} 2 ${y} ${x}`]);
        const [first, second] = await read(lines(`0 ${points.length} 200 9000 200 9000${hasZ ? ' 0 0' : ''}`, ...rows));
        expect([first.name, second.name, first.provenance.format]).toEqual(['p1', '2', 'one']);
        expect(fixesOf(first)).toEqual(points.map((point, step) => [step, ...point]));
      }),
      20,
    );
  });

  test.each([
    ['a node with no start', '$ns_ at 1 "$node_(3) setdest 5 5 1"', /walk:1: node 3 has no "set X_"/],
    ['a table of six numbers', lines('1 2 3 4 5 6', '2 2 3 4 5 6'), /not a mobility trace/],
    ['a course of centuries', '0 0 0 1e10 500 500', /more than 20000000 fixes/],
  ])('refuses %s', async (_, content, message) => {
    expect((await refusalOf(read(content))).message).toMatch(message);
  });
});

describe('GPX', () => {
  const point = ([time, lat, lon]) => `<trkpt lon="${lon}" lat="${lat}"><ele>3</ele><time>${time}</time></trkpt>`;
  const track = (...segments) =>
    `<trk>${segments.map((points) => `<trkseg>${points.map(point).join('\n')}</trkseg>`).join('')}</trk>`;
  const gpx = (body, encoding = 'UTF-8') =>
    `<?xml version="1.0" encoding="${encoding}"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">${body}</gpx>`;
  const fix = ['2026-03-14T09:00:00', 59.3, 18.1];

  test('any track equals its CSV, in any --timezone', () => {
    const offsets = fc.array(fc.tuple(fc.nat(999), fc.nat(999)), { minLength: 2, maxLength: 9 });
    return holds(
      fc.asyncProperty(offsets, async (steps) => {
        const fixes = steps.map(([north, east], i) => [`2026-03-14T09:0${i}:00`, 59 + north / 1e5, 18 + east / 1e5]);
        const tracks = await read(gpx(track(fixes.slice(0, 1), fixes.slice(1))), { timezone: '+05:00' });
        expect(tracks.map(fixesOf)).toEqual((await read(lines('time,lat,lon', ...fixes))).map(fixesOf));
      }),
      15,
    );
  });

  test('each track is a client, and a declared encoding is followed', async () => {
    const body = `<metadata><name>\xb9\xbf\xc1\xf1</name></metadata>${track([fix])}${track([fix])}`;
    const tracks = await read(Buffer.from(gpx(body, 'GBK'), 'latin1'));
    expect(tracks.map(({ name }) => name)).toEqual(['walk#1', 'walk#2']);
  });

  test.each([
    ['a route', gpx('<rte><rtept lat="1" lon="2"/></rte>'), /no track points/],
    ['no times', gpx('<trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk>'), /the point has no time/],
    ['a cut file', gpx(track([fix])).slice(0, -20), /not GPX/],
    ['entities', `<!DOCTYPE gpx [<!ENTITY a "b">]><gpx></gpx>`, /entities are not allowed/],
    ['deep nesting', gpx(`${'<a>'.repeat(40)}${'</a>'.repeat(40)}`), /nested more than 32 deep/],
  ])('refuses %s', async (_, content, message) => {
    expect((await refusalOf(read(content))).message).toMatch(message);
  });
});

test('tracks come as JSON Lines, or bare in any order of columns', async () => {
  const expected = [[[5, 300, 400]]];
  expect((await read('{"t":5,"x":300,"y":400}')).map(fixesOf)).toEqual(expected);
  expect((await read('300 400 a 5', { columns: 'x,y,client,time' })).map(fixesOf)).toEqual(expected);
});

test('GeoJSON may have a fence, a comment, a trailing comma and padding in its names', async () => {
  const text = collection(feature('Point', [18, 59], { name: 'P\0' })).replace(/\}$/, ',}');
  const [{ name }] = await readAccessPoints(scratchFile('aps', `\`\`\`json\n// the list\n${text}\n\`\`\`\n`));
  expect(name).toBe('P');
});

test('half a position in a list is refused', async () => {
  const { message } = await refusalOf(readAccessPoints(scratchFile('aps', lines('ap,lat,lon', 'P,n/a,18'))));
  expect(message).toMatch(/aps:2: the position lacks one of its two numbers/);
});
