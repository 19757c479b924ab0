import type { Friends } from '../traces/generators/friends.js';

const DAMPING = 0.85;
const MAX_ROUNDS = 1000;
const SETTLED = 1e-12;
/** Equal scores differ in their last digits, and must not then pass the mean. */
const ABOVE = 1 + 1e-9;

const sumOf = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0);

function iterate(start: Float64Array, step: (scores: Float64Array) => Float64Array): Float64Array {
  let scores = start;
  for (let round = 0, change = 1; round < MAX_ROUNDS && change > SETTLED; round++) {
    const next = step(scores);
    change = scores.reduce((most, score, user) => Math.max(most, Math.abs(score - next[user])), 0);
    scores = next;
  }
  return scores;
}

function sumOver(users: readonly number[], scores: Float64Array): number {
  let sum = 0;
  for (const user of users) sum += scores[user];
  return sum;
}

/** Brin and Page, 1998. The scores add up to 1; someone without friends passes theirs to everyone. */
export function pageRank(friends: Friends): Float64Array {
  return iterate(new Float64Array(friends.length).fill(1 / friends.length), (scores) => {
    const shares = scores.map((score, user) => score / friends[user].length);
    const passed = scores.map((_, user) => DAMPING * sumOver(friends[user], shares));
    const spread = (1 - sumOf(passed)) / friends.length;
    return passed.map((score) => score + spread);
  });
}

/** Bonacich, 1972, with unit length. Each score feeds itself too, or a bipartite graph would never settle. */
export function eigenvectorCentrality(friends: Friends): Float64Array {
  return iterate(new Float64Array(friends.length).fill(friends.length ** -0.5), (scores) => {
    const next = scores.map((score, user) => score + sumOver(friends[user], scores));
    const length = Math.sqrt(sumOf(next.map((score) => score * score)));
    return next.map((score) => score / length);
  });
}

/** By user: whether the score is above the mean. */
export function influential(scores: Float64Array): boolean[] {
  const mean = sumOf(scores) / scores.length;
  return Array.from(scores, (score) => score > mean * ABOVE);
}
