import { badOption } from '../../common/errors.js';
import { NONE } from '../../common/ids.js';
import { exponential, type Random, randomFor, randomIndex } from '../../common/random.js';
import { checkCounts } from '../checks.js';
import { checkRowCount } from '../input/limits.js';
import type { MobilityTrace } from '../mobility-trace.js';
import { TraceBuilder } from '../trace-builder.js';
import { CampusMap } from './campus-map.js';

export interface CampusOptions {
  seed: number;
  clients?: number;
  buildings?: number;
  /** Teaching days: weekends are left out. */
  days?: number;
}

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86_400;
const FIRST_MONDAY = Date.UTC(2024, 8, 2) / 1000;
const MAX_BUILDINGS = 1000;
const COHORT_SIZE = 20;
const CLASS_HOURS = [8, 9, 10, 11, 13, 14, 15, 16];
const LUNCH_HOUR = 12;
const STAIRS_SECONDS = 12;
const REPEAT_SECONDS = 30 * MINUTE;
const SECONDS_BETWEEN_PING_PONGS = 90 * MINUTE;
/** No client's day has fewer. */
const ROWS_A_DAY = 10;

/** Be at `place` from about `start` to `end`, in seconds from midnight. */
interface Visit {
  place: number;
  start: number;
  end: number;
}

const pick = <T>(items: readonly T[], random: Random) => items[randomIndex(random, items.length)];
const between = (low: number, high: number, random: Random) => low + random() * (high - low);

/** A made-up campus on which cohorts walk between the classes of a weekly timetable. */
export function syntheticCampus({ seed, clients = 200, buildings = 12, days = 1 }: CampusOptions): MobilityTrace {
  checkCounts({ clients, buildings, days });
  if (buildings > MAX_BUILDINGS) throw badOption(`buildings must be at most ${MAX_BUILDINGS}, not ${buildings}`);
  checkRowCount(clients * days * ROWS_A_DAY);
  const map = new CampusMap(buildings, randomFor(seed, 'campus map'));
  const builder = new TraceBuilder();
  const names: string[] = [];
  for (let cohort = 1; names.length < clients; cohort++) {
    const week = weeklyTimetable(map, randomFor(seed, `timetable ${cohort}`));
    for (let member = 1; member <= COHORT_SIZE && names.length < clients; member++) {
      const client = names.push(`cohort${cohort}-${member}`) - 1;
      const random = randomFor(seed, names[client]);
      const student = new Student(map, random, (time, place) => builder.add(Math.round(time), client, place));
      for (let day = 0; day < days; day++) {
        student.spendDay(FIRST_MONDAY + (day + 2 * Math.floor(day / 5)) * DAY, week[day % 5]);
      }
    }
  }
  const facts = { skipped: [], wallClock: true, synthetic: true, format: 'synthetic-campus' };
  return builder.build(names, map.accessPoints, facts);
}

/** Five days of 45-minute classes that start at a quarter past, half of them in the cohort's own building. */
function weeklyTimetable(map: CampusMap, random: Random): Visit[][] {
  const others = map.buildings.filter((building) => building !== map.canteen && building !== map.library);
  const teaching = others.length > 0 ? others : map.buildings;
  const home = pick(teaching, random);
  return Array.from({ length: 5 }, () =>
    CLASS_HOURS.slice(randomIndex(random, 3), CLASS_HOURS.length - randomIndex(random, 3)).map((hour) => ({
      place: pick((random() < 0.5 ? home : pick(teaching, random)).rooms, random),
      start: hour * HOUR + 15 * MINUTE,
      end: (hour + 1) * HOUR,
    })),
  );
}

/** One client, with habits of its own. */
class Student {
  private readonly gate: number;
  private readonly desk: number;
  private readonly metresPerSecond: number;
  private time = 0;
  private place = NONE;
  private repeatDue = 0;

  constructor(
    private readonly map: CampusMap,
    private readonly random: Random,
    private readonly record: (time: number, place: number) => void,
  ) {
    this.gate = pick(map.gates, random);
    this.desk = pick(map.library.rooms, random);
    this.metresPerSecond = between(1.1, 1.6, random);
  }

  spendDay(midnight: number, classes: Visit[]): void {
    const visits = this.plan(classes);
    this.time = midnight + visits[0].start - between(8, 25, this.random) * MINUTE;
    this.associate(this.gate);
    for (const { place, end } of visits) {
      this.walkTo(place);
      this.stayUntil(midnight + end + between(-1, 4, this.random) * MINUTE);
    }
    this.walkTo(this.gate);
    this.time += between(20, 60, this.random);
    this.associate(NONE);
  }

  /** The cohort's classes, a few of them swapped for the library, with lunch and perhaps an evening's study. */
  private plan(classes: Visit[]): Visit[] {
    const { map, random } = this;
    const visits = classes.map((visit) => (random() < 0.12 ? { ...visit, place: this.desk } : visit));
    const { end } = classes[classes.length - 1];
    if (random() < 0.3) visits.push({ place: this.desk, start: end, end: end + between(0.5, 3, random) * HOUR });
    visits.push({
      place: random() < 0.8 ? pick([map.canteen.lobby, map.canteen.rooms[0]], random) : this.desk,
      start: LUNCH_HOUR * HOUR,
      end: LUNCH_HOUR * HOUR + between(45, 62, random) * MINUTE,
    });
    return visits.sort((a, b) => a.start - b.start);
  }

  private walkTo(destination: number): void {
    for (const next of this.map.route(this.place, destination)) {
      const [from, to] = [this.place, next].map((place) => this.map.accessPoints[place].floor ?? 0);
      const seconds = this.map.metresBetween(this.place, next) / this.metresPerSecond;
      this.time += seconds * between(0.85, 1.15, this.random) + Math.abs(from - to) * STAIRS_SECONDS;
      this.associate(next);
    }
  }

  /** A device at rest repeats its association, and now and then flips to a neighbour and back. */
  private stayUntil(end: number): void {
    const { place, random } = this;
    for (;;) {
      const untilRepeat = Math.max(0, this.repeatDue - this.time);
      const untilPingPong = 1 + exponential(random, 1 / SECONDS_BETWEEN_PING_PONGS);
      const wait = Math.min(untilRepeat, untilPingPong);
      if (this.time + wait >= end) break;
      this.time += wait;
      if (untilPingPong < untilRepeat) {
        this.associate(pick(this.map.links[place], random));
        this.time += between(5, 60, random);
      }
      this.associate(place);
    }
    this.time = Math.max(this.time, end);
  }

  private associate(place: number): void {
    this.place = place;
    this.repeatDue = this.time + REPEAT_SECONDS * between(0.95, 1.05, this.random);
    this.record(this.time, place);
  }
}
