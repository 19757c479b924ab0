import { badOption } from '../../common/errors.js';
import { randomFor } from '../../common/random.js';
import { checkCounts, checkNotNegative, checkPositive } from '../checks.js';
import { checkRowCount } from '../input/limits.js';
import type { MobilityTrace } from '../mobility-trace.js';
import { type Course, resample, stepTimes } from '../tracks/resample.js';
import { tracksToTrace } from '../tracks/tracks-to-trace.js';

/** In metres and seconds. */
export interface RandomWaypointOptions {
  clients: number;
  duration: number;
  seed: number;
  width?: number;
  height?: number;
  minSpeed?: number;
  maxSpeed?: number;
  /** The longest wait at a waypoint; each wait is uniform from 0 to this. */
  pause?: number;
  /** The time between fixes. */
  step?: number;
  /** The side of an access point's cell. */
  grid?: number;
}

/** Johnson and Maltz's model: walk straight to a random point at a random speed, wait, and go on. */
export function randomWaypoint(options: RandomWaypointOptions): MobilityTrace {
  const { clients, duration, seed, width = 1000, height = 1000, pause = 60, step = 5, grid = 200 } = options;
  const { minSpeed = Math.min(0.5, options.maxSpeed ?? 0.5), maxSpeed = Math.max(2, minSpeed) } = options;
  checkCounts({ clients });
  // With a lowest speed of zero, clients would end up caught on ever slower legs.
  checkPositive({ duration, width, height, minSpeed, maxSpeed, step });
  checkNotNegative({ pause });
  if (maxSpeed < minSpeed) throw badOption(`maxSpeed (${maxSpeed}) must not be below minSpeed (${minSpeed})`);
  const shortLeg = Math.max(width, height) / 3 / maxSpeed + pause / 2;
  checkRowCount((clients * duration) / Math.min(step, shortLeg));

  const times = stepTimes(duration, step);
  const provenance = { skipped: [], wallClock: false, synthetic: true, format: 'random-waypoint' };
  const tracks = Array.from({ length: clients }, (_, client) => {
    const name = `client-${client + 1}`;
    const random = randomFor(seed, name);
    let here = { x: random() * width, y: random() * height };
    const course: Course = { times: [0], x: [here.x], y: [here.y] };
    for (let time = 0; time < duration; ) {
      const next = { x: random() * width, y: random() * height };
      const speed = minSpeed + random() * (maxSpeed - minSpeed);
      const arrival = time + Math.hypot(next.x - here.x, next.y - here.y) / speed;
      time = arrival + random() * pause;
      here = next;
      course.times.push(arrival, time);
      course.x.push(here.x, here.x);
      course.y.push(here.y, here.y);
    }
    return { name, ...resample(course, times), provenance };
  });
  return tracksToTrace(tracks, { grid });
}
