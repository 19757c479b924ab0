import { badOption } from '../../common/errors.js';
import { parseInRange } from '../../common/quantities.js';
import { randomFor } from '../../common/random.js';
import { countParameter } from '../../common/registry.js';
import { pinterestChain, socialActivities, twoStateChain } from '../../traces/generators/activities.js';
import { gamma } from '../../traces/generators/distributions.js';
import { Timelines } from '../../traces/generators/timelines.js';
import { Zipf } from '../../traces/generators/zipf.js';
import { defineWorkload } from './workload.js';
import { catalogueParameters } from './zipf.js';

const share = (summary: string, usual: number) => ({ summary, default: usual, min: 0, max: 1 });

/** The fit to the sizes of Pinterest's images (Bernardini, 2015, B.3.3). */
function imageSizes(seed: number): (object: number) => number {
  const sizes = new Map<number, number>();
  return (object) => {
    const size = sizes.get(object) ?? Math.round(426 + 205 * gamma(randomFor(seed, `image ${object}`), 2.691, 68.23));
    sizes.set(object, size);
    return size;
  };
}

export const sonetor = defineWorkload({
  name: 'sonetor',
  summary: "synthetic: users publish, and fetch their friends' latest; the scenario key friends gives the graph",
  credit: 'Bernardini, 2015',
  parameters: {
    publish: share('the chance of publishing after a retrieval', 0.05),
    again: { summary: 'the chance of publishing after a publication, if that differs', default: 'same' },
    reshare: share('the share of publications that repeat something retrieved', 0),
    depth: countParameter("a friend's latest publications that a retrieval asks for", 1, 100),
    repeat: {
      summary: 'whether a retrieval asks again for what the last one got',
      default: 'yes',
      choices: ['yes', 'no'],
    },
    threshold: share("the share of a user's friends who must have published an object", 0),
    objects: { ...catalogueParameters.objects, summary: 'a catalogue to publish from; 0 for none', default: 0, min: 0 },
    alpha: catalogueParameters.alpha,
    shift: catalogueParameters.shift,
    social: share('the share of requests that follow timelines; the rest draw from the catalogue', 1),
    cap: countParameter('the most visits of a user, and activities of a visit', 12, 10_000),
    visitshift: { summary: 'the Mandelbrot shift of the number of visits', default: 1, min: 0, max: 1000 },
    rounds: countParameter('times that each user goes through their visits', 1, 1000),
    timescale: { summary: 'a factor on every wait', default: 1, min: 1e-6, max: 1e6 },
    profile: {
      summary: 'pinterest replaces the mix of activities, the popularity and the sizes',
      default: 'plain',
      choices: ['plain', 'pinterest'],
    },
  },
  create({ seed, friends, objectSize }, values) {
    const { publish, again, objects, cap, rounds } = values;
    if (!friends) throw badOption('the sonetor workload needs a friendship graph; give one as "friends"');
    if (values.social < 1 && objects === 0) throw badOption('sonetor:social needs a catalogue; give sonetor:objects');
    const isPinterest = values.profile === 'pinterest';
    const chain = isPinterest
      ? pinterestChain()
      : twoStateChain(publish, again === 'same' ? publish : parseInRange('sonetor:again', again, 0, 1));
    const law = (alpha: number, shift: number) => (objects > 0 ? new Zipf(objects, alpha, shift) : undefined);
    const laws = isPinterest
      ? { catalogue: law(0.26, -0.89), reshared: law(0.73, 1534.7) }
      : { catalogue: law(values.alpha, values.shift) };
    const visits = { chain, cap, rounds, visitShift: values.visitshift, timeScale: values.timescale };
    const homes = new Map<number, number>();
    return {
      rankedObjects: objects || undefined,
      homeOf: (object) => homes.get(object) ?? 0,
      social: {
        friends,
        homes,
        activities: () => socialActivities(friends.length, visits, randomFor(seed, 'visits')),
        timelines: new Timelines(
          friends,
          { ...values, ...laws, repeats: values.repeat === 'yes' },
          randomFor(seed, 'timelines'),
        ),
        sizeOf: isPinterest ? imageSizes(seed) : () => objectSize,
      },
    };
  },
});
