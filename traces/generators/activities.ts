import type { Random } from '../../common/random.js';
import { limitExceeded } from '../input/limits.js';
import { logNormal, pick } from './distributions.js';
import { Zipf } from './zipf.js';

export type ActivityKind = 'publish' | 'reshare' | 'retrieve';

export interface Activity {
  time: number;
  user: number;
  kind: ActivityKind;
}

/** A Markov chain over what a user does next. Several states can be of one kind. */
export interface ActivityChain {
  kinds: readonly ActivityKind[];
  /** The chances of the first state, and then of the next from each. */
  first: readonly number[];
  next: readonly (readonly number[])[];
}

export interface VisitSettings {
  chain: ActivityChain;
  /** The most visits of a user in a round, and the most activities of a visit. */
  cap: number;
  /** The Mandelbrot shift of the number of visits. */
  visitShift: number;
  rounds: number;
  timeScale: number;
}

const MAX_ACTIVITIES = 5_000_000;

/** Publish or retrieve, given the chance of publishing after each. It starts as it goes on. */
export function twoStateChain(afterRetrieving: number, afterPublishing: number): ActivityChain {
  const share = afterRetrieving && afterRetrieving / (afterRetrieving + 1 - afterPublishing);
  const [first, ...next] = [share, afterPublishing, afterRetrieving].map((chance) => [chance, 1 - chance]);
  return { kinds: ['publish', 'retrieve'], first, next };
}

/** Pin, repin, like and follow (Bernardini, 2015, Appendix B). The thesis's text gives six of the transitions. */
const PINTEREST_MIX = [0.08, 0.64, 0.2, 0.08];
const PINTEREST_KNOWN = [
  [0.54, 0.33, 0, 0],
  [0, 0.82, 0, 0],
  [0, 0.28, 0.64, 0],
  [0, 0.43, 0, 0],
];

/** Fills in the other transitions by iterative proportional fitting, so that the chain keeps to the published mix. */
export function pinterestChain(): ActivityChain {
  const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
  const inflow = (rows: number[][], to: number) => sum(rows.map((row, from) => PINTEREST_MIX[from] * row[to]));
  let rest: number[][] = PINTEREST_KNOWN.map((row) => row.map((known) => (known === 0 ? 1 : 0)));
  for (let round = 0; round < 100; round++) {
    const factors = PINTEREST_MIX.map((share, to) => (share - inflow(PINTEREST_KNOWN, to)) / inflow(rest, to));
    rest = rest.map((row, from) => {
      const scaled = row.map((chance, to) => chance && chance * factors[to]);
      return scaled.map((chance) => (chance * (1 - sum(PINTEREST_KNOWN[from]))) / sum(scaled));
    });
  }
  return {
    kinds: ['publish', 'reshare', 'retrieve', 'retrieve'],
    first: PINTEREST_MIX,
    next: rest.map((row, from) => row.map((chance, to) => chance + PINTEREST_KNOWN[from][to])),
  };
}

/** What every user does and when, in order of time: SONETOR's visits (Bernardini, 2015, Table 6.2). */
export function socialActivities(users: number, settings: VisitSettings, random: Random): Activity[] {
  const { chain, cap, rounds, timeScale } = settings;
  const visitCounts = new Zipf(cap, 1.792, settings.visitShift);
  const activityCounts = new Zipf(cap, 1.765, 4.888);
  const absence = () => timeScale * logNormal(random, 2.245, 1.133);
  const pause = () => timeScale * logNormal(random, 1.789, 2.366);
  const activities: Activity[] = [];
  for (let user = 0; user < users; user++) {
    let time = 0;
    let chances = chain.first;
    let visits = 0;
    for (let round = 0; round < rounds; round++) visits += visitCounts.rank(random());
    for (; visits > 0; visits--) {
      time += absence();
      for (let left = activityCounts.rank(random()); left > 0; left--) {
        const state = pick(random, chances);
        chances = chain.next[state];
        time += pause();
        activities.push({ time, user, kind: chain.kinds[state] });
      }
      time += pause();
      if (activities.length > MAX_ACTIVITIES) {
        throw limitExceeded(`a social workload can have at most ${MAX_ACTIVITIES} activities`);
      }
    }
  }
  return activities.sort((one, other) => one.time - other.time);
}
