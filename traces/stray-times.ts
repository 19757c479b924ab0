const WEEK = 7 * 86_400;
/** A silence sets rows apart if it lasts over a week, and this many times as long as the rest of the trace so far. */
const SILENCE_FACTOR = 10;
/** Any more rows than this share are a second stretch of recording. */
const MOST_STRAYS = 0.01;

export interface Span {
  start: number;
  end: number;
}

/** The span of ascending times, less the few at either end whose clock was plainly wrong. */
export function mainSpan(sorted: Float64Array): Span {
  const last = sorted.length - 1;
  const most = sorted.length < 5 ? 0 : Math.ceil(sorted.length * MOST_STRAYS);
  let [low, high] = [most, last - most];
  const isBridged = (silence: number) => silence <= Math.max(WEEK, SILENCE_FACTOR * (sorted[high] - sorted[low]));
  while (low > 0 && isBridged(sorted[low] - sorted[low - 1])) low--;
  while (high < last && isBridged(sorted[high + 1] - sorted[high])) high++;
  return { start: sorted[low], end: sorted[high] };
}

export function isAscending(times: Float64Array): boolean {
  for (let row = 1; row < times.length; row++) if (times[row] < times[row - 1]) return false;
  return true;
}

/** Gives each row outside the main span the time of the row before it, in place, and tells which rows those were. */
export function mendStrayTimes(times: Float64Array): { row: number; time: number }[] {
  const { start, end } = mainSpan(isAscending(times) ? times : times.toSorted());
  const strays = [];
  for (let row = 0; row < times.length; row++) {
    if (times[row] >= start && times[row] <= end) continue;
    strays.push({ row, time: times[row] });
    times[row] = row === 0 ? start : times[row - 1];
  }
  return strays;
}

export function showTime(time: number, wallClock: boolean | undefined): string {
  if (!wallClock) return `${time.toLocaleString('en-US')} s`;
  return new Date(1000 * time).toISOString().slice(0, 19).replace('T', ' ');
}

/** `first` tells of the first of them. */
export function strayWarning(count: number, first: string): string {
  return `${count === 1 ? '1 row is' : `${count} rows are`} dated far from all others (${first})`;
}
