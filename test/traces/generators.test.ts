import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../common/random.js';
import { syntheticCampus } from '../../traces/generators/campus.js';
import { randomWaypoint } from '../../traces/generators/random-waypoint.js';
import { Zipf } from '../../traces/generators/zipf.js';
import { summariseTrace } from '../../traces/summary.js';
import { holds, rowsOf } from './support.js';

/** Each client's rows as `{ time, place, x, y }`, where `place` is undefined at a disconnection. */
function byClient({ clientNames, clients, times, places, accessPoints, positions }) {
  const rows = clientNames.map(() => []);
  times.forEach((time, i) => {
    rows[clients[i]].push({ time, place: accessPoints[places[i]], x: positions?.x[i], y: positions?.y[i] });
  });
  return rows;
}

const pairsOf = (rows) => rows.slice(1).map((to, i) => [rows[i], to]);

describe('Zipf', () => {
  test('gives the workload on which replay is compared with Icarus', () => {
    const zipf = new Zipf(10_000, 0.8);
    const random = seededRandom(1);
    const ranks = Array.from({ length: 500_000 }, () => {
      const [, content] = [random(), random()];
      return zipf.rank(content);
    });
    expect(ranks.slice(0, 5)).toEqual([1, 9212, 82, 2536, 9780]);
    expect(ranks.reduce((sum, rank) => sum + rank)).toBe(966_845_621);
  });

  test('agrees with a plain search, also at the ends of slices', () => {
    const shape = [fc.integer({ min: 1, max: 70 }), fc.constantFrom(0, 0.8, 1, 3), fc.nat(5)];
    holds(
      fc.property(...shape, (count, alpha, shift) => {
        const zipf = new Zipf(count, alpha, shift);
        let total = 0;
        const sums = Array.from({ length: count }, (_, i) => (total += (i + 1 + shift) ** -alpha));
        const draws = Array.from({ length: 128 }, (_, i) => [i / 128, (i + 1) / 128 - 2 ** -32]).flat();
        expect(draws.map((u) => zipf.rank(u))).toEqual(draws.map((u) => sums.findIndex((sum) => sum > u * total) + 1));
      }),
    );
  });

  test('refuses impossible parameters', () => {
    expect(() => new Zipf(0, 1)).toThrow(/number of objects/);
    expect(() => new Zipf(10, -1)).toThrow(/exponent/);
  });
});

describe('random waypoint', () => {
  const options = { clients: 5, duration: 2000, seed: 1, width: 400, height: 200, maxSpeed: 3, grid: 100 };

  test('stays within its area and speed, and says it is synthetic', () => {
    const trace = randomWaypoint(options);
    expect(summariseTrace(trace, 3600)).toMatchObject({ synthetic: true, events: 5 * 401, accessPoints: 8, end: 2000 });
    const steps = byClient(trace).flatMap(pairsOf);
    expect(steps.filter(([{ x, y }]) => x < 0 || x >= 400 || y < 0 || y >= 200)).toEqual([]);
    const metres = steps.map(([from, to]) => Math.hypot(to.x - from.x, to.y - from.y));
    expect(Math.max(...metres)).toBeLessThanOrEqual(3 * 5);
    expect(metres.filter((length) => length === 0).length).toBeGreaterThan(50);
  });

  test('is fixed by its seed', () => {
    expect(rowsOf(randomWaypoint(options))).toEqual(rowsOf(randomWaypoint(options)));
    expect(rowsOf(randomWaypoint({ ...options, seed: 2 }))).not.toEqual(rowsOf(randomWaypoint(options)));
  });

  test('refuses impossible parameters', () => {
    expect(() => randomWaypoint({ ...options, minSpeed: 4 })).toThrow(/below minSpeed/);
    expect(() => randomWaypoint({ ...options, duration: 1e12 })).toThrow(/at most/);
  });
});

describe('synthetic campus', () => {
  const trace = syntheticCampus({ seed: 1 });
  const days = byClient(trace);
  const moves = days.flatMap(pairsOf).filter(([, to]) => to.place);

  test('is fixed by its seed, and says it is synthetic', () => {
    const summary = summariseTrace(trace, 3600);
    expect(summary).toMatchObject({ synthetic: true, wallClock: true, clients: 200, groups: 12 });
    expect(summary.positioned).toBe(summary.accessPoints);
    expect(rowsOf(syntheticCampus({ seed: 1 }))).toEqual(rowsOf(trace));
    expect(syntheticCampus({ seed: 2 }).events).not.toBe(trace.events);
  });

  test('people come and go outdoors, and change buildings on foot by the paths', () => {
    for (const rows of days) {
      expect([rows[0].place.floor, rows.at(-2).place.floor, rows.at(-1).place]).toEqual([
        undefined,
        undefined,
        undefined,
      ]);
    }
    const walks = moves.filter(([from, to]) => from.place.group !== to.place.group);
    expect(walks.length).toBeGreaterThan(1000);
    for (const [from, to] of walks) {
      const [a, b] = [from.place.position, to.place.position];
      expect(from.place.name + to.place.name).toMatch(/Outdoor.*Outdoor$/);
      expect(Math.hypot(a.x - b.x, a.y - b.y) / (to.time - from.time)).toBeLessThan(2);
    }
  });

  test('a device at rest repeats about every 30 minutes, and sometimes flips and returns', () => {
    expect(Math.max(...moves.map(([from, to]) => to.time - from.time))).toBeLessThan(33 * 60);
    expect(moves.filter(([from, to]) => from.place === to.place).length).toBeGreaterThan(200);
    const flipsBack = (row, i, rows) => i > 1 && row.place === rows[i - 2].place && row.time - rows[i - 1].time <= 60;
    expect(days.flatMap((rows) => rows.filter(flipsBack)).length).toBeGreaterThan(200);
  });

  test('most have lunch in the canteen, and a cohort shares its classes', () => {
    const midnight = trace.times[0] - (trace.times[0] % 86_400);
    const placesAt = (hour) => days.map((rows) => rows.findLast(({ time }) => time <= midnight + hour * 3600)?.place);
    expect(placesAt(12.6).filter((place) => place?.group === 'Canteen').length).toBeGreaterThan(130);
    const cohort = placesAt(11.6).filter((_, client) => trace.clientNames[client].startsWith('cohort1-'));
    expect(new Set(cohort.map(({ group }) => group)).size).toBeLessThanOrEqual(2);
  });

  test('works at any size, on weekdays only', () => {
    const count = (max) => fc.integer({ min: 1, max });
    holds(
      fc.property(fc.nat(), count(25), count(30), count(7), (seed, clients, buildings, days) => {
        const { times, clientNames } = syntheticCampus({ seed, clients, buildings, days });
        const dates = [...new Set(times.map((time) => Math.floor(time / 86_400)))];
        expect([clientNames.length, dates.length]).toEqual([clients, days]);
        expect(dates.filter((date) => new Date(date * 86_400_000).getUTCDay() % 6 === 0)).toEqual([]);
      }),
      25,
    );
    expect(() => syntheticCampus({ seed: 1, buildings: 0 })).toThrow(/buildings must be a whole number/);
  });
});
