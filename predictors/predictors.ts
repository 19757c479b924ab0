import { Registry } from '../common/registry.js';
import { markov } from './markov.js';
import { neighbourGraph } from './neighbour-graph.js';

export const predictors = new Registry('predictor', [neighbourGraph, markov]);
