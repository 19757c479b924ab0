import { scaleLinear, scaleLog, scalePoint } from 'd3-scale';
import { line } from 'd3-shape';
import { FAINT_INK, marker, picture, RULE, STYLES, type Style, WIDTH } from './drawing.js';
import { type Markup, markup, shortened } from './markup.js';

export interface ChartPoint {
  x: number;
  y: number;
  /** Half widths of the confidence intervals. */
  xMargin?: number;
  yMargin?: number;
  /** Played only to fill out the curve. */
  isExtra?: boolean;
  /** Written beside the point. */
  note?: string;
}

export interface Series {
  name: string;
  points: ChartPoint[];
  /** A place in `STYLES`, where a series should look as it does in another chart. */
  style?: number;
}

export interface ChartAxis {
  title: string;
  format(value: number): string;
  /** The axis need not begin at zero, and is logarithmic if the values are spread widely enough. */
  fitsValues?: boolean;
  /** Where the values are places in this list. */
  categories?: string[];
  /** The axis never runs past this. */
  limit?: number;
}

export interface Chart {
  title: string;
  x: ChartAxis;
  y: ChartAxis;
  series: Series[];
  /** A distribution has many points, of which only a few get a marker. */
  isDense?: boolean;
  /** Points stand side by side, with no line between them. */
  isUnordered?: boolean;
}

interface Scale {
  at(value: number): number;
  ticks: number[];
  title: string;
}

const PLOT = { left: 76, right: WIDTH - 36, top: 48, bottom: 318 };
const LEGEND_TOP = PLOT.bottom + 72;
const LEGEND_LINE = 21;
const CHARACTER_WIDTH = 7.2;
const LOG_FROM_RATIO = 8;

function logTicks(low: number, high: number): number[] {
  const decades = Math.log10(high / low);
  const leads = decades > 3.5 ? [1] : [1, 2, 5];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++)
    ticks.push(...leads.map((lead) => lead * 10 ** power));
  return ticks.filter((tick) => tick >= low && tick <= high);
}

function scaleFor(axis: ChartAxis, values: number[], range: [number, number]): Scale {
  const { title, categories, limit = Number.POSITIVE_INFINITY } = axis;
  if (categories) {
    const places = [...categories.keys()];
    const scale = scalePoint(places, range).padding(0.5);
    const step = Math.ceil(places.length / 12);
    return { title, at: (value) => scale(value) ?? 0, ticks: places.filter((place) => place % step === 0) };
  }
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (axis.fitsValues && low > 0 && high / low >= LOG_FROM_RATIO) {
    const domain = [low / 1.3, high * 1.3] as const;
    return { title: `${title} (log scale)`, at: scaleLog(domain, range).clamp(true), ticks: logTicks(...domain) };
  }
  const ends =
    axis.fitsValues && high > low ? [low - (high - low) / 50, high + (high - low) / 50] : [0, 1.04 * high || 1];
  const [bottom, top] = scaleLinear(ends, range).nice(12).domain();
  const scale = scaleLinear([Math.max(bottom, 0), Math.min(top, limit)], range).clamp(true);
  return { title, at: scale, ticks: scale.ticks(6) };
}

function frame(chart: Chart, x: Scale, y: Scale): Markup {
  const { left, right, top, bottom } = PLOT;
  const room = Math.floor((right - left) / x.ticks.length / CHARACTER_WIDTH);
  const xLabel = (tick: number) => shortened(chart.x.categories?.[tick] ?? chart.x.format(tick), Math.max(room, 8));
  return markup`<g stroke="${RULE}">
${y.ticks.map((tick) => markup`<path d="M${left} ${y.at(tick)}H${right}"/>`)}
${x.ticks.map((tick) => markup`<path d="M${x.at(tick)} ${top}V${bottom + 5}"/>`)}</g>
<path d="M${left} ${top}V${bottom}H${right}" fill="none" stroke="${FAINT_INK}"/>
<g fill="${FAINT_INK}" font-size="12">
${y.ticks.map((tick) => markup`<text x="${left - 9}" y="${y.at(tick) + 4}" text-anchor="end">${chart.y.format(tick)}</text>`)}
${x.ticks.map((tick) => markup`<text x="${x.at(tick)}" y="${bottom + 21}" text-anchor="middle">${xLabel(tick)}</text>`)}</g>
<text x="${(left + right) / 2}" y="${bottom + 44}" text-anchor="middle">${x.title}</text>
<text transform="translate(20 ${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${y.title}</text>`;
}

const pointText = ({ x, y }: Chart, point: ChartPoint) =>
  `${y.format(point.y)} at ${x.categories?.[point.x] ?? x.format(point.x)}`;

function errorBars({ x: across, y: up, xMargin, yMargin }: ChartPoint, x: Scale['at'], y: Scale['at']): Markup {
  const upright = yMargin ? markup`M${x(across) - 4} ${y(up - yMargin)}h8m-4 0V${y(up + yMargin)}m-4 0h8` : '';
  const level = xMargin ? markup`M${x(across - xMargin)} ${y(up) - 4}v8m0-4H${x(across + xMargin)}m0-4v8` : '';
  return markup`${(upright || level) && markup`<path class="interval" d="${upright}${level}"/>`}`;
}

