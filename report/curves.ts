import { formatBytes } from '../common/quantities.js';
import type { DelaySummary } from '../replay/metrics/histogram.js';
import type { SweepReport } from '../replay/sweep/results.js';
import type { Chart, ChartAxis, ChartPoint, Series } from './chart.js';
import { STYLES } from './drawing.js';
import type { ExtraRuns } from './extra-runs.js';
import { type Figure, groupBy, hitRatio, isMobile, overhead, seamless, sizeOf, sweptAxes, varies } from './figures.js';
import { firstSetting, isSameCache, knobOf, leadOf, mainFigure, namer, type Row } from './rows.js';

const MOST_SWEEP_CHARTS = 4;

/** A chart with its file name and the words that go under it. */
export interface Exhibit {
  name: string;
  chart: Chart;
  caption: string;
}

const brief = (value: number) => Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 6 });
const shareAxis = (title: string): ChartAxis => ({ title, format: (value) => `${brief(100 * value)}%`, limit: 1 });
const shareTitle = (figure: Figure) => (figure === seamless ? 'seamless handovers' : figure.title);

const pointOf = (row: Row, x: number, { of }: Figure): ChartPoint => ({
  x,
  y: of(row.mean),
  yMargin: row.margin && of(row.margin),
  isExtra: row.isExtra,
});

/** Chooses what each chart shows. A strategy keeps its look from one chart to the next. */
export class Curves {
  private readonly rows: Row[];
  private readonly lead: Row;
  private readonly looks: string[];

  constructor(
    private readonly report: SweepReport,
    private readonly extra: ExtraRuns,
  ) {
    this.rows = firstSetting(report);
    this.lead = leadOf(report);
    this.looks = [...new Set([this.lead, ...this.rows].map(({ strategy, eviction }) => `${strategy} ${eviction}`))];
  }

  tradeOff(): Exhibit[] {
    if (!isMobile(this.report)) return [];
    const { lead } = this;
    const rows = [...this.rows, ...this.extra.budgets].filter(
      (row) => isSameCache(row, lead) && row.eviction === lead.eviction,
    );
    const curves = groupBy(rows, (row) => knobOf(row, rows).curve);
    const point = (row: Row) => {
      const { curve, knob } = knobOf(row, rows);
      return { ...pointOf(row, overhead.of(row.mean), seamless), xMargin: row.margin?.overhead, note: knob ?? curve };
    };
    const axes = {
      x: { title: 'overhead: bytes prefetched for each byte delivered', format: brief },
      y: shareAxis(shareTitle(seamless)),
    };
    const caption = `Higher and further left is better. Caches hold ${sizeOf(lead)} and evict by ${lead.eviction}.`;
    return [
      this.exhibit(
        'seamless-against-overhead',
        { title: 'Seamless against overhead', ...axes },
        curves,
        point,
        caption,
      ),
    ];
  }

  /** With mobility, room matters to handovers as well. */
  bySize(): Exhibit[] {
    const { cacheUnit } = this.lead;
    const rows = [...this.rows, ...this.extra.sizes].filter((row) => row.cacheUnit === cacheUnit);
    const curves = groupBy(rows, namer(rows, { withSize: false }));
    const format = cacheUnit === 'bytes' ? formatBytes : brief;
    const x = { title: `size of each cache${cacheUnit === 'bytes' ? '' : ', in objects'}`, format, fitsValues: true };
    const hasSizes = varies(rows, sizeOf);
    const remarks = [
      !hasSizes && 'Only one size was played; give --cache-size a list for a curve.',
      varies(this.rows, (row) => row.cacheUnit) && `Only sizes given in ${cacheUnit} are drawn.`,
    ];
    const draw = (name: string, title: string, figure: Figure, advice: string) =>
      this.exhibit(
        name,
        { title, x, y: shareAxis(shareTitle(figure)) },
        curves,
        (row) => pointOf(row, row.cacheSize, figure),
        [hasSizes && advice, ...remarks].filter(Boolean).join(' '),
      );
    const readAhead = rows.some((row) => row.mean.readAheadBytes > 0)
      ? ' A segment that was fetched ahead counts as a hit, though the origin still sent it.'
      : '';
    return [
      draw(
        'hit-ratio-against-cache-size',
        'Hit ratio against cache size',
        hitRatio,
        `Where a curve flattens, more room buys little.${readAhead}`,
      ),
      ...(isMobile(this.report) && hasSizes
        ? [
            draw(
              'seamless-against-cache-size',
              'Seamless against cache size',
              seamless,
              'Prefetched segments need room to wait in. The tables have the overhead of each point.',
            ),
          ]
        : []),
    ];
  }

