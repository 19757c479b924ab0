import { useEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { useSignal } from '../state/signal.js';
import { type Theme, theme } from '../state/theme.js';

export interface Line {
  values: (number | null)[];
  colour: Exclude<keyof Theme, 'isDark' | 'font'>;
  isDashed?: boolean;
}

export interface ChartProps {
  label: string;
  times: number[];
  lines: Line[];
  /** Lines of shares run from 0 to 1. */
  isShare?: boolean;
  tick(value: number): string;
  /** Gives the chart a time axis. */
  timeTick?(time: number): string;
  onPoint?(index: number | undefined): void;
}

function optionsFor(latest: { current: ChartProps }, colours: Theme): Omit<uPlot.Options, 'width' | 'height'> {
  const { lines, isShare, timeTick } = latest.current;
  const axis = { stroke: colours.muted, font: `10px ${colours.font}`, ticks: { show: false }, gap: 4 };
  const range = (_: uPlot, min: number | null, max: number | null): uPlot.Range.MinMax =>
    isShare || (!min && !max) ? [0, 1] : uPlot.rangeNum(Math.min(0, min ?? 0), Math.max(0, max ?? 0), 0.1, true);
  return {
    legend: { show: false },
    padding: [7, 0, timeTick ? 0 : 7, timeTick ? 24 : 1],
    cursor: { y: false, drag: { x: false, y: false }, points: { size: 6 } },
    scales: { x: { time: false }, y: { range } },
    axes: [
      {
        ...axis,
        show: timeTick !== undefined,
        size: 20,
        grid: { show: false },
        splits: (_, __, min, max) => [0, 0.25, 0.5, 0.75, 1].map((share) => min + share * (max - min)),
        values: (_, times) => times.map((time) => latest.current.timeTick?.(time) ?? ''),
      },
      {
        ...axis,
        side: 1,
        size: (_, labels) => 8 + 6.2 * Math.max(4, ...(labels ?? []).map((label) => label.length)),
        grid: { stroke: colours.line, width: 1 },
        splits: (_, __, min, max) => [min, max],
        values: ({ series }, values) => {
          // An empty chart's range is made up, and is not worth a label.
          const hasRange = isShare || series.slice(1).some(({ min, max }) => Number.isFinite(min) && (min || max));
          return values.map((value) => (value === 0 ? '0' : hasRange ? latest.current.tick(value) : ''));
        },
      },
    ],
    series: [
      {},
      ...lines.map(({ colour, isDashed }) => ({
        stroke: colours[colour],
        fill: isDashed ? undefined : `${colours[colour]}1f`,
        dash: isDashed ? [5, 4] : undefined,
        width: 1.6,
        // A value between two gaps has no line to show it.
        points: {
          show: false,
          size: 4,
          fill: colours[colour],
          filter: ({ data }: uPlot, series: number) =>
            [...data[series].keys()].filter((at) => data[series][at - 1] == null && data[series][at + 1] == null),
        },
      })),
    ],
    hooks: { setCursor: [({ cursor }) => latest.current.onPoint?.(cursor.idx ?? undefined)] },
  };
}

export function Chart(props: ChartProps) {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const latest = useRef(props);
  latest.current = props;
  const colours = useSignal(theme);
  const dataOf = ({ times, lines }: ChartProps): uPlot.AlignedData => [times, ...lines.map(({ values }) => values)];

  useEffect(() => {
    const element = holder.current as HTMLElement;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const made = new uPlot({ ...optionsFor(latest, colours), ...size() }, dataOf(latest.current), element);
    plot.current = made;
    const observer = new ResizeObserver(() => made.setSize(size()));
    observer.observe(element);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [colours, props.lines.length]);
  useEffect(() => plot.current?.setData(dataOf(props)), [props.times]);

  return <div class="chart" role="img" aria-label={props.label} ref={holder} />;
}
