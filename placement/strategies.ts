import { type Definition, Registry } from '../common/registry.js';
import { predictors } from '../predictors/predictors.js';
import { NeighbourPrefetch } from '../predictors/prefetch/neighbour-prefetch.js';
import { OraclePrefetch } from '../predictors/prefetch/oracle-prefetch.js';
import { ReactivePrefetch } from '../predictors/prefetch/reactive-prefetch.js';
import type { Admission, AdmissionContext } from './admission.js';
import { admissionDefinitions, admissions } from './admissions.js';
import { edgeOnly } from './routing/edge-only.js';
import { symmetricHash } from './routing/hash.js';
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

export const DEFAULT_STRATEGY = 'ng-cachepop';

export const strategies = new Registry('strategy', [
  ...admissionDefinitions.map(admissionAlone),
  defineStrategy({
    name: 'edge',
    summary: "only the client's own edge is asked and filled",
    credit: 'Fayazbakhsh et al., 2013',
    parameters: { admission: admissionParameter('lce') },
    create: (_, { admission }) => ({ admission: admissions.choose(admission).create, routing: edgeOnly }),
  }),
  defineStrategy({
    name: 'hash-routing',
    summary: 'each object has one cache, and its requests go by way of it',
    credit: 'Saino, Psaras and Pavlou, 2013',
    parameters: { admission: admissionParameter('lce') },
    create: (_, { admission }) => ({ admission: admissions.choose(admission).create, routing: symmetricHash }),
  }),
  defineStrategy({
    name: 'ng-cachepop',
    summary: "CachePop, with each client's stream pushed to its edge's neighbours",
    credit: 'Fang, 2013',
    parameters: {
      ...splitStoreParameters,
      k: { summary: 'neighbours kept warm', default: 3, min: 1, max: 32, integer: true },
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
]);
