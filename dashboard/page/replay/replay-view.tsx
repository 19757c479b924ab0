import { useEffect, useMemo } from 'preact/hooks';
import type { ReplayFigures, ReplayOpening, Welcome } from '../../messages.js';
import { Banner } from '../banners.js';
import { bytes, count, counted, milliseconds, multiple, percent, sentence, UNKNOWN } from '../format.js';
import { Legend } from '../map/legend.js';
import type { SiteCanvas } from '../map/site-canvas.js';
import { SiteView, useLayout } from '../map/site-view.js';
import { Chart } from '../parts/chart.js';
import { Icon, IconButton } from '../parts/icon.js';
import { Card, Facts, Problem, Segments } from '../parts/pieces.js';
import { saveCsv } from '../parts/save-csv.js';
import { welcome } from '../state/connection.js';
import { Signal, useSignal } from '../state/signal.js';
import { endReplay, marksOfSides, type PlayerState, player, setPlaying, setSpeed } from './player.js';
import { ReplayForm } from './replay-form.js';

const SPEEDS = [10, 60, 600, 3600].map((speed): [number, string] => [speed, `${count(speed)}×`]);
const SIDES = [
  { letter: 'A', colour: 'accent', isDashed: false },
  { letter: 'B', colour: 'ink', isDashed: true },
] as const;

/** In UTC, which for a trace read with no zone is as it was written. */
function timeOf({ wallClock, start }: ReplayOpening, time: number): string {
  if (wallClock) return new Date(1000 * time).toISOString().slice(0, 19).replace('T', ' ');
  const elapsed = time - start;
  return `${Math.floor(elapsed / 3600)}${new Date(1000 * elapsed).toISOString().slice(13, 19)}`;
}

function factsOf(figures: ReplayFigures | undefined) {
  const [moved, served] = [figures?.streamingHandovers ? figures : undefined, figures?.requests ? figures : undefined];
  return {
    Seamless: moved ? percent(moved.seamlessRatio) : UNKNOWN,
    Overhead: served ? multiple(served.overhead) : UNKNOWN,
    'Hit ratio': served ? percent(served.hitRatio) : UNKNOWN,
    'Uplink saved': served ? bytes(served.savedBytes) : UNKNOWN,
    'Delay after': moved ? milliseconds(moved.delayMs) : UNKNOWN,
  };
}

function Comparison({ opening, samples }: { opening: ReplayOpening; samples: PlayerState['samples'] }) {
  const times = useMemo(() => samples.map(({ time }) => time), [samples]);
  const chart = (title: string, read: (figures: ReplayFigures) => number | null, isShare: boolean) => (
    <Card
      title={title}
      class="comparison"
      tools={SIDES.map(({ letter, isDashed }, side) => (
        <span key={letter} class={`hint line-key ${isDashed ? 'dashed' : ''}`}>
          {opening.strategies[side]}
        </span>
      ))}
    >
      <Chart
        label={`${title}, for both strategies`}
        times={times}
        lines={SIDES.map((line, side) => ({ ...line, values: samples.map(({ sides }) => read(sides[side].figures)) }))}
        isShare={isShare}
        tick={isShare ? (value) => percent(value, 0) : multiple}
        timeTick={(time) => timeOf(opening, time).slice(opening.wallClock ? 11 : 0, -3)}
      />
    </Card>
  );
  return (
    <div class="halves">
      {chart('Seamless so far', (figures) => (figures.streamingHandovers > 0 ? figures.seamlessRatio : null), true)}
      {chart('Overhead so far', (figures) => (figures.requests > 0 ? figures.overhead : null), false)}
    </div>
  );
}

function Screen({ opening, state }: { opening: ReplayOpening; state: PlayerState }) {
  const { frame, links, isPlaying, speed, reachedSpeed, error } = state;
  const { site, start, end, strategies, synthetic, skippedRows } = opening;
  const layout = useLayout(site, links);
  const leader = useMemo(() => new Signal<SiteCanvas | undefined>(undefined), []);
  const load = useMemo(() => ({ clients: frame?.clients ?? [] }), [frame]);
  const time = frame?.time ?? start;
  const doubts = [
    ...skippedRows.map(
      ({ count: rows, reason, examples }) => `Skipped ${counted(rows, 'row')}: ${reason} (${examples.join(', ')}).`,
    ),
    ...opening.warnings.map((warning) => `Warning: ${warning}.`),
  ];
  const save = () =>
    saveCsv(
      'replay.csv',
      frame?.sides.map(({ figures }, side) => ({
        trace: state.title,
        syntheticMobility: synthetic,
        until: timeOf(opening, time),
        strategy: strategies[side],
        ...figures,
      })) ?? [],
    );
  return (
    <>
      <Banner tone="note" icon="info">
        Simulated: {synthetic ? 'synthetic mobility and requests' : 'recorded mobility with synthetic requests'}.{' '}
        {counted(opening.clients, 'client')} make {counted(opening.handovers, 'handover')} among{' '}
        {counted(site.edges.length, 'edge')}, and both models start cold. {opening.notes.map(sentence).join(' ')}
      </Banner>
      {doubts.length > 0 && (
        <Banner tone="note" icon="warning">
          {doubts.join(' ')}
        </Banner>
      )}
      <div class="card transport">
        <h1 title={state.title}>{state.title}</h1>
        <button
          type="button"
          class="primary"
          disabled={frame?.finished || error !== undefined}
          onClick={() => setPlaying(!isPlaying)}
        >
          <Icon name={isPlaying ? 'pause' : 'play'} />
          {frame?.finished ? 'Finished' : isPlaying ? 'Pause' : 'Play'}
        </button>
        <time>
          {timeOf(opening, time)}
          {opening.wallClock && ' UTC'}
        </time>
        <progress
          aria-label="Played"
          max={Math.max(1, end - start)}
          value={frame?.finished ? Math.max(1, end - start) : time - start}
        />
        {isPlaying && reachedSpeed !== undefined && <span class="hint">Reaching {count(reachedSpeed)}×</span>}
        <Segments label="Speed" choices={SPEEDS} value={speed} onChange={setSpeed} />
        <IconButton icon="save" label="Save as CSV" disabled={!frame} onClick={save} />
        <button type="button" onClick={endReplay}>
          New replay
        </button>
      </div>
      <Problem cause={error} />
      <div class="halves sides">
        {SIDES.map(({ letter }, side) => (
          <Card
            key={letter}
            title={`${letter} · ${strategies[side]}`}
            class="map-card"
            tools={<span class="hint">{counted(frame?.sides[side].figures.handovers ?? 0, 'handover')}</span>}
          >
            <Facts class="totals" facts={factsOf(frame?.sides[side].figures)} />
            <SiteView
              site={site}
              layout={layout}
              links={links}
              load={load}
              marks={marksOfSides[side]}
              leader={leader}
            />
            <Legend />
          </Card>
        ))}
      </div>
      <Comparison opening={opening} samples={state.samples} />
    </>
  );
}

export function ReplayView() {
  const state = useSignal(player);
  // Nobody is watching a replay on another view.
  useEffect(() => () => setPlaying(false), []);
  return (
    <>
      <ReplayForm welcome={welcome.value as Welcome} state={state} />
      {state.opening && <Screen opening={state.opening} state={state} />}
    </>
  );
}
