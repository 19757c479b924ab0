import { badOption } from '../../common/errors.js';
import type { Random } from '../../common/random.js';
import { checkCounts, checkPositive } from '../checks.js';
import { checkRowCount } from '../input/limits.js';
import { resample, stepTimes } from './resample.js';
import type { Track } from './track.js';

export interface LoopOptions {
  clients: number;
  /** Seconds. */
  duration: number;
  /** How many times as fast as recorded. */
  speed: number;
  random: Random;
  /** Seconds between fixes. By default the recorded fixes are kept. */
  step?: number;
}

/**
 * Client i walks track i mod n from a random point, from time 0 to `duration`.
 * A track is played forwards and backwards in turn, since starting it again would be a jump.
 */
export function loopTracks(tracks: readonly Track[], options: LoopOptions): Track[] {
  const { clients, duration, speed, random, step } = options;
  checkCounts({ clients });
  checkPositive({ duration, speed, ...(step !== undefined && { step }) });
  if (tracks.length === 0 || tracks.some(({ times }) => times.length === 0)) {
    throw badOption('looping needs at least one track, and a fix in each');
  }
  if (step !== undefined) checkRowCount((clients * duration) / step);
  return Array.from({ length: clients }, (_, client) => {
    const track = tracks[client % tracks.length];
    const span = track.times[track.times.length - 1] - track.times[0];
    if (span > 0) checkRowCount((clients * track.times.length * duration * speed) / span);
    const course = unfold(track, random() * 2 * span, speed, duration);
    const times =
      step === undefined
        ? Float64Array.from([0, ...course.times.filter((time) => time > 0 && time < duration), duration])
        : stepTimes(duration, step);
    const provenance = track.provenance && { provenance: { ...track.provenance, wallClock: false } };
    return { name: `${track.name}#${client}`, ...resample(course, times), ...provenance };
  });
}

/** The fixes met on the way back and forth, timed so that `offset` recorded seconds have passed at time 0. */
function unfold({ times, x, y }: Track, offset: number, speed: number, duration: number) {
  const course = { times: [-offset / speed], x: [x[0]], y: [y[0]] };
  const last = times.length - 1;
  if (times[last] === times[0]) return course;
  for (let i = 0, direction = 1, walked = 0; walked - offset < duration * speed; i += direction) {
    if (i + direction < 0 || i + direction > last) direction = -direction;
    walked += Math.abs(times[i + direction] - times[i]);
    course.times.push((walked - offset) / speed);
    course.x.push(x[i + direction]);
    course.y.push(y[i + direction]);
  }
  return course;
}
