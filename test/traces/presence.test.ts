import { expect, test } from 'vitest';
import { TraceCursor } from '../../traces/trace-cursor.js';
import { traceOf } from '../support/traces.js';

function story(rows) {
  const trace = traceOf(rows);
  const lines = [];
  const tell =
    (what) =>
    (_client, ...rest) =>
      lines.push([what, ...rest.slice(0, -1).map((edge) => trace.accessPoints[edge].name), rest.at(-1)].join(' '));
  new TraceCursor(
    trace,
    100,
    Object.fromEntries(['joined', 'handedOver', 'stayed', 'left'].map((what) => [what, tell(what)])),
  ).playAll();
  return lines;
}

test('a move at the very end of the gap is a handover, and one after it is not', () => {
  expect(
    story([
      [0, 'a', 'A'],
      [100, 'a', 'B'],
      [201, 'a', 'A'],
    ]),
  ).toEqual(['joined A 0', 'handedOver A B 100', 'left B 200', 'joined A 201', 'left A 301']);
});

test('an event at the same edge prolongs the stay', () => {
  expect(
    story([
      [0, 'a', 'A'],
      [90, 'a', 'A'],
      [180, 'a', 'B'],
    ]).slice(1, 3),
  ).toEqual(['stayed A 90', 'handedOver A B 180']);
});

test('a disconnection ends presence, but turning up elsewhere soon after is still a handover', () => {
  expect(
    story([
      [0, 'a', 'A'],
      [5, 'a', 'OFF'],
      [6, 'a', 'OFF'],
      [7, 'a', 'B'],
      [8, 'a', 'OFF'],
      [9, 'a', 'B'],
    ]).slice(1, 5),
  ).toEqual(['left A 5', 'handedOver A B 7', 'left B 8', 'joined B 9']);
});

test('events at equal times keep their order', () => {
  expect(
    story([
      [0, 'a', 'A'],
      [0, 'a', 'C'],
      [0, 'a', 'B'],
    ]).slice(1, 3),
  ).toEqual(['handedOver A C 0', 'handedOver C B 0']);
});
