import { type Candidates, MAX_CANDIDATES } from './candidates.js';
import { F, FEATURE_COUNT, FEATURE_NAMES } from './features.js';
import { Weights } from './weights.js';

const LEARNING_RATE = 0.06;

/** What a feature is worth depends on the situation, so its weight is the sum of one from each of these lines. */
const WEIGHT_SETS = [
  ['always'],
  ['passing', 'pausing', 'settled'],
  ['newEdge', 'knownEdge', 'busyEdge'],
  ['strangeTarget', 'familiarTarget'],
].flat();

const offsetOf = (set: string) => WEIGHT_SETS.indexOf(set) * FEATURE_COUNT;
const [BY_STAY, BY_EDGE, BY_TARGET] = ['passing', 'newEdge', 'strangeTarget'].map(offsetOf);

/**
 * A conditional logit model (McFadden, 1974) over the candidates, trained online. One more outcome stands for
 * "none of these", so the probabilities are those of the real event and sum to less than one.
 */
export class Logit {
  readonly probabilities = new Float64Array(MAX_CANDIDATES + 1);
  readonly weights = new Weights(
    WEIGHT_SETS.flatMap((set) => FEATURE_NAMES.map((feature) => `${set}.${feature}`)),
    LEARNING_RATE,
  );
  /** Summed weights or gradients: for targets the client has not been to, then for those it has. */
  private readonly sums = new Float64Array(2 * FEATURE_COUNT);
  private staySet = 0;
  private edgeSet = 0;

  constructor() {
    // Before any training: what has happened is likely to happen again, and near is likelier than far.
    for (const feature of [F.exitShare, F.ownExitShare, F.back, F.nearby]) this.weights.values[feature] = 0.5;
    this.weights.values[F.distance] = -0.5;
  }

  evaluate({ rows, features }: Candidates, stayClass: number, exitsSeen: number): void {
    const { sums, probabilities } = this;
    const { values } = this.weights;
    this.staySet = BY_STAY + stayClass * FEATURE_COUNT;
    this.edgeSet = BY_EDGE + (exitsSeen < 5 ? 0 : exitsSeen < 40 ? 1 : 2) * FEATURE_COUNT;
    for (let feature = 0; feature < FEATURE_COUNT; feature++) {
      const shared = values[feature] + values[this.staySet + feature] + values[this.edgeSet + feature];
      sums[feature] = shared + values[BY_TARGET + feature];
      sums[FEATURE_COUNT + feature] = shared + values[BY_TARGET + FEATURE_COUNT + feature];
    }
    let highest = Number.NEGATIVE_INFINITY;
    for (let row = 0, cell = 0; row < rows; row++) {
      let score = 0;
      const first = features[cell + F.ownVisited] > 0 ? FEATURE_COUNT : 0;
      for (let index = first; index < first + FEATURE_COUNT; index++) score += sums[index] * features[cell++];
      probabilities[row] = score;
      if (score > highest) highest = score;
    }
    let total = 0;
    for (let row = 0; row < rows; row++) {
      probabilities[row] = Math.exp(probabilities[row] - highest);
      total += probabilities[row];
    }
    for (let row = 0; row < rows; row++) probabilities[row] /= total;
  }

  /** One gradient step on the latest evaluation. */
  train(candidates: Candidates, destination: number): void {
    const { sums, probabilities, weights } = this;
    const { rows, features } = candidates;
    const rightRow = candidates.rowOf(destination);
    sums.fill(0);
    for (let row = 0, cell = 0; row < rows; row++) {
      const error = probabilities[row] - (row === rightRow ? 1 : 0);
      const first = features[cell + F.ownVisited] > 0 ? FEATURE_COUNT : 0;
      for (let index = first; index < first + FEATURE_COUNT; index++) sums[index] += error * features[cell++];
    }
    for (let feature = 0; feature < FEATURE_COUNT; feature++) {
      const gradient = sums[feature] + sums[FEATURE_COUNT + feature];
      weights.descend(feature, gradient);
      weights.descend(this.staySet + feature, gradient);
      weights.descend(this.edgeSet + feature, gradient);
      weights.descend(BY_TARGET + feature, sums[feature]);
      weights.descend(BY_TARGET + FEATURE_COUNT + feature, sums[FEATURE_COUNT + feature]);
    }
  }
}
