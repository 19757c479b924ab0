import { Component } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { HandoverNews } from '../../../server/activity.js';
import { DASHBOARD_LIMITS, type Filter, outcomeOf } from '../../messages.js';
import { clock, count, ordinal } from '../format.js';
import { Icon, IconButton } from '../parts/icon.js';
import { Card, Empty, OUTCOMES, OutcomeBadge } from '../parts/pieces.js';
import { saveCsv } from '../parts/save-csv.js';
import { filter, handovers } from '../state/connection.js';
import { useSignal } from '../state/signal.js';

interface RowProps {
  row: HandoverNews;
  onChoose(id: number): void;
}

class Row extends Component<RowProps> {
  override shouldComponentUpdate({ row }: RowProps): boolean {
    return row !== this.props.row;
  }

  override render({ row, onChoose }: RowProps) {
    const { id, time, client, from, to, predictedRank, seamless } = row;
    return (
      <li>
        <button type="button" onClick={() => onChoose(id)}>
          <span class="way">
            <bdi>{from}</bdi> → <bdi>{to}</bdi>
          </span>
          <OutcomeBadge outcome={outcomeOf(seamless)} />
          <span class="hint">
            {clock(time)} · {client.slice(0, 8)} ·{' '}
            {predictedRank === null ? 'not predicted' : `predicted ${ordinal(predictedRank)}`}
          </span>
        </button>
      </li>
    );
  }
}

function moveFocus(event: KeyboardEvent): void {
  const item = (event.target as HTMLElement).closest('li');
  const next = { ArrowDown: item?.nextElementSibling, ArrowUp: item?.previousElementSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  next.querySelector('button')?.focus();
}

const saveRows = (rows: HandoverNews[]) =>
  saveCsv(
    'handovers.csv',
    rows.map((row) => ({ ...row, time: new Date(1000 * row.time).toISOString() })),
  );

export function HandoverFeed({ chosen, onChoose }: { chosen: number | undefined; onChoose(id: number): void }) {
  const [latest, wanted] = [useSignal(handovers), useSignal(filter)];
  const [isPaused, setPaused] = useState(false);
  // Nobody can hit a row that is moving, so the list also stands still under the pointer and the keyboard.
  const [isPointed, setPointed] = useState(false);
  const [isFocused, setFocused] = useState(false);
  const search = useRef<HTMLInputElement>(null);
  const shown = useRef(latest);
  const lastChosen = useRef(chosen);
  const isHeld = shown.current.rows.length > 0 && (isPointed || isFocused);
  // The row that was explained has to be there still when the focus goes back to it.
  const isCovered = chosen !== undefined || lastChosen.current !== undefined;
  if (!(isPaused || isHeld || isCovered) || latest.edition !== shown.current.edition) shown.current = latest;
  const { rows } = shown.current;

  const opener = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    if (chosen !== undefined) setPointed(false);
    else if (lastChosen.current !== undefined) opener.current?.focus({ preventScroll: true });
    lastChosen.current = chosen;
  }, [chosen]);
  useEffect(() => {
    const onKey = (event: KeyboardEvent) => {
      if (
        event.ctrlKey ||
        event.metaKey ||
        event.altKey ||
        (event.target as HTMLElement).closest('input, select, dialog')
      )
        return;
      if (event.key === 'p') setPaused((was) => !was);
      if (event.key !== '/') return;
      event.preventDefault();
      search.current?.focus();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);

  const tools = (
    <>
      <span class="hint">{isPaused ? 'Paused' : isHeld ? 'Held while you choose' : 'Pick one to see why'}</span>
      <button type="button" aria-keyshortcuts="p" onClick={() => setPaused(!isPaused)}>
        <Icon name={isPaused ? 'play' : 'pause'} />
        {isPaused ? 'Resume' : 'Pause'}
      </button>
      <IconButton icon="save" label="Save as CSV" disabled={rows.length === 0} onClick={() => saveRows(rows)} />
    </>
  );
  return (
    <Card title="Handovers" class={`feed ${chosen === undefined ? '' : 'covered'}`} tools={tools}>
      <div class="filters">
        <input
          ref={search}
          type="search"
          aria-label="Filter by edge or client"
          aria-keyshortcuts="/"
          placeholder="Edge or client"
          maxLength={256}
          value={wanted.text}
          onInput={({ currentTarget }) => filter.set({ ...wanted, text: currentTarget.value })}
        />
        <select
          aria-label="Outcome"
          value={wanted.outcome}
          onChange={({ currentTarget }) => filter.set({ ...wanted, outcome: currentTarget.value as Filter['outcome'] })}
        >
          {Object.entries({ all: 'Any outcome', ...OUTCOMES }).map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      </div>
      {rows.length === 0 &&
        (wanted.text !== '' || wanted.outcome !== 'all' ? (
          <Empty title="Nothing matches">
            None of the latest {count(DASHBOARD_LIMITS.searched)} handovers fits. New ones that do will appear here.
          </Empty>
        ) : (
          <Empty title="No handovers yet">
            One appears when a client moves to another edge. The server hears of moves from RADIUS, syslog, agents or{' '}
            <code>POST /api/v1/events</code>.
          </Empty>
        ))}
      <ol
        hidden={rows.length === 0}
        onKeyDown={moveFocus}
        onPointerMove={({ pointerType }) => setPointed(pointerType === 'mouse')}
        onPointerLeave={() => setPointed(false)}
        onFocusIn={({ target }) => {
          opener.current = target as HTMLElement;
          setFocused(opener.current.matches(':focus-visible'));
        }}
        onFocusOut={() => setFocused(false)}
      >
        {rows.map((row) => (
          <Row key={row.id} row={row} onChoose={onChoose} />
        ))}
      </ol>
    </Card>
  );
}
