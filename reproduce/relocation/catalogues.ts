import { exponential, type Random, randomIndex } from '../../common/random.js';
import { blend, type Candidates } from '../../placement/relocation/attributes.js';
import { EdgeLog } from '../../placement/relocation/demand-log.js';
import { Zipf } from '../../traces/generators/zipf.js';

const KB = 1024;
export const MB = 1024 * KB;
export const FILES = 2000;
export const REQUESTS = 250_000;

/** Box and Muller, 1958. */
const normal = (random: Random) => Math.sqrt(2 * exponential(random, 1)) * Math.cos(2 * Math.PI * random());

/** Marsaglia and Tsang, 2000; for a shape of at least 1. */
function gamma(random: Random, shape: number): number {
  const base = shape - 1 / 3;
  for (;;) {
    const deviate = normal(random);
    const cube = (1 + deviate / Math.sqrt(9 * base)) ** 3;
    if (cube > 0 && Math.log(random()) < deviate ** 2 / 2 + base * (1 - cube + Math.log(cube))) return base * cube;
  }
}

export interface ContentScenario {
  name: string;
  classes: number;
  /** Zipf exponents: of requests over the classes, and of files over the classes from the least requested up. */
  requestAlpha: number;
  fileAlpha: number;
  drawSize(random: Random): number;
  limits: [least: number, most: number];
}

/** The dissertation's Table 6. Its "variance" of 15.72 is read as a deviation, and its β as a scale in KB. */
export const SCENARIOS: readonly ContentScenario[] = [
  {
    name: 'Normal',
    classes: 10,
    requestAlpha: 1,
    fileAlpha: 2,
    drawSize: (random) => (30.6 + 15.72 * normal(random)) * MB,
    limits: [150 * KB, 70 * MB],
  },
  {
    name: 'YouTube',
    classes: 20,
    requestAlpha: 2,
    fileAlpha: 1,
    drawSize: (random) => gamma(random, 1.8) * 5500 * KB,
    limits: [500 * KB, 100 * MB],
  },
  {
    name: 'Webserver',
    classes: 20,
    requestAlpha: 1,
    fileAlpha: 1,
    drawSize: (random) => gamma(random, 1.8) * 1200 * KB,
    limits: [50 * KB, 50 * MB],
  },
];

/** Synthetic files in classes of popularity, numbered from the most requested class on. */
export class Catalogue {
  readonly sizes: number[];
  /** The first file of each class, and then the number of files. */
  readonly starts = [0];
  private readonly classes: Zipf;

  constructor({ classes, requestAlpha, fileAlpha, drawSize, limits }: ContentScenario, random: Random, files = FILES) {
    const weights = Array.from({ length: classes }, (_, index) => (classes - index) ** -fileAlpha);
    const total = weights.reduce((sum, weight) => sum + weight);
    let sum = 0;
    for (const weight of weights) {
      sum += weight;
      this.starts.push(Math.round((files * sum) / total));
    }
    this.classes = new Zipf(classes, requestAlpha);
    this.sizes = Array.from({ length: files }, () => {
      for (;;) {
        const size = Math.round(drawSize(random));
        if (size >= limits[0] && size <= limits[1]) return size;
      }
    });
  }

  drawFile(random: Random): number {
    const rank = this.classes.rank(random());
    return this.starts[rank - 1] + randomIndex(random, this.starts[rank] - this.starts[rank - 1]);
  }

  /** Requests by file. */
  drawCounts(random: Random, requests = REQUESTS): number[] {
    const counts = this.sizes.map(() => 0);
    for (let request = 0; request < requests; request++) counts[this.drawFile(random)]++;
    return counts;
  }

  /** What two groups of the same size make of a source's and a destination's counts. */
  candidates(source: number[], destination: number[]): Candidates {
    const groupOf = (counts: number[]) => {
      const log = new EdgeLog(Number.POSITIVE_INFINITY);
      for (const [file, count] of counts.entries()) log.add(file, this.sizes[file], 0, count, 0);
      return { people: 1, logs: [log] };
    };
    return blend([groupOf(source)], groupOf(destination), 0);
  }
}
