import { countParameter, type Definition, type ParameterValues } from '../../common/registry.js';
import { admissions } from '../admissions.js';
import { defineManager, type Manager, type ManagerContext } from '../manager.js';
import { defineStrategy, type Strategy } from '../strategy.js';
import { RANKING_METHODS } from './ranking.js';
import { ScoreManager, type ScoreSettings } from './score-manager.js';

const oneOf = (summary: string, ...choices: string[]) => ({ summary, default: choices[0], choices });
const weight = (summary: string, usual: number) => ({ summary, default: usual, min: 0, max: 1000 });

const parameters = {
  crowd: countParameter('the fewest people heading for a cell that trigger a relocation', 3, 1e6),
  chance: {
    summary: 'a client is moving when its chance of going to a cell is above this',
    default: 0.5,
    min: 0,
    max: 1,
  },
  horizon: { summary: 'the seconds within which it would go', default: 1800, min: 1, max: 86_400 },
  cell: oneOf('what counts as one place', 'edge', 'building'),
  share: { summary: 'the share of a cache that a relocation may fill', default: 0.25, min: 0.0001, max: 1 },
  budget: { summary: 'the most bytes ordered per byte requested; 0 for no limit', default: 0.25, min: 0, max: 100 },
  requests: { summary: 'the fewest requests that make an object a candidate', default: 2, min: 0, max: 1e9 },
  halflife: { summary: 'hours in which a count of requests halves; 0 for never', default: 6, min: 0, max: 1e5 },
  objects: countParameter('the most objects counted at one edge', 4096, 50_000),
  period: { summary: 'seconds between reviews', default: 60, min: 1, max: 86_400 },
  rest: { summary: 'the least seconds between two relocations to one cell', default: 300, min: 0, max: 1e7 },
  method: oneOf('how objects are chosen', ...RANKING_METHODS, 'knapsack'),
  attributes: oneOf('blended popularity and size, or the first specification', 'blended', 'first'),
  size: weight("the weight of size, beside popularity's 1", 1),
  destination: weight('first specification: the weight of requests at the destination', 1),
  ratio: weight('first specification: the weight of size over room', 0),
  fill: oneOf("the destination's caches alone, or also those on the way to the origin", 'cell', 'path'),
  repository: oneOf('where to look for a larger cache, for objects that are too large', 'path', 'nearest', 'none'),
};

function createManager(context: ManagerContext, values: ParameterValues<typeof parameters>): Manager {
  // The registry has checked each name against its choices.
  const settings = {
    ...values,
    budget: values.budget || Number.POSITIVE_INFINITY,
    halfLife: 3600 * values.halflife || Number.POSITIVE_INFINITY,
    fillsPath: values.fill === 'path',
  } as ScoreSettings;
  return new ScoreManager(context, settings);
}

const score = {
  name: 'score',
  summary: 'fills the cache that a crowd is heading for with what the crowd asks for',
  credit: 'Fonseca, 2015',
  parameters,
};

export const relocationManagers: Definition<Manager, ManagerContext>[] = [
  defineManager({ ...score, create: createManager }),
];

export const relocationStrategies: Definition<Strategy, void>[] = [
  defineStrategy({
    ...score,
    summary: `keeps everything, and ${score.summary}`,
    create: (_, values) => ({
      admission: admissions.choose('lce').create,
      management: (context) => createManager(context, values),
    }),
  }),
];
