import { useMemo } from 'preact/hooks';
import { ratio } from '../../../common/quantities.js';
import type { EdgeDetail } from '../../../protocol/messages.js';
import { bytes, count, counted, duration, percent, UNKNOWN } from '../format.js';
import { LiveMap, type Subject } from '../live/live-map.js';
import { BudgetButton, PurgeButton } from '../parts/admin.js';
import { Bar, Card, EdgeLink, Empty, Facts, Problem, StateBadge, Table } from '../parts/pieces.js';
import { useApi } from '../state/api.js';
import { links, site, status } from '../state/connection.js';
import { useSignal } from '../state/signal.js';
import { type EdgeTraffic, TRAFFIC_COLUMNS } from './edge-traffic.js';

const REFRESH_SECONDS = 3;
const NAMED_ACCESS_POINTS = 12;
const DISKS = { none: 'None: memory only', working: 'Working', failed: 'Failed: serving from memory' };
const PARTS = {
  regular: ['Regular part', 'What clients here asked for, and preloads'],
  mobile: ['Mobile part', 'Prefetched for clients who may come'],
};

function Store({ detail }: { detail: EdgeDetail }) {
  return (
    <ul class="ranking parts body">
      {(['regular', 'mobile'] as const).map((part) => {
        const { objects, bytes: used, capacity } = detail[part];
        return (
          <li key={part}>
            <b>{PARTS[part][0]}</b>
            <span>
              {bytes(used)} of {bytes(capacity)}
            </span>
            <Bar share={ratio(used, capacity)} tone={part === 'mobile' ? 'push' : 'accent'} />
            <span class="hint">{PARTS[part][1]}</span>
            <span class="hint">{counted(objects, 'object')}</span>
          </li>
        );
      })}
    </ul>
  );
}

function TopObjects({ objects }: { objects: EdgeDetail['topObjects'] }) {
  if (objects.length === 0) return <Empty title="Nothing stored here has been asked for yet" />;
  return (
    <Table columns={['Object', 'Size', 'Hits', '']}>
      {objects.map(({ url, bytes: size, hits }) => (
        <tr key={url}>
          <td>
            <code>{url}</code>
          </td>
          <td>{bytes(size)}</td>
          <td>{count(hits)}</td>
          <td>
            <PurgeButton label="Purge" class="link" url={url} />
          </td>
        </tr>
      ))}
    </Table>
  );
}

function Neighbours({ next }: { next: Subject['predictions'] }) {
  if (next.length === 0) return <Empty title="No neighbours yet">They are learned as clients move on from here.</Empty>;
  return (
    <ol class="ranking body">
      {next.map(({ edge, probability }) => (
        <li key={edge}>
          <span class="name">
            <EdgeLink name={edge} />
          </span>
          <span>{percent(probability, 0)}</span>
          <Bar share={probability} tone="push" />
        </li>
      ))}
    </ol>
  );
}

export function EdgePage({ name }: { name: string }) {
  const [map, current] = [useSignal(site), useSignal(status)];
  const id = map?.edges.findIndex((edge) => edge.name === name) ?? -1;
  const state = current?.states[id];
  const path = state && `edges/${encodeURIComponent(name)}`;
  const hasAgent = state === 'ready' || state === 'congested';
  const traffic = useApi<EdgeTraffic>(path, REFRESH_SECONDS).data;
  const store = useApi<EdgeDetail>(hasAgent ? `${path}/store` : undefined, REFRESH_SECONDS);
  const learned = useSignal(links);
  const subject = useMemo(() => {
    const next = learned.filter(([from, to]) => from === id && map?.edges[to]);
    return {
      from: name,
      predictions: next.map(([, to, probability]) => ({ edge: map?.edges[to].name ?? '', probability })),
    };
  }, [learned, id]);
  if (!map || !current) return null;
  if (!state) {
    return (
      <Empty title={`There is no edge "${name}"`}>
        <a href="#/edges">See those that there are.</a>
      </Empty>
    );
  }

  const { group, floor } = map.edges[id];
  const detail = store.data;
  const members = traffic?.accessPoints ?? [];
  const others = members.length > NAMED_ACCESS_POINTS ? ` and ${count(members.length - NAMED_ACCESS_POINTS)} more` : '';
  const unasked = hasAgent ? (
    <Problem cause={store.error} />
  ) : (
    <Empty title={state === 'offline' ? 'Its agent is offline' : 'No agent serves this edge'}>
      {state === 'offline'
        ? 'It may still be serving clients, but it gets no prefetch orders.'
        : 'Moves to it are learned, but nothing can be prefetched there.'}
    </Empty>
  );
  return (
    <>
      <div class="heading">
        <h1>
          <a href="#/edges">Edges</a> / <bdi>{name}</bdi>
        </h1>
        <StateBadge state={state} />
        <span class="hint">{[group, floor !== undefined && `floor ${floor}`].filter(Boolean).join(', ')}</span>
        <BudgetButton label="Change the budget" />
        <PurgeButton label="Purge…" />
      </div>
      <Facts
        class="card totals"
        facts={{
          Clients: count(current.clients[id]),
          ...Object.fromEntries(
            Object.entries(TRAFFIC_COLUMNS).map(([title, show]) => [title, traffic ? show(traffic) : UNKNOWN]),
          ),
        }}
      />
      <div class="thirds">
        <Card title="Health">
          <Facts
            class="facts body"
            facts={{
              'Last report': traffic?.reportedAt
                ? `${duration(current.time - Date.parse(traffic.reportedAt) / 1000)} ago`
                : 'None since the server started',
              'Running for': detail && duration(detail.uptimeSeconds),
              'Process memory': detail && bytes(detail.residentBytes),
              Disk: detail && <span class={detail.disk === 'failed' ? 'badge offline' : ''}>{DISKS[detail.disk]}</span>,
              Uplink: hasAgent ? (state === 'congested' ? 'Requests are queueing' : 'Clear') : undefined,
              'Access points':
                members.length > 0 ? members.slice(0, NAMED_ACCESS_POINTS).join(', ') + others : undefined,
            }}
          />
        </Card>
        <Card title="Store">{detail ? <Store detail={detail} /> : unasked}</Card>
        <Card title="Neighbours" tools={<span class="hint">Where clients go next</span>}>
          <Neighbours next={subject.predictions} />
        </Card>
      </div>
      <div class="halves">
        <Card title="Top objects" class="objects">
          {detail ? <TopObjects objects={detail.topObjects} /> : unasked}
        </Card>
        <Card title="Surroundings" class="map-card">
          <LiveMap site={map} subject={subject} />
        </Card>
      </div>
    </>
  );
}
