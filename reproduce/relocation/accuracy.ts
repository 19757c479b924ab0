import { randomFor } from '../../common/random.js';
import { blendedAttributes } from '../../placement/relocation/attributes.js';
import { knapsack } from '../../placement/relocation/knapsack.js';
import { accuracy, valueInCache } from '../../placement/relocation/measures.js';
import { fill, RANKING_METHODS, type RankingMethod, rank } from '../../placement/relocation/ranking.js';
import { type Finding, near } from '../study.js';
import { Catalogue, type ContentScenario, FILES, MB, REQUESTS, SCENARIOS } from './catalogues.js';
import { deviation, mean } from './statistics.js';

const CACHES = { '256 MB': 256, '512 MB': 512, '1 GB': 1024, '2 GB': 2048, '4 GB': 4096 };

/** The optimum's files, and their value in %, for each cache. */
const TABLE_8: Record<string, { files: number[]; value: number[] }> = {
  Normal: { files: [15, 29, 47, 78, 156], value: [29.71, 43.1, 56.31, 69.67, 80.6] },
  YouTube: { files: [47, 83, 160, 300, 558], value: [70.69, 82.07, 90.5, 95.28, 98.12] },
  Webserver: { files: [233, 366, 648, 1202, 1980], value: [63.06, 75.74, 87.75, 96.32, 99.95] },
};

/** Table 8 rests on one random catalogue for each scenario, so no mean can match it closely. */
const TOLERANCE = { valuePoints: 3, fileShare: 0.16, identifiedPoints: 3 };

interface Trial {
  files: number;
  value: number;
  methods: Record<RankingMethod, ReturnType<typeof accuracy>>;
}

/** One catalogue and its two logs, tried with each cache. */
function trialsOf(scenario: ContentScenario, seed: number, megabytes: number[], files = FILES, requests = REQUESTS) {
  const random = randomFor(seed, scenario.name);
  const catalogue = new Catalogue(scenario, random, files);
  const logs = [catalogue.drawCounts(random, requests), catalogue.drawCounts(random, requests)] as const;
  const { objects, popularity, sizes } = catalogue.candidates(...logs);
  const rankings = RANKING_METHODS.map((method) => rank(method, blendedAttributes(popularity, sizes), objects));
  return megabytes.map((size): Trial => {
    const { rows, isExact } = knapsack(popularity, sizes, size * MB);
    if (!isExact) throw new Error(`no optimum was found for ${scenario.name} at ${size} MB`);
    const scores = rankings.map((ranking) => accuracy(fill(ranking, sizes, size * MB), rows, popularity));
    const methods = Object.fromEntries(RANKING_METHODS.map((method, index) => [method, scores[index]]));
    return { files: rows.length, value: 100 * valueInCache(rows, popularity), methods: methods as Trial['methods'] };
  });
}

const rangeOf = (values: number[]) =>
  `range from ${Math.min(...values).toFixed(1)} to ${Math.max(...values).toFixed(1)}`;

function againstTable(what: string, published: number, ours: number[], tolerance: number, unit?: string): Finding {
  const deviations = Math.abs(published - mean(ours)) / deviation(ours);
  const note =
    `${what} comes from one random catalogue. Our ${ours.length} ${rangeOf(ours)}, ` +
    `and it is ${deviations.toFixed(1)} standard deviations from their mean.`;
  return near(what, published, mean(ours), tolerance, { unit, note });
}

function summary(trials: Trial[], method: RankingMethod): string {
  const percent = (measure: keyof Trial['methods'][RankingMethod]) =>
    `${(100 * mean(trials.map(({ methods }) => methods[method][measure]))).toFixed(1)}%`;
  return `${method} ${percent('identified')}, ${percent('moved')}, ${percent('valueAchieved')}`;
}

const summaries = (trials: Trial[]) => RANKING_METHODS.map((method) => summary(trials, method)).join('; ');

