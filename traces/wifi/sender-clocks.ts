import { boundedMap } from './bounded-map.js';
import type { WifiEvent } from './wifi-event.js';

const MAX_CLOCKS = 20_000;
/** Stamps often have whole seconds, so each of two clocks can place an event up to a second off. */
const TOLERANCE_SECONDS = 2;
/** Seconds a second; several times what a quartz clock loses. */
const DRIFT = 2e-4;
/** A backlog arrives in a burst. A lag that stays the same for this long is a clock that was set back. */
const STEADY = { events: 3, seconds: 30 };
/** An access point, its controller, their accounting and the receiver. */
const MAX_MARKS = 4;
const HOUR = 3600;
const DAY = 86_400;

/** One sender's clock, until it is set back. */
interface Clock {
  /** The least that arrival has been ahead of the stamp: the skew, plus the quickest delivery. */
  offset: number;
  heardAt: number;
  lagging?: { lag: number; since: number; events: number };
}

/** When an event happened. */
export interface Moment {
  /** On the receiver's clock. */
  time: number;
  clock?: Clock;
  /** On `clock`, or with none the same as `time`. */
  stamp: number;
}

/** Whether `first` is known to be the earlier. */
export function isBefore(first: Moment, second: Moment): boolean {
  return first.clock === second.clock ? first.stamp < second.stamp : first.time < second.time - TOLERANCE_SECONDS;
}

/** The latest moment on each of the clocks that told of something. On its own clock, an event can be ordered exactly. */
export type Marks = readonly Moment[];

export const precedes = (moment: Moment, marks: Marks) => marks.some((mark) => isBefore(moment, mark));
export const follows = (moment: Moment, marks: Marks) => marks.every((mark) => isBefore(mark, moment));

export function withMark(marks: Marks, moment: Moment): Marks {
  if (precedes(moment, marks)) return marks;
  return [moment, ...marks.filter(({ clock }) => clock !== moment.clock)].slice(0, MAX_MARKS);
}

/** Learns how far off each sender's clock is, and so tells a late message from a wrong clock. */
export class SenderClocks {
  private readonly clocks = boundedMap<Clock>(MAX_CLOCKS);

  momentOf(arrival: number, stamp: WifiEvent['stamp']): Moment {
    if (!stamp) return { time: arrival, stamp: arrival };
    const offset = arrival - stamp.time;
    let clock = this.clocks.get(stamp.clock);
    if (!clock || wasSetBack(clock, offset - clock.offset, arrival)) {
      clock = { offset, heardAt: arrival };
      this.clocks.set(stamp.clock, clock);
    }
    clock.offset = Math.min(offset, clock.offset + DRIFT * Math.max(0, arrival - clock.heardAt));
    clock.heardAt = Math.max(arrival, clock.heardAt);
    return { time: stamp.time + clock.offset, clock, stamp: stamp.time };
  }
}

function wasSetBack(clock: Clock, lag: number, arrival: number): boolean {
  // The end of summer time, or a restart with no battery-backed clock.
  if (Math.abs(lag - HOUR) <= TOLERANCE_SECONDS || lag > DAY) return true;
  if (lag <= TOLERANCE_SECONDS) {
    clock.lagging = undefined;
    return false;
  }
  if (!clock.lagging || Math.abs(lag - clock.lagging.lag) > TOLERANCE_SECONDS) {
    clock.lagging = { lag, since: arrival, events: 0 };
  }
  return ++clock.lagging.events >= STEADY.events && arrival - clock.lagging.since >= STEADY.seconds;
}
