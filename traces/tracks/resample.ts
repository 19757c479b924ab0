import type { Track } from './track.js';

/** Corners joined by straight lines, in time order. */
export interface Course {
  times: number[];
  x: number[];
  y: number[];
}

/** 0, `step`, 2 `step` and so on, ending with `duration` itself. */
export function stepTimes(duration: number, step: number): Float64Array {
  // Rounding in the division must not add a step of no length.
  const steps = Math.max(1, Math.ceil(duration / step - 1e-9));
  return Float64Array.from({ length: steps + 1 }, (_, i) => (i === steps ? duration : i * step));
}

/** The positions on a course at rising `times`, none before its start. After its end it stands still. */
export function resample(course: Course, times: Float64Array): Pick<Track, 'times' | 'x' | 'y'> {
  const x = new Float64Array(times.length);
  const y = new Float64Array(times.length);
  const last = course.times.length - 1;
  for (let i = 0, from = 0; i < times.length; i++) {
    while (from < last && course.times[from + 1] <= times[i]) from++;
    const to = Math.min(from + 1, last);
    const share = to === from ? 0 : (times[i] - course.times[from]) / (course.times[to] - course.times[from]);
    x[i] = course.x[from] + share * (course.x[to] - course.x[from]);
    y[i] = course.y[from] + share * (course.y[to] - course.y[from]);
  }
  return { times, x, y };
}
