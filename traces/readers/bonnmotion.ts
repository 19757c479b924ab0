import type { Fixes, Format } from '../format.js';
import type { SkipCounter } from '../input/faults.js';
import { LIMITS } from '../input/limits.js';
import { parseSmallNumber } from '../input/numbers.js';
import type { Source } from '../input/source.js';
import type { Course } from '../tracks/resample.js';
import { fixesAlong } from './courses.js';

const numbersOf = (line: string) => line.trim().split(/\s+/).map(parseSmallNumber);

/** Whether the numbers are waypoints of `stride` values each, in time order. */
function isCourse(numbers: number[], stride: number): boolean {
  const fits = (value: number, i: number) =>
    !Number.isNaN(value) && (i % stride !== 0 || value >= (numbers[i - stride] ?? 0));
  return numbers.length % stride === 0 && numbers.every(fits);
}

export const bonnMotion: Format<'mobility'> = {
  name: 'bonnmotion',
  kind: 'mobility',
  summary: "BonnMotion's .movements: one node a line, as time, x and y (and z) of each waypoint",
  recognise(source) {
    const lines = source.filledSample.map((line) => (/[^-+\d\s.,eE]/.test(line) ? [Number.NaN] : numbersOf(line)));
    // A line that is longer than the sample ends anywhere, so only whole waypoints of either size are kept.
    if (lines.length === 1 && !source.bytes.complete) lines[0].splice(12 * Math.floor((lines[0].length - 1) / 12));
    const isNamed = source.isNamed(bonnMotion.name);
    const stride = (/^#\s*3D/im.test(source.head) ? [4] : [3, 4]).find((size) => {
      // In a table of numbers, the first column would not be 0 in every row.
      const courses = lines.filter((numbers) => isCourse(numbers, size) && (isNamed || numbers[0] === 0));
      const moves = courses.some((numbers) => numbers[numbers.length - size] > numbers[0]);
      return 2 * courses.length > lines.length && (moves || isNamed);
    });
    return stride === undefined ? undefined : (skips) => readCourses(source, skips, stride);
  },
};

async function readCourses(source: Source, skips: SkipCounter, stride: number): Promise<Fixes> {
  const courses = new Map<string, Course>();
  let node = 0;
  await source.eachFilledLine((text, line) => {
    const numbers = numbersOf(text);
    // A title is no node, but a damaged line keeps its number.
    const name = Number.isNaN(numbers[0]) ? '' : String(node++);
    if (!isCourse(numbers, stride)) return skips.skip('not whole waypoints in time order', line, text);
    const [times, x, y] = [0, 1, 2].map((offset) => numbers.filter((_, i) => i % stride === offset));
    courses.set(name, { times, x, y });
  }, LIMITS.courseLineLength);
  return fixesAlong(courses, source, courses.size);
}
