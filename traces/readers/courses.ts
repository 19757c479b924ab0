import type { Fixes } from '../format.js';
import { LIMITS, limitExceeded } from '../input/limits.js';
import type { Source } from '../input/source.js';
import type { Course } from '../tracks/resample.js';

const METRES_BETWEEN_FIXES = 5;
const SECONDS_BETWEEN_FIXES = { least: 1, most: 60 };

/** Into how many steps the leg that ends at a waypoint is cut. */
function stepsTo({ times, x, y }: Course, to: number): number {
  if (to === 0) return 1;
  const seconds = times[to] - times[to - 1];
  const byDistance = Math.hypot(x[to] - x[to - 1], y[to] - y[to - 1]) / METRES_BETWEEN_FIXES;
  const { least, most } = SECONDS_BETWEEN_FIXES;
  return Math.ceil(Math.max(1, seconds / most, Math.min(byDistance, seconds / least)));
}

/** Fixes along the straight legs of a simulator's courses, so that a node is seen in the cells that it crosses. */
export function fixesAlong(courses: Map<string, Course>, { file, findings }: Source, rowsRead: number): Fixes {
  let length = 0;
  for (const course of courses.values()) for (const to of course.times.keys()) length += stepsTo(course, to);
  if (!(length <= LIMITS.derivedRows)) {
    throw limitExceeded(`the courses are too long: they make more than ${LIMITS.derivedRows} fixes`, { file });
  }
  const [times, x, y] = [0, 1, 2].map(() => new Float64Array(length));
  const clients = new Int32Array(length);
  let row = 0;
  for (const [client, course] of [...courses.values()].entries()) {
    for (const to of course.times.keys()) {
      const steps = stepsTo(course, to);
      const before = (values: number[], left: number) =>
        left === 0 ? values[to] : values[to] - ((values[to] - values[to - 1]) * left) / steps;
      for (let left = steps - 1; left >= 0; left--, row++) {
        times[row] = before(course.times, left);
        x[row] = before(course.x, left);
        y[row] = before(course.y, left);
        clients[row] = client;
      }
    }
  }
  findings.detect('rows', `waypoints, with a fix about every ${METRES_BETWEEN_FIXES} m between them`);
  const clientNames = [...courses.keys()];
  return { type: 'fixes', times, clients, clientNames, x, y, degrees: false, wallClock: false, rowsRead };
}
