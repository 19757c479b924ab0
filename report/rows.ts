import type { RunSummary, SweepReport } from '../replay/sweep/results.js';
import { hitRatio, isMobile, seamless, sizeOf, varies } from './figures.js';

export interface Row extends RunSummary {
  /** Played only to fill out a curve. */
  isExtra?: boolean;
}

export const baseName = (label: string) => label.split(/[: ]/)[0];

/** They see the future, so they bound what can be had and are not on offer. */
export const isBound = ({ strategy, eviction }: Row) => /\boracle\b/.test(strategy) || baseName(eviction) === 'belady';

export const isSameSetting = (a: Row, b: Row) => JSON.stringify(a.settings) === JSON.stringify(b.settings);

export const isSameCache = (a: Row, b: Row) => a.cacheSize === b.cacheSize && a.cacheUnit === b.cacheUnit;

/** Charts and words hold every swept value at its first, so that they compare like with like. */
export const firstSetting = ({ summaries }: SweepReport): Row[] =>
  summaries.filter((row) => isSameSetting(row, summaries[0]));

/** What a replay is judged by. */
export const mainFigure = (report: SweepReport) => (isMobile(report) ? seamless : hitRatio);

/** Best first; of equals, the one that prefetches least. */
export function ranked(report: SweepReport, rows: readonly Row[]): Row[] {
  const { of } = mainFigure(report);
  return rows.toSorted((a, b) => of(b.mean) - of(a.mean) || a.mean.overhead - b.mean.overhead);
}

/** The best run at the first setting that a real network could have. */
export function leadOf(report: SweepReport): Row {
  const rows = ranked(report, firstSetting(report));
  return rows.find((row) => !isBound(row)) ?? rows[0];
}

/** Names a row by what sets it apart from the others. */
export function namer(rows: readonly Row[], { withSize = true } = {}): (row: Row) => string {
  const [eviction, size] = [varies(rows, (row) => row.eviction), withSize && varies(rows, sizeOf)];
  const strategy = !eviction || varies(rows, (row) => row.strategy);
  return (row) => {
    const [first, ...more] = [strategy && row.strategy, eviction && row.eviction, size && sizeOf(row)].filter(
      (part) => part !== false,
    );
    return more.length > 0 ? `${first} (${more.join(', ')})` : first;
  };
}

const numericSettings = (label: string): string[] => label.match(/:\w+=[\d.e+-]+(?=[: ]|$)/g) ?? [];

/**
 * Splits a strategy's label into the parameter that is turned from run to run, and the rest: `roam:budget=2` is
 * `budget=2` on the curve of `roam`.
 */
export function knobOf({ strategy }: Row, rows: readonly Row[]): { curve: string; knob?: string } {
  const kin = rows.map((row) => row.strategy).filter((label) => baseName(label) === baseName(strategy));
  const turned = kin
    .flatMap(numericSettings)
    .find((setting) => kin.some((label) => !numericSettings(label).includes(setting)));
  const key = turned?.slice(0, turned.indexOf('=') + 1);
  const own = key && numericSettings(strategy).find((setting) => setting.startsWith(key));
  return own ? { curve: strategy.replace(own, ''), knob: own.slice(1) } : { curve: strategy };
}
