import { type Definition, Registry } from '../common/registry.js';
import { DepartureModel } from '../predictors/departure-model.js';
import { LEARNED_DEFAULTS } from '../predictors/learned/learned.js';
import { MAX_PREDICTIONS } from '../predictors/predictor.js';
import { predictors } from '../predictors/predictors.js';
import { NeighbourPrefetch } from '../predictors/prefetch/neighbour-prefetch.js';
import { OraclePrefetch } from '../predictors/prefetch/oracle-prefetch.js';
import { ReactivePrefetch } from '../predictors/prefetch/reactive-prefetch.js';
import { RoamPrefetch } from '../predictors/prefetch/roam-prefetch.js';
import type { Admission, AdmissionContext } from './admission.js';
import { admissionDefinitions, admissions } from './admissions.js';
import { relocationStrategies } from './relocation/definitions.js';
import { replicationStrategies } from './replication/definitions.js';
import { routings } from './routings.js';
import { defineStrategy, type Strategy } from './strategy.js';

function admissionAlone(definition: Definition<Admission, AdmissionContext>): Definition<Strategy, void> {
  return { ...definition, create: (_, values) => ({ admission: (context) => definition.create(context, values) }) };
}

const admissionParameter = (name: string) => ({ summary: 'the admission policy', default: name });

const splitStoreParameters = {
  admission: admissionParameter('cachepop'),
  mobile: { summary: "the mobile part's share of each store", default: 0.2, min: 0.001, max: 1 },
};

function splitStore({ admission, mobile }: { admission: string; mobile: number }): Strategy {
  return { admission: admissions.choose(admission).create, mobileShare: mobile };
}

export const strategies = new Registry('strategy', [
  defineStrategy({
    name: 'roam',
    summary: 'learns where and when clients move, and pushes what is likeliest to be needed, within a budget',
    parameters: {
      budget: { summary: 'the most prefetched bytes per delivered byte', default: 1, min: 0, max: 100 },
      copies: {
        summary: 'the most edges kept warm for one client',
        default: 12,
        min: 1,
        max: MAX_PREDICTIONS,
        integer: true,
      },
      link: { summary: 'the most Mbit/s pushed to one edge', default: 500, min: 0.001, max: 1e6 },
      predictor: { summary: 'the predictor of where', default: 'learned' },
      admission: admissionParameter('adaptive'),
      mobile: {
        summary: "the mobile part's least share of a store that has any use for one",
        default: 0.02,
        min: 0.001,
        max: 0.5,
      },
    },
    create(_, values) {
      const choice = predictors.choose(values.predictor);
      const settings = { budget: values.budget, copies: values.copies, linkBytesPerSecond: (values.link * 1e6) / 8 };
      return {
        ...splitStore(values),
        isElastic: true,
        prefetch: (context) =>
          new RoamPrefetch(context, choice.create(context), new DepartureModel(LEARNED_DEFAULTS), settings),
      };
    },
  }),
  ...admissionDefinitions.map(admissionAlone),
  defineStrategy({
    name: 'edge',
    summary: "only the client's own edge is asked and filled",
    credit: 'Fayazbakhsh et al., 2013',
    parameters: { admission: admissionParameter('lce') },
    create: (_, { admission }) => ({
      admission: admissions.choose(admission).create,
      routing: routings.choose('edge').create,
    }),
  }),
  defineStrategy({
    name: 'hash-routing',
    summary: 'each object has one cache, and its requests go by way of it',
    credit: 'Saino, Psaras and Pavlou, 2013',
    parameters: { admission: admissionParameter('lce') },
    create: (_, { admission }) => ({
      admission: admissions.choose(admission).create,
      routing: routings.choose('hash').create,
    }),
  }),
  defineStrategy({
    name: 'ng-cachepop',
    summary: "CachePop, with each client's stream pushed to its edge's neighbours",
    credit: 'Fang, 2013',
    parameters: {
      ...splitStoreParameters,
      k: { summary: 'neighbours kept warm', default: 3, min: 1, max: MAX_PREDICTIONS, integer: true },
      predictor: { summary: 'the predictor that names them', default: 'neighbour-graph' },
    },
    create(_, values) {
      const { k, predictor } = values;
      const choice = predictors.choose(predictor === 'neighbour-graph' ? `${predictor}:k=${k}` : predictor);
      return {
        ...splitStore(values),
        prefetch: (context) => new NeighbourPrefetch(context, choice.create(context), k),
      };
    },
  }),
  defineStrategy({
    name: 'reactive',
    summary: "predicts nothing: fetches a client's next object when it arrives",
    parameters: splitStoreParameters,
    create: (_, values) => ({ ...splitStore(values), prefetch: (context) => new ReactivePrefetch(context) }),
  }),
  defineStrategy({
    name: 'oracle',
    summary: 'knows each handover beforehand and pushes only what it needs: the bound (replay only)',
    parameters: splitStoreParameters,
    create: (_, values) => ({ ...splitStore(values), prefetch: (context) => new OraclePrefetch(context) }),
  }),
  ...relocationStrategies,
  ...replicationStrategies,
]);

/** Adds a strategy that can then be chosen by its name, in this thread. */
export const registerStrategy = strategies.register;
