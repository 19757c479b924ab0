import { fill, rowsBy } from '../placement/relocation/ranking.js';
import type { CampusTree, Sizes } from './campus-tree.js';
import { between, type Requests } from './requests.js';

/** As many as one order to the server takes. */
export const MAX_PRELOAD_OBJECTS = 1000;
/** A list leaves the rest of its cache to what the day brings. */
const CACHE_SHARE = 0.5;
const MAX_CANDIDATES = 10_000;
/** Expected requests are told apart in doublings, up and down from 1. */
const GRADES_EACH_WAY = 16;
const GRADES = 2 * GRADES_EACH_WAY;
/** Counted as unused in every grade, so that a few lucky cases do not make a sure thing. */
const DOUBT = 2;

export interface Preloaded {
  object: number;
  /** Of a request there, in half the time that was learned from. */
  chance: number;
}

export type PreloadLists = ReadonlyMap<number, readonly Preloaded[]>;

function countsOf(stream: Iterable<number>): Map<number, number> {
  const counts = new Map<number, number>();
  for (const object of stream) counts.set(object, (counts.get(object) ?? 0) + 1);
  return counts;
}

/** One visit of one client, who asks again and again, is no sign of a wider interest. */
function withoutBursts(requests: Requests): Requests {
  const lastHours = new Map<number, Map<number, number>>();
  const rows = [...requests.objects.keys()].filter((row) => {
    const [edge, object, hour] = [requests.edges[row], requests.objects[row], Math.floor(requests.times[row] / 3600)];
    const hours = lastHours.get(edge) ?? new Map<number, number>();
    const isFirst = hours.get(object) !== hour;
    lastHours.set(edge, hours.set(object, hour));
    return isFirst;
  });
  return {
    times: Float64Array.from(rows, (row) => requests.times[row]),
    edges: Int32Array.from(rows, (row) => requests.edges[row]),
    objects: Int32Array.from(rows, (row) => requests.objects[row]),
    sizes: requests.sizes,
  };
}

/** Grades the campus's most requested objects at each site. `scale` brings counts to the length of one half. */
function* grades(tree: CampusTree, sizes: Sizes, requests: Requests, scale: number) {
  const popular = [...countsOf(requests.objects)]
    .filter(([, count]) => count > 1)
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_CANDIDATES);
  for (const [site, stream] of tree.streamsAt(sizes.keys(), requests)) {
    if (stream.length === 0) continue;
    const local = countsOf(stream);
    const share = stream.length / requests.objects.length;
    const graded = popular.map(([object, everywhere]) => {
      const here = local.get(object) ?? 0;
      const expected = (scale * (here + share * everywhere)) / 2;
      const grade = Math.min(GRADES - 1, Math.max(0, Math.floor(Math.log2(expected)) + GRADES_EACH_WAY));
      // What has been asked for at the site is judged apart from what is only popular elsewhere.
      return { object, expected, grade: grade + (here > 0 ? GRADES : 0) };
    });
    yield { site, graded };
  }
}

/** By grade: how often an object so graded on one stretch was asked for at that site in the next. */
function chancesByGrade(tree: CampusTree, sizes: Sizes, first: Requests, second: Requests): Float64Array {
  const [tried, used] = [new Float64Array(2 * GRADES), new Float64Array(2 * GRADES)];
  const later = tree.streamsAt(sizes.keys(), second);
  for (const { site, graded } of grades(tree, sizes, first, 1)) {
    const asked = new Set(later.get(site));
    for (const { object, grade } of graded) {
      tried[grade]++;
      used[grade] += Number(asked.has(object));
    }
  }
  const chances = used.map((count, grade) => count / (tried[grade] + DOUBT));
  // The top grades have few cases, and are no worse than those below.
  for (const grade of chances.keys())
    if (grade % GRADES > 0) chances[grade] = Math.max(chances[grade], chances[grade - 1]);
  return chances;
}

/** Gives the function that lists, for any caches, the objects with at least this chance of a request, best first. */
export function preloadPlanner(tree: CampusTree, all: Requests, leastChance: number): (sizes: Sizes) => PreloadLists {
  const requests = withoutBursts(all);
  const half = Math.floor(requests.objects.length / 2);
  return (sizes) => {
    const chances = chancesByGrade(tree, sizes, between(requests, 0, half), between(requests, half));
    const lists = new Map<number, Preloaded[]>();
    for (const { site, graded } of grades(tree, sizes, requests, 0.5)) {
      const likely = graded.filter(({ grade }) => chances[grade] >= leastChance);
      const ranking = rowsBy(
        likely.map(({ grade }) => -chances[grade]),
        likely.map(({ expected }) => -expected),
      );
      const bytes = likely.map(({ object }) => requests.sizes[object]);
      const rows = fill(ranking, bytes, CACHE_SHARE * (sizes.get(site) ?? 0)).slice(0, MAX_PRELOAD_OBJECTS);
      const list = rows.map((row) => ({ object: likely[row].object, chance: chances[likely[row].grade] }));
      if (list.length > 0) lists.set(site, list);
    }
    return lists;
  };
}
