import { randomFor } from '../../common/random.js';
import { admissions } from '../../placement/admissions.js';
import { blendedAttributes } from '../../placement/relocation/attributes.js';
import { randomFill, worstFill } from '../../placement/relocation/measures.js';
import { fill, rank } from '../../placement/relocation/ranking.js';
import { type Experiment, prepareExperiment } from '../../replay/experiment.js';
import { play } from '../../replay/replay.js';
import type { RequestSource } from '../../replay/workloads/workload.js';
import { type Finding, within } from '../study.js';
import { Catalogue, MB, SCENARIOS } from './catalogues.js';
import { deviation, mean } from './statistics.js';

const ROOM = 512 * MB;
const RUNS = 5;
const FILES_FETCHED = 10;
/** The dissertation gives no figures for its links. */
const LINK = { delay: '1ms', bandwidth: '100Mbit/s' };
/** Our reading of "about equal", as a ratio. */
const ABOUT_EQUAL = [0.8, 1.25] as const;

const FILLS = ['score', 'random', 'worst'] as const;
type ByFill<T> = Record<(typeof FILLS)[number], T>;
const byFill = <T>(of: (name: (typeof FILLS)[number]) => T) =>
  Object.fromEntries(FILLS.map((name) => [name, of(name)])) as ByFill<T>;

function inTurn(files: number[], sizes: number[]): RequestSource {
  let next = 0;
  const source = {
    count: files.length,
    from: 'edges' as const,
    object: 0,
    size: 0,
    place: 0,
    // The caches are filled before the first request.
    wait: () => 2,
    draw() {
      source.object = files[next++];
      source.size = sizes[source.object];
    },
  };
  return source;
}

/** The mean seconds to fetch some files through two routers that were given `held`, best first. */
async function delayOf(experiment: Experiment, files: number[], held: number[], sizes: number[]): Promise<number> {
  const toPlace = [...held].reverse();
  const { delayMs } = await play(experiment, experiment.runs[0], undefined, {
    workload: { requests: () => inTurn(files, sizes) },
    strategy: {
      admission: admissions.choose('lce').create,
      management: ({ control }) => ({
        period: 1,
        demanded() {},
        review() {
          for (const file of toPlace.splice(0)) for (const router of [1, 0]) control.place(router, file, sizes[file]);
        },
      }),
    },
  });
  return delayMs.mean / 1000;
}

/** Each user's delay in each run. A run has logs and a random cache of its own; the users' files stay the same. */
async function delaysIn(experiment: Experiment, seed: number): Promise<ByFill<number[]>[]> {
  const random = randomFor(seed, 'delay');
  const catalogue = new Catalogue(SCENARIOS[0], random);
  const drawn = new Set<number>();
  while (drawn.size < FILES_FETCHED) drawn.add(catalogue.drawFile(random));
  const users = [[...drawn]];
  const delays = [byFill((): number[] => []), byFill((): number[] => [])];
  for (let run = 0; run < RUNS; run++) {
    const logs = [catalogue.drawCounts(random), catalogue.drawCounts(random)] as const;
    const { objects, popularity, sizes } = catalogue.candidates(...logs);
    const filesOf = (rows: number[]) => rows.map((row) => objects[row]);
    const score = filesOf(fill(rank('methodical', blendedAttributes(popularity, sizes), objects), sizes, ROOM));
    users[1] ??= score.slice(0, FILES_FETCHED);
    const held = {
      score,
      random: filesOf(randomFill(popularity, sizes, ROOM, random)),
      worst: worstFill(users.flat(), catalogue.sizes, ROOM),
    };
    for (const [user, files] of users.entries()) {
      for (const name of FILLS) delays[user][name].push(await delayOf(experiment, files, held[name], catalogue.sizes));
    }
  }
  return delays;
}

/** Fig. 24: users, two routers and a repository in a row. */
export async function delayFindings(catalogues: number): Promise<{ findings: Finding[]; notes: string[] }> {
  const experiment = await prepareExperiment({
    topology: 'line:caches=2',
    cacheSize: `${ROOM}B`,
    links: { access: LINK, internal: LINK, origin: LINK },
  });
  const all: ByFill<number[]>[][] = [];
  for (let seed = 1; seed <= catalogues; seed++) all.push(await delaysIn(experiment, seed));
  const over = (user: number, measure: typeof mean) =>
    byFill((name) => mean(all.map((delays) => measure(delays[user][name]))));
  const [first, second, spread] = [over(0, mean), over(1, mean), over(0, deviation)];
  const below = (what: string, ours: number): Finding => ({
    what: `Fig. 24, ${what}`,
    published: 'below 1',
    ours,
    agrees: ours < 1,
  });
  const seconds = (delays: ByFill<number>) => FILLS.map((name) => `${name} ${delays[name].toFixed(2)} s`).join(', ');
  return {
    findings: [
      below("user 2 (SCORE's top ten): delay, SCORE over random", second.score / second.random),
      below('user 2: delay, random over worst case', second.random / second.worst),
      within('Fig. 24, user 1 (ten by popularity): delay, SCORE over random', ABOUT_EQUAL, first.score / first.random),
      below('user 1: spread of delay, SCORE over random', spread.score / spread.random),
      below('user 1: delay, the slower of those over worst case', Math.max(first.score, first.random) / first.worst),
    ],
    notes: [`Mean delay on links of ${LINK.bandwidth}. User 1: ${seconds(first)}. User 2: ${seconds(second)}.`],
  };
}
