import { expect, test } from 'vitest';
import { skewOf } from '../../traces/popularity.js';
import { profileMovement, profilePlaces } from '../../traces/profile.js';
import { suspicionsOfMobility } from '../../traces/suspicions.js';
import { tracksToTrace } from '../../traces/tracks.js';
import { traceOf } from '../support/traces.js';

const walk = (text) =>
  traceOf(
    text
      .split(', ')
      .map((row) => row.split(' '))
      .map(([time, ...rest]) => [+time, ...rest]),
  );

test('dwell runs from arrival to handover, and ping-pong counts only straight returns', () => {
  const trace = walk('0 a P, 5 a P, 10 a Q, 40 a P, 140 a R, 150 b P, 9000 a Q, 9020 a P');
  expect(profileMovement(trace, 3600)).toEqual({ dwell: { p10: 10, median: 20, p90: 100 }, pingPongShare: 0.25 });
  expect(profilePlaces(trace).busiest.slice(0, 2)).toEqual([
    { name: 'P', events: 5, clients: 2 },
    { name: 'Q', events: 2, clients: 1 },
  ]);
});

test.each([0, 0.6, 1.2])('the exponent %d is found again', (alpha) => {
  const counts = Uint32Array.from({ length: 1000 }, (_, rank) => 1e6 * (1000 - rank) ** -alpha);
  expect(skewOf(counts).zipfAlpha).toBeCloseTo(alpha, 2);
});

test('shares of the busiest and of singles', () => {
  expect(skewOf(Uint32Array.of(1, 6, 0, 2, 1))).toEqual({
    top1Percent: 0.6,
    top10Percent: 0.6,
    singles: 0.5,
    zipfAlpha: null,
  });
});

const many = (count, rowAt) => traceOf(Array.from({ length: count }, (_, row) => rowAt(row)));
const leap = { name: 'w', times: Float64Array.of(0, 1), x: Float64Array.of(0, 500), y: new Float64Array(2) };

test.each([
  [walk('0 a P, 0 a P'), /rows that repeat .*: 1/],
  [walk('0 a P, 0 a Q'), /moves that take no time/],
  [walk('0 a hall, 5 a Hall'), /only in case: 1/],
  [many(20, (row) => [row, `c${row}`, 'P']), /a client of its own/],
  [many(40, (row) => [row, row < 10 ? `c${row}` : 'nat', 'P']), /"nat" has over half/],
  [many(100, (row) => [row + (row < 50 ? 0 : 2e5), 'a', 'P']), /nothing happens from 49 s to 200,050 s/],
  [tracksToTrace([leap], { grid: 100 }), /more than 100 m\/s: 1/],
])('suspicion %#', (trace, suspicion) => {
  expect(suspicionsOfMobility(trace)).toEqual([expect.stringMatching(suspicion)]);
});
