import { badOption } from '../../common/errors.js';
import { quote } from './faults.js';
import type { Source } from './source.js';

const DAY = 86_400;
/** Clocks change on a quarter of an hour. */
const SLOT = 900;
/** Rows of any log are this far out of order; a longer step back is the clock's. */
const SLACK = 120;
const FIXED_OFFSET = /^(?:utc|gmt)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?$/i;

/** The offsets, in seconds, that turn a local time into its first and its second occurrence. */
interface Offsets {
  first: number;
  second: number;
  exists: boolean;
}

/** A time zone, by which times written with no offset become instants. */
export class Zone {
  private readonly slots = new Map<number, Offsets>();

  private constructor(
    readonly name: string,
    private readonly offsetAt: (instant: number) => number,
  ) {}

  static async named(name: string): Promise<Zone> {
    const [, sign, hours, minutes = 0] = FIXED_OFFSET.exec(name) ?? [];
    if (sign) return new Zone(name, () => (sign === '-' ? -60 : 60) * (60 * Number(hours) + Number(minutes)));
    try {
      // tzOffset would find an offset in any text that has a sign and two digits.
      new Intl.DateTimeFormat('en-US', { timeZone: name });
    } catch {
      throw badOption(
        `--timezone must be a zone such as Europe/Stockholm or an offset such as +01:00, not ${quote(name)}`,
      );
    }
    const { tzOffset } = await import('@date-fns/tz/tzOffset');
    return new Zone(name, (instant) => 60 * tzOffset(name, new Date(1000 * instant)));
  }

  /** Of a time that occurs twice, the first. */
  instantOf(local: number): number {
    return local - this.offsetsOf(local).first;
  }

  /** Turns the local times of a file's rows into instants, in place, and returns what there is to warn of. */
  convert(times: Float64Array, isLocal: (row: number) => boolean): string[] {
    const repeated: { row: number; shift: number }[] = [];
    let missing = 0;
    for (let row = 0; row < times.length; row++) {
      if (!isLocal(row)) continue;
      const { first, second, exists } = this.offsetsOf(times[row]);
      times[row] -= first;
      if (!exists) missing++;
      else if (first !== second) repeated.push({ row, shift: first - second });
    }
    chooseOccurrences(times, repeated);
    const rowsIn = (count: number, hour: string) =>
      count === 0
        ? []
        : [`${count} of the times ${count === 1 ? 'lies' : 'lie'} in the hour that ${this.name} ${hour}`];
    return [
      ...rowsIn(repeated.length, 'repeats; each is read as the first, unless the order of the rows shows otherwise'),
      ...rowsIn(missing, 'skips; is --timezone right?'),
    ];
  }

  private offsetsOf(local: number): Offsets {
    const slot = Math.floor(local / SLOT);
    let offsets = this.slots.get(slot);
    if (!offsets) {
      const [before, after] = [this.offsetAt(local - DAY), this.offsetAt(local + DAY)];
      const fitting = [before, after].filter((offset) => before === after || this.offsetAt(local - offset) === offset);
      offsets = { first: fitting[0] ?? before, second: fitting.at(-1) ?? before, exists: fitting.length > 0 };
      this.slots.set(slot, offsets);
    }
    return offsets;
  }
}

/** In each unbroken run of rows in a repeated hour, those after the clock's one step back are in its second pass. */
function chooseOccurrences(times: Float64Array, repeated: { row: number; shift: number }[]): void {
  const isNewestFirst = times[0] - times[times.length - 1] > 3600;
  for (let start = 0, end = 1; start < repeated.length; start = end++) {
    while (repeated[end]?.row === repeated[end - 1].row + 1) end++;
    const run = repeated.slice(start, end);
    if (isNewestFirst) run.reverse();
    const stepsBack = [...run.keys()].filter((i) => i > 0 && times[run[i].row] < times[run[i - 1].row] - SLACK);
    if (stepsBack.length === 1) for (const { row, shift } of run.slice(stepsBack[0])) times[row] += shift;
  }
}

/** Whether a log that is otherwise in order goes back by up to an hour on a Sunday night. */
function hasClockChange(times: Float64Array): boolean {
  let found = false;
  for (let row = 1; row < times.length; row++) {
    const step = times[row - 1] - times[row];
    if (step <= SLACK) continue;
    const date = new Date(1000 * times[row]);
    if (step > 3600 || date.getUTCDay() !== 0 || date.getUTCHours() > 3) return false;
    found = true;
  }
  return found;
}

/** Applies the user's zone to a file's times with no offset, in place; without one, says where it is missed. */
export function settleLocalTimes(
  times: Float64Array,
  isLocal: (row: number) => boolean,
  { file, settings: { zone }, findings }: Pick<Source, 'file' | 'settings' | 'findings'>,
): void {
  findings.detect('time zone', zone?.name ?? 'not given, so UTC');
  findings.assumesUtc ||= !zone;
  if (zone) findings.warn(file, ...zone.convert(times, isLocal));
  else if (!times.every((_, row) => isLocal(row))) {
    findings.warn(file, 'only some times have an offset, and the others are read as UTC; give --timezone');
  } else if (hasClockChange(times)) {
    findings.warn(file, 'the time goes back on a Sunday night, as at the end of daylight saving; give --timezone');
  }
}
