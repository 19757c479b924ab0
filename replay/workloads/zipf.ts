import { exponential, type Random, randomFor, seededRandom } from '../../common/random.js';
import { countParameter } from '../../common/registry.js';
import { Zipf } from '../../traces/generators/zipf.js';
import { defineWorkload, type RequestSource, type WorkloadContext } from './workload.js';

export const catalogueParameters = {
  objects: { summary: 'objects in the catalogue', default: 10_000, min: 1, max: 5e7, integer: true },
  alpha: { summary: 'the Zipf exponent', default: 0.8, min: 0, max: 10 },
  shift: { summary: "Mandelbrot's q: rank x weighs (x + q)^-alpha", default: 0, min: -0.999, max: 1e9 },
  rate: { summary: 'requests a second at each edge', default: 25, min: 1e-6, max: 1e6 },
};

/** Poisson requests, at an edge and for a rank drawn in that order from one sequence, so others can repeat it. */
export class ZipfRequests implements RequestSource {
  readonly from = 'edges';
  readonly size: number;
  object = 0;
  place = 0;
  private readonly zipf: Zipf;
  private readonly choices: Random;
  private readonly timing: Random;
  private readonly rate: number;

  constructor(
    context: WorkloadContext,
    catalogue: { objects: number; alpha: number; shift?: number; rate: number },
    readonly count: number,
  ) {
    this.size = context.objectSize;
    this.zipf = new Zipf(catalogue.objects, catalogue.alpha, catalogue.shift);
    this.choices = seededRandom(context.seed);
    this.timing = randomFor(context.seed, 'request times');
    this.rate = catalogue.rate * context.edgeCount;
  }

  wait(): number {
    return exponential(this.timing, this.rate);
  }

  draw(): void {
    this.place = this.choices();
    this.object = this.zipf.rank(this.choices());
  }
}

/** Each request for a file becomes one for every chunk of it, in order and at the same instant. */
class ChunkRequests implements RequestSource {
  readonly from = 'edges';
  readonly count: number;
  readonly size: number;
  object = 0;
  place = 0;
  private next = 0;

  constructor(
    private readonly files: ZipfRequests,
    private readonly chunks: number,
  ) {
    this.count = files.count * chunks;
    this.size = files.size;
  }

  wait(): number {
    return this.next === 0 ? this.files.wait() : 0;
  }

  draw(): void {
    if (this.next === 0) this.files.draw();
    this.place = this.files.place;
    this.object = (this.files.object - 1) * this.chunks + this.next + 1;
    this.next = (this.next + 1) % this.chunks;
  }
}

export const zipf = defineWorkload({
  name: 'zipf',
  summary: 'synthetic: independent requests for a shared catalogue, spread evenly over the edges',
  parameters: {
    ...catalogueParameters,
    requests: { summary: 'requests in all, with any warm-up', default: 100_000, min: 1, max: 1e10, integer: true },
    chunks: countParameter('pieces of each object, which are asked for and cached one by one', 1, 100_000),
  },
  create: (context, values) => ({
    requests() {
      const files = new ZipfRequests(context, values, values.requests);
      return values.chunks === 1 ? files : new ChunkRequests(files, values.chunks);
    },
    rankedObjects: values.objects * values.chunks,
  }),
});
