import { useState } from 'preact/hooks';
import { formatBytes } from '../../../common/quantities.js';
import {
  DASHBOARD_LIMITS,
  REPLAY_WORKLOADS,
  type ReplayRequest,
  UPLOAD_HINTS,
  type UploadHint,
  type Welcome,
} from '../../messages.js';
import { Icon } from '../parts/icon.js';
import { Problem } from '../parts/pieces.js';
import { endReplay, type PlayerState, startReplay } from './player.js';

const UPLOAD = '';
const WORKLOADS = {
  roaming: 'Each client plays a video of its own',
  campus: 'Shared live channels, popular video and web',
};

/** Errors name the flags, so the labels do too. */
const HINTS: Record<UploadHint, { label: string; example: string }> = {
  columns: { label: 'Columns (--columns)', example: 'time=Seen,client=Device,ap=3' },
  apsColumns: { label: 'Columns of the list (--aps-columns)', example: 'ap=Name,x=East,y=North' },
  timeFormat: { label: 'Time format (--time-format)', example: 'dmy or mdy' },
  timezone: { label: 'Time zone (--timezone)', example: 'Europe/Stockholm' },
  format: { label: 'Format (--format)', example: 'association-polls' },
};

function StrategyField({
  side,
  usual,
  strategies,
}: {
  side: string;
  usual: string;
  strategies: Welcome['strategies'];
}) {
  const [name, setName] = useState(usual);
  return (
    <fieldset class="form">
      <label>
        Strategy {side}
        <select name="strategy" value={name} onChange={({ currentTarget }) => setName(currentTarget.value)}>
          {strategies.map((one) => (
            <option key={one.name}>{one.name}</option>
          ))}
        </select>
      </label>
      <p class="hint summary">{strategies.find((one) => one.name === name)?.summary}</p>
      <label>
        Parameters of {side}
        <input
          name="parameters"
          placeholder={name === 'roam' ? 'Optional, such as budget=2' : 'Optional, as name=value'}
        />
      </label>
    </fieldset>
  );
}

function start(fields: FormData): void {
  const parameters = fields.getAll('parameters').map((text) =>
    String(text)
      .split(/[\s:,]+/)
      .filter(Boolean),
  );
  const [first, second] = fields.getAll('strategy').map((name, side) => [name, ...parameters[side]].join(':'));
  const uploads = (['trace', 'aps'] as const).flatMap((kind) =>
    (fields.getAll(`${kind}-file`) as File[]).filter(({ name }) => name !== '').map((file) => ({ kind, file })),
  );
  const hints = UPLOAD_HINTS.map((name) => [name, String(fields.get(name) ?? '').trim()]);
  const request: ReplayRequest = {
    trace: String(fields.get('trace')) || undefined,
    grid: Number(fields.get('grid')) || undefined,
    hints: Object.fromEntries(hints.filter(([, text]) => text !== '')),
    workload: fields.get('workload') as ReplayRequest['workload'],
    strategies: [first, second],
  };
  void startReplay(request, uploads);
}

export function ReplayForm({ welcome, state }: { welcome: Welcome; state: PlayerState }) {
  const [trace, setTrace] = useState(welcome.traces[0]);
  const onSubmit = (event: SubmitEvent) => {
    event.preventDefault();
    start(new FormData(event.target as HTMLFormElement));
  };
  return (
    <form class="card form setup" hidden={state.opening !== undefined} onSubmit={onSubmit}>
      <h1>Replay a trace</h1>
      <p class="hint">
        Two strategies meet the same clients, in the simulator that runs the server's own decision code. A replay never
        touches the live model.
      </p>
      <div class="halves">
        <label>
          Trace
          <select name="trace" value={trace} onChange={({ currentTarget }) => setTrace(currentTarget.value)}>
            {welcome.traces.map((name) => (
              <option key={name}>{name}</option>
            ))}
            <option value={UPLOAD}>Upload my own…</option>
          </select>
        </label>
        <label>
          Synthetic requests
          <select name="workload">
            {REPLAY_WORKLOADS.map((name) => (
              <option key={name} value={name}>
                {WORKLOADS[name]}
              </option>
            ))}
          </select>
        </label>
      </div>
      {trace === UPLOAD && (
        <fieldset class="form upload">
          <label>
            Trace files
            <input name="trace-file" type="file" multiple required />
          </label>
          <p class="hint">
            Associations, RADIUS or syslog logs, or position tracks; plain or gzipped, up to{' '}
            {formatBytes(DASHBOARD_LIMITS.uploadBytes)}. The server deletes them once they are read.
          </p>
          <div class="halves">
            <label>
              Access-point list (optional)
              <input name="aps-file" type="file" />
            </label>
            <label>
              Grid in metres (for position tracks)
              <input name="grid" type="number" min="1" step="any" />
            </label>
            {UPLOAD_HINTS.map((name) => (
              <label key={name}>
                {HINTS[name].label}
                <input name={name} placeholder={`Optional, such as ${HINTS[name].example}`} />
              </label>
            ))}
          </div>
        </fieldset>
      )}
      <div class="halves">
        <StrategyField side="A" usual="roam" strategies={welcome.strategies} />
        <StrategyField side="B" usual="ng-cachepop" strategies={welcome.strategies} />
      </div>
      <Problem cause={state.error} />
      <div class="buttons">
        <span class="hint" role="status">
          {state.preparing}
        </span>
        {state.preparing && (
          <button type="button" onClick={endReplay}>
            Cancel
          </button>
        )}
        <button type="submit" class="primary" disabled={state.preparing !== undefined}>
          <Icon name="play" />
          Start the replay
        </button>
      </div>
    </form>
  );
}
