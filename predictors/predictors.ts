import { Registry } from '../common/registry.js';
import { heading } from './heading.js';
import { learned } from './learned/learned.js';
import { clientMarkov, markov, secondOrderMarkov } from './markov.js';
import { neighbourGraph } from './neighbour-graph.js';

export const predictors = new Registry('predictor', [
  neighbourGraph,
  markov,
  secondOrderMarkov,
  clientMarkov,
  heading,
  learned,
]);

/** Adds a predictor that can then be chosen by its name, in this thread. */
export const registerPredictor = predictors.register;
