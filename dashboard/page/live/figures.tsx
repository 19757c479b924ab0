import { useMemo, useState } from 'preact/hooks';
import type { Point } from '../../messages.js';
import { clock, dateAndTime, duration, UNKNOWN } from '../format.js';
import { BudgetButton } from '../parts/admin.js';
import { Chart, type Line } from '../parts/chart.js';
import { Icon } from '../parts/icon.js';
import { Segments } from '../parts/pieces.js';
import { useApi } from '../state/api.js';
import { points, status } from '../state/connection.js';
import { useSignal } from '../state/signal.js';
import { type Hour, type Measure, measuresOf, pointOfHour } from './measures.js';

/** In hours; 0 is the feed's own recent history. */
const RANGES: [number, string][] = [
  [0, 'Recent'],
  [24, '24 hours'],
  [720, '30 days'],
];

interface FigureProps {
  measure: Measure;
  history: Point[];
  budget: number | undefined;
  when(time: number): string;
}

function Figure({ measure, history, budget, when }: FigureProps) {
  const { key, title, format, colour } = measure;
  const [pointed, point] = useState<number>();
  const times = useMemo(() => history.map(({ time }) => time), [history]);
  const lines: Line[] = [{ values: history.map((one) => one[key]), colour }];
  if (key === 'overhead' && budget !== undefined)
    lines.push({ values: times.map(() => budget), colour: 'muted', isDashed: true });
  const at = pointed === undefined ? undefined : history[pointed];
  const value = at?.[key];
  return (
    <section class={`card figure ${measure.isShadow ? 'shadow' : ''}`} aria-label={title}>
      <h2 title={measure.meaning}>
        {measure.isShadow && <Icon name="shadow" />}
        {title}
      </h2>
      <strong>{measure.total}</strong>
      <div class="hint">
        {at ? `${value == null ? UNKNOWN : format(value)} at ${when(at.time)}` : measure.detail}
        {key === 'overhead' && <BudgetButton label="Change" class="link" />}
      </div>
      <Chart
        label={`History of: ${measure.meaning}`}
        times={times}
        lines={lines}
        isShare={measure.isShare}
        tick={format}
        onPoint={point}
      />
    </section>
  );
}

export function Figures() {
  const [statistics, recent] = [useSignal(status)?.statistics, useSignal(points)];
  const [hours, setHours] = useState(0);
  const { data, error } = useApi<Hour[]>(hours > 0 ? `stats/history?hours=${hours}` : undefined, 60);
  const hourly = useMemo(() => data?.map((hour) => pointOfHour(hour, statistics?.shadow ?? false)) ?? [], [data]);
  const history = hours > 0 ? hourly : recent;
  const span = history.length > 0 ? history[history.length - 1].time - history[0].time : 0;
  const charts =
    hours === 0
      ? `Charts show the last ${duration(span)}.`
      : (error ?? (data?.length === 0 ? 'No hour has ended yet.' : 'Charts show each finished hour.'));
  return (
    <>
      <div class="heading">
        <h1>Live</h1>
        <span class="hint">Figures are totals so far. {charts}</span>
        <Segments<number> label="History" choices={RANGES} value={hours} onChange={setHours} />
      </div>
      <div class="figures">
        {statistics &&
          measuresOf(statistics).map((measure) => (
            <Figure
              key={measure.key}
              measure={measure}
              history={history}
              budget={statistics.budget}
              when={hours > 0 ? dateAndTime : clock}
            />
          ))}
      </div>
    </>
  );
}
