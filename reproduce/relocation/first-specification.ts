import { randomFor } from '../../common/random.js';
import { type FirstWeights, firstAttributes } from '../../placement/relocation/attributes.js';
import { rankBands } from '../../placement/relocation/measures.js';
import { rank } from '../../placement/relocation/ranking.js';
import { type Finding, near } from '../study.js';
import { Catalogue, MB, REQUESTS, SCENARIOS } from './catalogues.js';

const ROOM = 256 * MB;

/** The dissertation's Table 7: weights, and the percentages of the source's and the destination's log in use. */
const TABLE_7: [FirstWeights, string][] = [
  [{ ratio: 0, size: 0, destination: 1 }, '100/0 100/100 100/50 50/0 50/50 50/100'],
  [{ ratio: 0, size: 1, destination: 0 }, '100/0 50/0'],
  [{ ratio: 0, size: 0.5, destination: 0.5 }, '100/100 100/50 50/100 50/50'],
  [{ ratio: 0.33, size: 0.33, destination: 0.33 }, '100/100 100/50 50/100 50/50'],
];

/** MeTHODICAL's order in each of the sixteen tests, against the order by each attribute alone. */
export function firstSpecificationFindings(): { findings: Finding[]; notes: string[] } {
  const random = randomFor(1, 'first specification');
  const catalogue = new Catalogue(SCENARIOS[0], random);
  const drawLog = () => {
    const half = catalogue.drawCounts(random, REQUESTS / 2);
    const whole = catalogue.drawCounts(random, REQUESTS / 2).map((count, file) => count + half[file]);
    return { 0: [], 50: half, 100: whole } as Record<string, number[]>;
  };
  const [source, destination] = [drawLog(), drawLog()];
  const tests = TABLE_7.flatMap(([weights, logs]) =>
    logs.split(' ').map((pair) => {
      const [ofSource, ofDestination] = pair.split('/');
      const candidates = catalogue.candidates(source[ofSource], destination[ofDestination]);
      const attributes = firstAttributes(candidates, ROOM, weights);
      // An attribute that is 0 throughout ties everything, and would agree with any order.
      const telling = attributes.filter(({ weight, values }) => weight > 0 && Array.from(values).some(Boolean));
      const ranking = rank('methodical', attributes, candidates.objects);
      return { bySource: rankBands(ranking, [attributes[0]]), merged: rankBands(ranking, telling) };
    }),
  );
  const withinTen = tests.map(({ merged }) => Math.round(100 * (1 - merged[4])));
  const what = 'Fig. 11, first specification, test 1: ranked as by source popularity';
  return {
    findings: [near(what, 100, 100 * tests[0].bySource[0], 0, { unit: '%' })],
    notes: [`First specification, % ranked within 10 places of some attribute, tests 1 to 16: ${withinTen.join(' ')}.`],
  };
}
