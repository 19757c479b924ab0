import logo from './logo.svg';
import { Icon, IconButton } from './parts/icon.js';
import { connection, currentToken, signOut, status, welcome } from './state/connection.js';
import { route } from './state/route.js';
import { useSignal } from './state/signal.js';
import { theme, toggleTheme } from './state/theme.js';

const VIEWS = { live: 'Live', edges: 'Edges', replay: 'Replay' };
const STATES = {
  live: 'Connected',
  connecting: 'Connecting…',
  reconnecting: 'Reconnecting…',
  'signed-out': 'Signed out',
};

export const Brand = () => (
  <span class="brand">
    <img src={logo} alt="" width="26" height="26" />
    <span>roamcache</span>
  </span>
);

export function Header() {
  const { view } = useSignal(route);
  const { state } = useSignal(connection);
  const { isDark } = useSignal(theme);
  const statistics = useSignal(status)?.statistics;
  return (
    <header class="top">
      <Brand />
      <nav aria-label="Views">
        {Object.entries(VIEWS).map(([name, label]) => (
          <a key={name} href={name === 'live' ? '#/' : `#/${name}`} aria-current={name === view ? 'page' : undefined}>
            {label}
          </a>
        ))}
      </nav>
      <span class="about">
        {statistics && (
          <>
            Strategy <b>{statistics.strategy}</b> · {welcome.value?.role}
          </>
        )}
      </span>
      <span class={`connection ${state}`} role="status">
        {state === 'live' ? <span class="dot" /> : <Icon name="warning" />}
        {STATES[state]}
      </span>
      <IconButton icon={isDark ? 'sun' : 'moon'} label={isDark ? 'Light theme' : 'Dark theme'} onClick={toggleTheme} />
      {currentToken() && <IconButton icon="leave" label="Sign out" onClick={() => signOut()} />}
    </header>
  );
}
