import { randomFor } from '../../common/random.js';
import { PoissonReader } from '../clients/poisson-reader.js';
import { defineWorkload } from './workload.js';
import { catalogueParameters, ZipfRequests } from './zipf.js';

export const realTime = defineWorkload({
  name: 'real-time',
  summary: 'synthetic: Zipf requests at every edge, while each moving client reads a private real-time sequence',
  credit: 'Fang, 2013',
  parameters: {
    ...catalogueParameters,
    frequency: { summary: 'requests a second of each moving client', default: 5, min: 0.001, max: 1000 },
  },
  create(context, values) {
    let lastObject = values.objects;
    const freshObject = () => ++lastObject;
    return {
      requests: () => new ZipfRequests(context, values, Number.POSITIVE_INFINITY),
      rankedObjects: values.objects,
      streamFor(client, host) {
        const random = randomFor(context.seed, `reader ${client}`);
        return new PoissonReader(host, context.objectSize, values.frequency, random, freshObject);
      },
    };
  },
});
