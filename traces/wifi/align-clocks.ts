import type { WifiEvent } from './wifi-event.js';

const MAX_ROUNDS = 8;
/** Lines are a little out of order in any log. */
const SLACK_SECONDS = 0.5;
/** A shift must put this many lines in order, and this share of the sender's, or those lines were merely late. */
const MIN_MENDED = { lines: 3, share: 0.1 };
/** The share of a sender's lines that one shift must leave in order. */
const MIN_FITTING = 0.8;

/** The least and the greatest shift that would leave a line in order. */
type Room = [least: number, greatest: number];

/**
 * Shifts the times of senders whose clocks are off. A collector writes lines as they arrive, so a sender whose lines
 * are always out of order by the same amount has a wrong clock. Logs that were joined end to end are left alone.
 */
export function alignClocks(events: WifiEvent[]): void {
  const clocks = events.map(({ stamp }) => stamp?.clock ?? '');
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const times = events.map(({ time }) => time);
    const inOrder = longestRise(times);
    if (inOrder.every(Boolean)) return;
    const proposals = [...roomsByClock(times, clocks, inOrder)]
      .map(([clock, rooms]) => ({ clock, ...bestShift(rooms) }))
      .filter(({ shift }) => shift !== 0)
      .sort((a, b) => b.mendedShare - a.mendedShare);
    // Two senders that disagree in part would each move towards the other, and pass.
    const shifts = new Map(
      proposals
        .filter(({ mendedShare }, rank) => rank === 0 || mendedShare > 0.5)
        .map(({ clock, shift }) => [clock, shift]),
    );
    if (shifts.size === 0) return;
    for (const [row, event] of events.entries()) event.time += shifts.get(clocks[row]) ?? 0;
  }
}

/** Marks the rows of a longest subsequence in which time never falls. */
function longestRise(times: number[]): Uint8Array {
  const ends: number[] = [];
  const previous = new Int32Array(times.length);
  for (const [row, time] of times.entries()) {
    let low = 0;
    for (let high = ends.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (times[ends[middle]] <= time) low = middle + 1;
      else high = middle;
    }
    previous[row] = low === 0 ? -1 : ends[low - 1];
    ends[low] = row;
  }
  const marks = new Uint8Array(times.length);
  for (let row = ends.at(-1) ?? -1; row >= 0; row = previous[row]) marks[row] = 1;
  return marks;
}

/** For each row, the time of the nearest marked row of another clock, looking back (step 1) or ahead (step -1). */
function nearestOfOthers(times: number[], clocks: string[], marks: Uint8Array, step: 1 | -1): Float64Array {
  const nearest = new Float64Array(times.length);
  let last = -1;
  let lastOfAnother = -1;
  for (let row = step === 1 ? 0 : times.length - 1; row >= 0 && row < times.length; row += step) {
    const other = last >= 0 && clocks[last] === clocks[row] ? lastOfAnother : last;
    nearest[row] = other < 0 ? step * Number.NEGATIVE_INFINITY : times[other];
    if (marks[row]) [last, lastOfAnother] = [row, other];
  }
  return nearest;
}

/** Only the first line of each unbroken run of a sender's lines counts: the rest say nothing new. */
function roomsByClock(times: number[], clocks: string[], marks: Uint8Array): Map<string, Room[]> {
  const before = nearestOfOthers(times, clocks, marks, 1);
  const after = nearestOfOthers(times, clocks, marks, -1);
  const rooms = new Map<string, Room[]>();
  for (const [row, clock] of clocks.entries()) {
    if (clocks[row - 1] === clock) continue;
    const own = rooms.get(clock) ?? [];
    own.push([before[row] - times[row] - SLACK_SECONDS, after[row] - times[row] + SLACK_SECONDS]);
    rooms.set(clock, own);
  }
  return rooms;
}

/** The middle of the range of shifts that suits the most lines; 0 unless it is clearly better than none. */
function bestShift(rooms: Room[]): { shift: number; mendedShare: number } {
  const starts = Float64Array.from(rooms, ([least]) => least).sort();
  const ends = Float64Array.from(rooms, ([, greatest]) => greatest).sort();
  let best = { fitting: 0, range: [0] };
  for (let opened = 0, closed = 0; opened < starts.length; opened++) {
    while (ends[closed] < starts[opened]) closed++;
    const fitting = opened + 1 - closed;
    if (fitting > best.fitting) best = { fitting, range: [starts[opened], ends[closed]].filter(Number.isFinite) };
  }
  const mended = best.fitting - rooms.filter(([least, greatest]) => least <= 0 && greatest >= 0).length;
  const mendedShare = mended / rooms.length;
  const isClear =
    mended >= MIN_MENDED.lines && mendedShare >= MIN_MENDED.share && best.fitting >= MIN_FITTING * rooms.length;
  return { shift: isClear ? (best.range[0] + (best.range[1] ?? best.range[0])) / 2 : 0, mendedShare };
}
