import { useState } from 'preact/hooks';
import { count, counted } from '../format.js';
import { Card, Empty } from '../parts/pieces.js';
import { useApi } from '../state/api.js';
import { site, status } from '../state/connection.js';
import { useSignal } from '../state/signal.js';
import { type Explained, Explanation } from './explanation.js';
import { Figures } from './figures.js';
import { HandoverFeed } from './handover-feed.js';
import { LiveMap } from './live-map.js';

function Census() {
  const statistics = useSignal(status)?.statistics;
  if (!statistics) return null;
  const { clients, edges, agents } = statistics;
  return (
    <span class="hint">
      {counted(clients, 'client')} · {counted(edges, 'edge')} · {count(agents)} online
    </span>
  );
}

export function LiveView() {
  const map = useSignal(site);
  const [chosen, choose] = useState<number>();
  const explained = useApi<Explained>(chosen === undefined ? undefined : `handovers/${chosen}`, 5);
  return (
    <>
      <Figures />
      <div class="stage">
        <Card title="Campus" class="map-card" tools={<Census />}>
          {map && map.edges.length > 0 && <LiveMap site={map} subject={explained.data} />}
          {map?.edges.length === 0 && (
            <Empty title="No edges yet">
              They appear as agents connect and events name access points. To draw them where they stand, start the
              server with <code>--aps FILE</code>.
            </Empty>
          )}
        </Card>
        <div class="side">
          <HandoverFeed chosen={chosen} onChoose={choose} />
          {chosen !== undefined && <Explanation {...explained} onClose={() => choose(undefined)} />}
        </div>
      </div>
    </>
  );
}
