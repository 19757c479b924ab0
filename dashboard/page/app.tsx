import { useEffect } from 'preact/hooks';
import { ConnectionBanner, LiveBanners } from './banners.js';
import { EdgeList } from './edges/edge-list.js';
import { EdgePage } from './edges/edge-page.js';
import type { Source } from './edges/sources.js';
import { Header } from './header.js';
import { LiveView } from './live/live-view.js';
import { Empty } from './parts/pieces.js';
import { ReplayView } from './replay/replay-view.js';
import { SignIn } from './sign-in.js';
import { useApi } from './state/api.js';
import { connection, welcome } from './state/connection.js';
import { route } from './state/route.js';
import { useSignal } from './state/signal.js';

function Views() {
  const { view, edge } = useSignal(route);
  const sources = useApi<Source[]>('sources', 5).data;
  useEffect(() => {
    document.title = `${edge ?? view[0].toUpperCase() + view.slice(1)} · roamcache`;
  }, [view, edge]);
  if (view === 'replay') return <ReplayView />;
  return (
    <>
      <LiveBanners sources={sources} />
      {view === 'live' && <LiveView />}
      {view === 'edges' && (edge === undefined ? <EdgeList sources={sources} /> : <EdgePage key={edge} name={edge} />)}
    </>
  );
}

export function App() {
  const current = useSignal(connection);
  const isWelcome = useSignal(welcome) !== undefined;
  if (current.state === 'signed-out') return <SignIn cause={current.cause} />;
  return (
    <>
      <Header />
      <main class={current.state}>
        {isWelcome && <ConnectionBanner />}
        {isWelcome && <Views />}
        {!isWelcome && current.state === 'reconnecting' && (
          <Empty title="The server does not answer">
            This page keeps trying. A proxy in between must let WebSocket connections through.
          </Empty>
        )}
      </main>
    </>
  );
}
