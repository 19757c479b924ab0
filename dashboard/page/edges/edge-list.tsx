import { useMemo, useState } from 'preact/hooks';
import { count, counted, UNKNOWN } from '../format.js';
import { BudgetButton, PurgeButton } from '../parts/admin.js';
import { IconButton } from '../parts/icon.js';
import { Card, EDGE_STATES, EdgeLink, Empty, Problem, StateBadge, Table } from '../parts/pieces.js';
import { saveCsv } from '../parts/save-csv.js';
import { useApi } from '../state/api.js';
import { site, status } from '../state/connection.js';
import { useSignal } from '../state/signal.js';
import { type EdgeTraffic, TRAFFIC_COLUMNS } from './edge-traffic.js';
import { type Source, Sources } from './sources.js';

const MOST_ROWS = 100;
const WORST_FIRST = Object.keys(EDGE_STATES);
const byName = new Intl.Collator('en', { numeric: true });

export function EdgeList({ sources }: { sources: Source[] | undefined }) {
  const [map, current] = [useSignal(site), useSignal(status)];
  const [text, setText] = useState('');
  // The server reads a row for each edge, so a large site is asked less often.
  const { data, error } = useApi<EdgeTraffic[]>('edges', 3 + Math.floor((map?.edges.length ?? 0) / 200));
  const traffic = useMemo(() => new Map(data?.map((edge) => [edge.name, edge])), [data]);
  const sorted = useMemo(
    () => [...(map?.edges.entries() ?? [])].sort(([, a], [, b]) => byName.compare(a.name, b.name)),
    [map],
  );
  if (!current) return null;

  const wanted = text.trim().toLowerCase();
  const rows = sorted
    .filter(([, { name, group = '' }]) => `${name}\n${group}`.toLowerCase().includes(wanted))
    .map(([id, { name }]) => ({ name, state: current.states[id] ?? 'absent', clients: current.clients[id] ?? 0 }))
    .sort((a, b) => WORST_FIRST.indexOf(a.state) - WORST_FIRST.indexOf(b.state));
  const save = () =>
    saveCsv(
      'edges.csv',
      rows.map((row) => ({
        ...row,
        ...traffic.get(row.name),
        accessPoints: traffic.get(row.name)?.accessPoints.join(' '),
      })),
    );
  const tools = (
    <>
      <span class="hint">Those in trouble come first</span>
      <input
        type="search"
        aria-label="Find an edge"
        placeholder="Edge or building"
        value={text}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
      />
      <IconButton icon="save" label="Save as CSV" disabled={!data || rows.length === 0} onClick={save} />
    </>
  );
  return (
    <>
      <div class="heading">
        <h1>Edges</h1>
        <span class="hint">
          {count(current.statistics.agents)} of {counted(sorted.length, 'edge')} online
        </span>
        <BudgetButton label="Change the budget" />
        <PurgeButton label="Purge…" />
      </div>
      {sources && <Sources sources={sources} now={current.time} />}
      <Card title="All edges" tools={tools}>
        <Problem cause={error} />
        {rows.length === 0 ? (
          <Empty title={sorted.length === 0 ? 'No edges yet' : 'Nothing matches'}>
            {sorted.length === 0 && (
              <>
                Start one with <code>roamcache agent --origin URL --server URL --edge NAME</code>.
              </>
            )}
          </Empty>
        ) : (
          <Table columns={['Edge', 'State', 'Clients', ...Object.keys(TRAFFIC_COLUMNS)]}>
            {rows.slice(0, MOST_ROWS).map(({ name, state, clients }) => {
              const edge = traffic.get(name);
              return (
                <tr key={name}>
                  <td>
                    <EdgeLink name={name} />
                  </td>
                  <td>
                    <StateBadge state={state} />
                  </td>
                  <td>{count(clients)}</td>
                  {Object.entries(TRAFFIC_COLUMNS).map(([column, show]) => (
                    <td key={column}>{edge ? show(edge) : UNKNOWN}</td>
                  ))}
                </tr>
              );
            })}
          </Table>
        )}
        {rows.length > MOST_ROWS && (
          <p class="hint body">
            These are the first {MOST_ROWS} of {count(rows.length)}. Search to narrow them, or save them all.
          </p>
        )}
      </Card>
    </>
  );
}
