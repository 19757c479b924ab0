import type { Study } from '../study.js';
import { accuracyFindings, largeCatalogueNotes, timingNote } from './accuracy.js';
import { delayFindings } from './delay.js';
import { firstSpecificationFindings } from './first-specification.js';

const STEPS = 5;

const score: Study = {
  name: 'score',
  summary: 'content relocation against the knapsack optimum, on three synthetic catalogues',
  credit: 'Fonseca, 2015',
  async run({ quick, onProgress }) {
    let done = 0;
    const step = () => onProgress(++done / STEPS);
    const catalogues = quick ? 10 : 100;
    const parts = [accuracyFindings(catalogues, step), firstSpecificationFindings()];
    step();
    parts.push(await delayFindings(quick ? 5 : 50));
    const notes = [
      `Table 8 and Fig. 18 are means over ${catalogues} catalogues of each scenario.`,
      ...parts.flatMap((part) => part.notes),
      ...(quick ? [] : [...largeCatalogueNotes(), timingNote()]),
    ];
    step();
    return { findings: parts.flatMap((part) => part.findings), notes };
  },
};

export const relocationStudies: Study[] = [score];
