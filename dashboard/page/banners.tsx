import type { ComponentChildren } from 'preact';
import { isSilent, type Source } from './edges/sources.js';
import { clock, counted, duration } from './format.js';
import { Icon, type IconName } from './parts/icon.js';
import { EdgeLink } from './parts/pieces.js';
import { connection, site, status, welcome } from './state/connection.js';
import { useSignal } from './state/signal.js';

const NAMED_EDGES = 3;

export function Banner({ tone, icon, children }: { tone: string; icon: IconName; children: ComponentChildren }) {
  return (
    <p class={`banner ${tone}`}>
      <Icon name={icon} />
      <span>{children}</span>
    </p>
  );
}

export function ConnectionBanner() {
  const current = useSignal(connection);
  if (current.state !== 'reconnecting') return null;
  return (
    <Banner tone="offline" icon="warning">
      <b>No connection to the server since {clock(current.since)}.</b> What you see is from before then. Edges keep
      serving, and this page keeps trying.
    </Banner>
  );
}

/** What anyone who reads the live figures must know first. */
export function LiveBanners({ sources = [] }: { sources: Source[] | undefined }) {
  const current = useSignal(status);
  const notice = welcome.value?.notice;
  const offline = site.value?.edges.filter((_, id) => current?.states[id] === 'offline') ?? [];
  const silent = sources.filter((source) => current && isSilent(source, current.time));
  return (
    <>
      {notice && (
        <Banner tone="note" icon="info">
          {notice}
        </Banner>
      )}
      {current?.statistics.shadow && (
        <Banner tone="shadow" icon="shadow">
          <b>Shadow mode: nothing is prefetched.</b> Seamless handovers, prefetches and overhead are what would have
          happened, at best.
        </Banner>
      )}
      {offline.length > 0 && (
        <Banner tone="offline" icon="cold">
          <b>{counted(offline.length, 'agent')} offline:</b>
          {offline
            .slice(0, NAMED_EDGES)
            .map(({ name }, index) => [index > 0 ? ', ' : ' ', <EdgeLink key={name} name={name} />])}
          {offline.length > NAMED_EDGES && [
            ' and ',
            <a key="all" href="#/edges">
              {offline.length - NAMED_EDGES} more
            </a>,
          ]}
        </Banner>
      )}
      {current && silent.length > 0 && (
        <Banner tone="congested" icon="warning">
          <b>{counted(silent.length, 'event source')} silent:</b>{' '}
          {silent
            .map(({ name, lastEventAt: last }) =>
              last ? `${name} for ${duration(current.time - Date.parse(last) / 1000)}` : `${name} since the start`,
            )
            .join(', ')}
        </Banner>
      )}
    </>
  );
}
