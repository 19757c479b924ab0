import { messageOf } from '../common/errors.js';
import { DEFAULT_STRATEGY } from '../placement/default-strategy.js';
import { strategies } from '../placement/strategies.js';
import { checkScenario, type Scenario } from '../replay/scenario.js';
import { expandGrid } from '../replay/sweep/grid.js';
import { type SweepOptions, type SweepReport, type SweepScenario, sweep } from '../replay/sweep/sweep.js';
import { counted, groupBy, isMobile, runText } from './figures.js';
import { baseName, firstSetting, isSameCache, knobOf, leadOf, type Row, ranked } from './rows.js';

const POINTS_FOR_A_CURVE = 3;
const BUDGETS = [0, 0.25, 0.5, 1, 2];
const SIZE_FACTORS = [1 / 16, 1 / 4, 4];
/** Caches for streams are by default too large to be the limit, so the curve lies below them. */
const ROOMY_SIZE_FACTORS = [1 / 256, 1 / 64, 1 / 8];
/** Runs without mobility are quick enough to give several strategies a curve. */
const MOST_SIZE_CURVES = 4;

export interface ExtraRuns {
  /** Other budgets, for seamless against overhead. */
  budgets: Row[];
  sizes: Row[];
  /** What could not be played, and why. */
  problems: string[];
}

export const NO_EXTRA_RUNS: ExtraRuns = { budgets: [], sizes: [], problems: [] };

/** Each plan is changes to the scenario, and makes `runs` runs. */
interface Plan {
  curve: 'budgets' | 'sizes';
  changes: Scenario;
  runs: number;
}

const capacityText = (amount: number, { cacheUnit }: Row) => `${amount}${cacheUnit === 'bytes' ? 'B' : ''}`;

/** A label is the strategy, then each choice made beside it; this finds the keys that those came from. */
function choicesOf(row: Row, scenario: Scenario): Scenario {
  const [strategy, ...others] = row.strategy.split(' + ');
  const axes = (['admission', 'routing', 'management'] as const).filter((key) => scenario[key] !== undefined);
  return { ...Object.fromEntries(axes.map((key, place) => [key, others[place]])), strategy, eviction: row.eviction };
}

function budgetPlans(report: SweepReport, scenario: Scenario): Plan[] {
  const lead = leadOf(report);
  const rows = firstSetting(report).filter((row) => isSameCache(row, lead) && row.eviction === lead.eviction);
  const curves = groupBy(rows, (row) => knobOf(row, rows).curve);
  if (!isMobile(report) || [...curves.values()].some(({ length }) => length >= POINTS_FOR_A_CURVE)) return [];

  const model = ranked(report, rows).find((row) => baseName(row.strategy) === DEFAULT_STRATEGY);
  const choices = choicesOf(model ?? lead, scenario);
  const withoutBudget = (label: string) => label.replace(/:budget=[^: ]*/, '');
  const usual = strategies
    .describe()
    .find(({ name }) => name === DEFAULT_STRATEGY)
    ?.parameters.find(({ name }) => name === 'budget')?.default;
  const played = rows
    .filter((row) => model && withoutBudget(row.strategy) === withoutBudget(model.strategy))
    .map((row) => Number(/:budget=([^: ]*)/.exec(row.strategy)?.[1] ?? usual));
  const stem = model ? withoutBudget(choices.strategy as string) : DEFAULT_STRATEGY;
  const strategy = BUDGETS.filter((budget) => !played.includes(budget)).map((budget) => `${stem}:budget=${budget}`);
  const changes = { ...choices, strategy, cacheSize: capacityText(lead.cacheSize, lead) };
  return [{ curve: 'budgets', changes, runs: strategy.length }];
}

function sizePlans(report: SweepReport, scenario: Scenario): Plan[] {
  const lead = leadOf(report);
  const rows = firstSetting(report).filter((row) => row.cacheUnit === lead.cacheUnit);
  const played = new Set(rows.map((row) => row.cacheSize));
  if (played.size >= POINTS_FOR_A_CURVE) return [];

  const isRoomy = isMobile(report) && lead.cacheUnit === 'bytes' && checkScenario(scenario).cacheSize === undefined;
  const amounts = (isRoomy ? ROOMY_SIZE_FACTORS : SIZE_FACTORS).map((factor) =>
    Math.max(1, Math.round(Number((factor * lead.cacheSize).toPrecision(2)))),
  );
  const cacheSize = [...new Set(amounts)]
    .filter((amount) => !played.has(amount))
    .map((amount) => capacityText(amount, lead));
  const others = ranked(report, rows).filter((row) => row !== lead && isSameCache(row, lead));
  const chosen = [lead, ...others].slice(0, report.mobility ? 1 : MOST_SIZE_CURVES);
  return chosen.map((row) => ({
    curve: 'sizes',
    changes: { ...choicesOf(row, scenario), cacheSize },
    runs: cacheSize.length,
  }));
}

/** Where the given runs make no curve, plays a few more at the first setting and its first seed. */
export async function playExtraRuns(
  given: SweepScenario,
  report: SweepReport,
  options: SweepOptions,
): Promise<ExtraRuns> {
  const { settings } = leadOf(report);
  const { points } = expandGrid(given);
  const { scenario } =
    points.find((point) => Object.entries(settings).every(([key, value]) => point.settings[key] === value)) ??
    points[0];
  const plans = [...budgetPlans(report, scenario), ...sizePlans(report, scenario)].filter(({ runs }) => runs > 0);
  const total = plans.reduce((sum, { runs }) => sum + runs, 0);
  if (total > 0)
    options.onNotice?.(`playing ${counted(total, 'extra run')} for the report's curves; --no-extra-runs skips them`);

  const extra: ExtraRuns = { budgets: [], sizes: [], problems: [] };
  let done = 0;
  for (const { curve, changes, runs } of plans) {
    const onProgress = (share: number, label: string) => options.onProgress?.((done + share * runs) / total, label);
    try {
      const { summaries, failures } = await sweep({ ...scenario, ...changes }, { ...options, onProgress });
      extra[curve].push(...summaries.map((row) => ({ ...row, settings, isExtra: true })));
      extra.problems.push(...failures.map((failure) => `${runText(failure)}: ${failure.error}`));
    } catch (error) {
      options.signal?.throwIfAborted();
      extra.problems.push(messageOf(error));
    }
    done += runs;
  }
  return extra;
}