/** Each set is one catalogue of every scenario, with every cache: all that the dissertation's mean rests on. */
function identifiedFinding(sets: Trial[][]): Finding {
  const shareOf = ({ methods }: Trial) => 100 * methods.methodical.identified;
  const means = sets.map((trials) => mean(trials.map(shareOf)));
  const all = sets.flat();
  const byFile = mean(all.map((trial) => shareOf(trial) * trial.files)) / mean(all.map(({ files }) => files));
  const note =
    `Fig. 18 rests on one set of three catalogues. Our ${sets.length} sets ${rangeOf(means)}. ` +
    `Counting each optimal file once, instead of each setting, ours is ${byFile.toFixed(1)}%.`;
  const what = 'Fig. 18, MeTHODICAL: optimal files identified';
  return near(what, 89, mean(means), TOLERANCE.identifiedPoints, { unit: '%', note });
}

/** Table 8, and how near each ranking comes to that optimum. */
export function accuracyFindings(catalogues: number, step: () => void): { findings: Finding[]; notes: string[] } {
  const byCatalogue = Array.from({ length: catalogues }, (): Trial[] => []);
  const findings = SCENARIOS.flatMap((scenario) => {
    const runs = Array.from({ length: catalogues }, (_, seed) => trialsOf(scenario, seed + 1, Object.values(CACHES)));
    for (const [index, trials] of runs.entries()) byCatalogue[index].push(...trials);
    step();
    return Object.keys(CACHES).flatMap((cache, index) => {
      const [files, value] = [TABLE_8[scenario.name].files[index], TABLE_8[scenario.name].value[index]];
      const ours = (measure: 'files' | 'value') => runs.map((trials) => trials[index][measure]);
      const setting = `Table 8, ${scenario.name}, ${cache}`;
      return [
        againstTable(`${setting}: files`, files, ours('files'), TOLERANCE.fileShare * files),
        againstTable(`${setting}: value`, value, ours('value'), TOLERANCE.valuePoints, '%'),
      ];
    });
  });
  findings.push(identifiedFinding(byCatalogue));
  const notes = [
    `Identified, correctly moved and value achieved: ${summaries(byCatalogue.flat())}.`,
    "The dissertation's poor results for TOPSIS and DiA are no target: its authors' code departs from both methods.",
  ];
  return { findings, notes };
}

/** The settings that the dissertation's optimum could not finish. */
export function largeCatalogueNotes(): string[] {
  const [, youTube, webserver] = SCENARIOS;
  return [[youTube, 10_000] as const, [webserver, 20_000] as const].map(([scenario, files]) => {
    const trials = trialsOf(scenario, 1, [...Object.values(CACHES), 8192], files, 1_000_000);
    return `The same for ${scenario.name} with ${files} files, and caches up to 8 GB: ${summaries(trials)}.`;
  });
}

/** Tables 9 to 11 time R code on another machine, so ours stand beside them only as a note. */
export function timingNote(): string {
  const random = randomFor(1, 'timing');
  const catalogue = new Catalogue(SCENARIOS[0], random);
  const { popularity, sizes } = catalogue.candidates(catalogue.drawCounts(random), catalogue.drawCounts(random));
  const time = (name: string, decide: () => unknown) => {
    const times = Array.from({ length: 21 }, () => {
      const start = performance.now();
      decide();
      return performance.now() - start;
    });
    return `${name} ${times.sort((a, b) => a - b)[10].toFixed(1)} ms`;
  };
  const times = [
    ...RANKING_METHODS.map((method) =>
      time(method, () => fill(rank(method, blendedAttributes(popularity, sizes)), sizes, 4096 * MB)),
    ),
    time('knapsack', () => knapsack(popularity, sizes, 4096 * MB)),
  ];
  return `Median time to decide, Normal at 4 GB: ${times.join(', ')}. Published: 30, 104 and 102 ms, and 13,094 s.`;
}