  delays(): Exhibit[] {
    const rows = this.rows.filter((row) => isSameCache(row, this.lead));
    const curves = groupBy(rows, namer(rows));
    const x = { title: 'delay', format: (value: number) => `${brief(value)} ms`, fitsValues: true };
    const draw = (name: string, title: string, of: (row: Row) => DelaySummary) => {
      const points = (row: Row) => {
        const { quantiles, p99 } = of(row);
        const steps = quantiles.map((delay, step) => ({ x: delay, y: step / (quantiles.length - 1) }));
        return steps.toSpliced(-1, 0, { x: p99, y: 0.99 });
      };
      const caption = `Further left is better. Caches hold ${sizeOf(this.lead)}. The curves join every fifth percentile, and the 99th.`;
      return this.exhibit(
        name,
        { title, x, y: shareAxis('answered within that delay'), isDense: true },
        curves,
        points,
        caption,
      );
    };
    return [
      ...(isMobile(this.report)
        ? [
            draw(
              'delay-after-handover',
              'Delay of the first request after a handover',
              (row) => row.mean.firstRequestDelayMs,
            ),
          ]
        : []),
      draw('delay-distribution', 'Delay of all requests', (row) => row.mean.delayMs),
    ];
  }

  /** The main figure along each swept key, the others being at their first value. */
  sweeps(): Exhibit[] {
    const { report, lead } = this;
    const figure = mainFigure(report);
    const axes = sweptAxes(report).filter(({ values }) => values.length > 1);
    return axes.slice(0, MOST_SWEEP_CHARTS).map(({ key, values }) => {
      const rows = alongAxis(report, lead, key);
      const isNumeric = values.every((value) => typeof value === 'number');
      const x = {
        title: key,
        format: brief,
        ...(isNumeric ? { fitsValues: true } : { categories: values.map(String) }),
      };
      const isUnordered = !values.every((value) => /^[\d.]/.test(String(value)));
      const point = (row: Row) =>
        pointOf(row, isNumeric ? Number(row.settings[key]) : values.indexOf(row.settings[key]), figure);
      const chart = {
        title: `${figure === seamless ? 'Seamless' : 'Hit ratio'} against ${key}`,
        x,
        y: shareAxis(shareTitle(figure)),
        isUnordered,
      };
      const caption = [
        axes.length > 1 && 'The other swept keys are at their first value.',
        figure === seamless && 'The comparison table has the overhead of each point.',
      ];
      return this.exhibit(
        `sweep-${key.replace(/\W+/g, '-')}`,
        chart,
        groupBy(rows, namer(rows, { withSize: false })),
        point,
        caption.filter(Boolean).join(' '),
      );
    });
  }

  private exhibit(
    name: string,
    chart: Omit<Chart, 'series'>,
    curves: Map<string, Row[]>,
    pointsOf: (row: Row) => ChartPoint | ChartPoint[],
    caption: string,
  ): Exhibit {
    const series = [...curves].map(([name, rows]): Series => {
      const looks = rows.map(({ strategy, eviction }) => this.looks.indexOf(`${strategy} ${eviction}`));
      const style = looks.filter((look) => look >= 0 && look < STYLES.length).sort()[0];
      return { name, style, points: rows.flatMap(pointsOf).sort((a, b) => a.x - b.x) };
    });
    const shown = series
      .sort((a, b) => (a.style ?? STYLES.length) - (b.style ?? STYLES.length))
      .slice(0, STYLES.length);
    const cut =
      shown.length < series.length
        ? ` ${shown.length} of ${series.length} series are drawn; the comparison table has the rest.`
        : '';
    return { name, chart: { ...chart, series: shown }, caption: caption + cut };
  }
}

/** The rows that differ from the lead's setting in one key only. A default cache size may change along the way. */
export function alongAxis({ summaries }: SweepReport, lead: Row, key: string): Row[] {
  const rows = summaries.filter(({ settings }) =>
    Object.keys(settings).every((other) => other === key || settings[other] === lead.settings[other]),
  );
  const hasSizes = varies(
    rows.filter(({ settings }) => settings[key] === lead.settings[key]),
    sizeOf,
  );
  return rows.filter((row) => !hasSizes || isSameCache(row, lead));
}
