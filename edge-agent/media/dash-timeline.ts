import { type ManifestSource, wholeNumber } from './manifest-source.js';
import { lastWhere } from './rendition.js';
import { childrenNamed, type XmlElement } from './xml.js';

/** Seconds of presentation time. */
export interface PeriodSpan {
  start: number;
  /** Undefined while the period is open. */
  seconds?: number;
  isLast: boolean;
}

/** One segment's place; `time` and `duration` are in the timescale's ticks. */
export interface Slot {
  number: bigint;
  time: bigint;
  duration: bigint;
  inferred?: boolean;
}

/** Equal segments, back to back. */
interface Run extends Slot {
  count: bigint;
}

const ENDLESS = 2n ** 64n;
const MICROSECONDS = 1_000_000n;

/** The numbers and times of a representation's segments in one period. Repeats are never expanded. */
export class Timeline {
  private readonly runs: Run[] = [];
  private readonly timescale: bigint;
  private readonly offset: bigint;

  /** `attributes` are those of the SegmentTemplate or SegmentList, and `element` is its SegmentTimeline. */
  constructor(
    attributes: XmlElement['attributes'],
    element: XmlElement | undefined,
    private readonly period: PeriodSpan,
    source: ManifestSource,
  ) {
    this.timescale = aboveZero(attributes.timescale ?? '1', 'timescale');
    this.offset = wholeNumber(attributes.presentationTimeOffset ?? '0', 'presentationTimeOffset');
    const number = wholeNumber(attributes.startNumber ?? '1', 'startNumber');
    if (element) this.addEntries(childrenNamed(element, 'S'), number, source);
    else if (attributes.duration === undefined) {
      // With neither a duration nor a timeline, one segment fills the period.
      this.runs.push({ number, time: this.offset, duration: this.ticks(period.seconds ?? 1) || 1n, count: 1n });
    } else {
      const duration = aboveZero(attributes.duration, 'duration');
      this.runs.push({ number, time: this.offset, duration, count: ENDLESS });
    }
    if (period.seconds !== undefined) {
      const end = this.offset + this.ticks(period.seconds);
      // Packagers round the presentation's duration down, which must not lose a last short segment that they list.
      const slack = period.isLast ? this.ticks(1) : 0n;
      this.cut((run) => countUntil(run.count === ENDLESS ? end : end + slack, run));
    }
    if (attributes.endNumber !== undefined) {
      const last = wholeNumber(attributes.endNumber, 'endNumber');
      this.cut((run) => last - run.number + 1n);
    }
  }

  /** The length of the newest segments. */
  get segmentSeconds(): number | undefined {
    const last = this.runs.at(-1);
    return last && this.secondsOf(last);
  }

  /**
   * Lets a live timeline go on past its last entry. The next segment starts where that one ends, but its length is
   * not known, so where names hold times only one can be told.
   */
  extend(namesHoldTimes: boolean): void {
    const last = this.runs.at(-1);
    if (!last || last.count === ENDLESS) return;
    const next = { ...slotIn(last, last.count), count: namesHoldTimes ? 1n : ENDLESS, inferred: true };
    const { seconds = Number.POSITIVE_INFINITY } = this.period;
    if (Number.isFinite(seconds)) next.count = least(next.count, countUntil(this.offset + this.ticks(seconds), next));
    if (next.count > 0n) this.runs.push(next);
  }

  first(): Slot | undefined {
    return this.runs[0];
  }

  withNumber(number: bigint): Slot | undefined {
    const run = lastWhere(this.runs, (candidate) => candidate.number <= number);
    return run && number - run.number < run.count ? slotIn(run, number - run.number) : undefined;
  }

  covering(time: bigint): Slot | undefined {
    const run = lastWhere(this.runs, (candidate) => candidate.time <= time);
    if (!run) return undefined;
    const index = (time - run.time) / run.duration;
    return index < run.count ? slotIn(run, index) : undefined;
  }

  coveringMoment(seconds: number): Slot | undefined {
    return Number.isFinite(seconds) ? this.covering(this.offset + this.ticks(seconds - this.period.start)) : undefined;
  }

  after({ number }: Slot): Slot | undefined {
    return this.withNumber(number + 1n) ?? this.runs.find((run) => run.number > number);
  }

  secondsOf({ duration }: Slot): number {
    return Number(duration) / Number(this.timescale);
  }

  startOf({ time }: Slot): number {
    return this.period.start + Number(time - this.offset) / Number(this.timescale);
  }

  private ticks(seconds: number): bigint {
    return (BigInt(Math.round(seconds * Number(MICROSECONDS))) * this.timescale) / MICROSECONDS;
  }

  private addEntries(entries: XmlElement[], firstNumber: bigint, source: ManifestSource): void {
    let next = { number: firstNumber, time: 0n };
    for (const [index, { attributes }] of entries.entries()) {
      source.count();
      const { t, n, d, r = '0' } = attributes;
      const run: Run = {
        number: n === undefined ? next.number : wholeNumber(n, 'S@n'),
        time: t === undefined ? next.time : wholeNumber(t, 'S@t'),
        duration: aboveZero(d, 'S@d'),
        count: ENDLESS,
      };
      // A negative count repeats up to the next entry, or else to the end of the period.
      if (!/^-0*[1-9]\d*$/.test(r)) run.count = wholeNumber(r, 'S@r') + 1n;
      else if (entries[index + 1]) {
        run.count = countUntil(wholeNumber(entries[index + 1].attributes.t, 'S@t after a negative S@r'), run);
      }
      if (run.count <= 0n) continue;
      const previous = this.runs.at(-1);
      if (previous && (run.number < next.number || run.time <= next.time - previous.duration)) {
        throw new Error('a SegmentTimeline must not go backwards');
      }
      this.runs.push(run);
      next = slotIn(run, run.count);
    }
  }

  private cut(allowedIn: (run: Run) => bigint): void {
    for (const run of this.runs) run.count = least(run.count, allowedIn(run));
    this.runs.length = this.runs.findLastIndex(({ count }) => count > 0n) + 1;
  }
}

function slotIn({ number, time, duration, inferred }: Run, index: bigint): Slot {
  return { number: number + index, time: time + index * duration, duration, inferred };
}

/** How many segments of a run start before `end`. */
function countUntil(end: bigint, { time, duration }: Slot): bigint {
  return (end - time + duration - 1n) / duration;
}

function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

function aboveZero(text: string | undefined, what: string): bigint {
  const value = wholeNumber(text, what);
  if (value === 0n) throw new Error(`${what} must be above zero`);
  return value;
}