function drawSeries(chart: Chart, place: number, style: Style, xScale: Scale, { at: y }: Scale): Markup {
  const { name, points } = chart.series[place];
  const shift = chart.isUnordered ? 12 * (place - (chart.series.length - 1) / 2) : 0;
  const x = (value: number) => xScale.at(value) + shift;
  const path = line<ChartPoint>(
    (point) => x(point.x),
    (point) => y(point.y),
  ).digits(1)(points);
  // Staggered, so that curves which lie on each other can still be told apart.
  const period = Math.max(4, chart.series.length);
  const marked = chart.isDense ? points.filter((_, index) => index % period === (place + 1) % period) : points;
  return markup`<g class="series">
${!chart.isUnordered && markup`<path d="${path ?? ''}" fill="none" stroke="${style.colour}" stroke-width="2" stroke-dasharray="${style.dashes}"/>`}
<g fill="none" stroke="${style.colour}">${points.map((point) => errorBars(point, x, y))}</g>
${marked.map((point) => marker(style, x(point.x), y(point.y), point.isExtra, `${name}: ${pointText(chart, point)}`))}</g>`;
}

/** Each note goes on the first side of its point where it covers nothing, or else is left out. */
function notes({ series }: Chart, x: Scale, y: Scale): Markup[] {
  const points = series.flatMap(({ points }) => points);
  const taken = points.map((point) => ({ left: x.at(point.x) - 6, right: x.at(point.x) + 6, middle: y.at(point.y) }));
  return points.flatMap(({ note, ...point }) => {
    if (!note) return [];
    const text = shortened(note, 28);
    const width = 7 * text.length + 4;
    const sides = [
      [9, 13],
      [9, -13],
      [-9 - width, -13],
      [-9 - width, 13],
    ].map(([across, down]) => {
      const left = x.at(point.x) + across;
      return { left, right: left + width, middle: y.at(point.y) + down };
    });
    const box = sides.find(
      ({ left, right, middle }) =>
        left > PLOT.left &&
        right < WIDTH &&
        middle < PLOT.bottom - 6 &&
        taken.every((other) => other.right < left || other.left > right || Math.abs(other.middle - middle) > 12.9),
    );
    if (!box) return [];
    taken.push(box);
    return markup`<text x="${box.left}" y="${box.middle + 4}" font-size="12" fill="${FAINT_INK}" stroke="#fff" stroke-width="3" paint-order="stroke">${text}</text>`;
  });
}

function legend(chart: Chart, styles: Style[]): { drawn: Markup[]; height: number } {
  const points = chart.series.flatMap(({ points }) => points);
  const keys = [
    points.some(({ isExtra }) => isExtra) && 'hollow: an extra run',
    points.some(({ yMargin }) => yMargin) && 'bars: 95% confidence',
  ].filter((key) => key !== false);
  let [x, y] = [PLOT.left, LEGEND_TOP];
  const room = (width: number) => {
    if (x > PLOT.left && x + width > WIDTH) [x, y] = [PLOT.left, y + LEGEND_LINE];
    x += width;
    return x - width;
  };
  const drawn = chart.series.map(({ name, points }, place) => {
    const [style, text] = [styles[place], shortened(name, 90)];
    const left = room(64 + CHARACTER_WIDTH * text.length);
    const stroke = markup`<path d="M${left} ${y}h36" stroke="${style.colour}" stroke-width="2" stroke-dasharray="${style.dashes}"/>`;
    const isHollow = points.every(({ isExtra }) => isExtra);
    return markup`${points.length > 1 && !chart.isUnordered && stroke}${marker(style, left + 18, y, isHollow)}<text x="${left + 42}" y="${y + 4}">${text}</text>`;
  });
  for (const key of keys) {
    const left = room(20 + CHARACTER_WIDTH * key.length);
    drawn.push(markup`<text x="${left}" y="${y + 4}" fill="${FAINT_INK}" font-style="italic">${key}</text>`);
  }
  return { drawn, height: y + 18 };
}

/** It has room for as many series as there are styles. */
export function drawChart(chart: Chart): Markup {
  const points = chart.series.flatMap(({ points }) => points);
  const x = scaleFor(
    chart.x,
    points.map(({ x, xMargin = 0 }) => x + xMargin),
    [PLOT.left, PLOT.right],
  );
  const y = scaleFor(
    chart.y,
    points.map(({ y, yMargin = 0 }) => y + yMargin),
    [PLOT.bottom, PLOT.top],
  );
  const free = [...STYLES.keys()].filter((place) => chart.series.every(({ style }) => style !== place));
  const styles = chart.series.map(({ style }, place) => {
    const isFirstToAsk = style !== undefined && chart.series.findIndex((other) => other.style === style) === place;
    return STYLES[isFirstToAsk ? style : (free.shift() as number)];
  });
  const { drawn, height } = legend(chart, styles);
  const description = chart.series.map(({ name, points }) => {
    const ends = new Set([points[0], points[points.length - 1]]);
    return `${name}: ${[...ends].map((point) => pointText(chart, point)).join(' to ')}.`;
  });
  // The first series is drawn last, and so lies on top.
  const series = styles.map((style, place) => drawSeries(chart, place, style, x, y)).reverse();
  return picture(chart.title, description.join(' '), height, [frame(chart, x, y), series, notes(chart, x, y), drawn]);
}
