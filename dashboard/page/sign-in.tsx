import { Brand } from './header.js';
import { Problem } from './parts/pieces.js';
import { connect } from './state/connection.js';

export function SignIn({ cause }: { cause: string | undefined }) {
  const onSubmit = (event: SubmitEvent) => {
    event.preventDefault();
    connect(String(new FormData(event.target as HTMLFormElement).get('token')).trim());
  };
  return (
    <main class="alone">
      <form class="card form" onSubmit={onSubmit}>
        <Brand />
        <h1>Sign in</h1>
        <label>
          Token
          <input name="token" type="password" autocomplete="current-password" required />
        </label>
        <Problem cause={cause} />
        <button type="submit" class="primary">
          Sign in
        </button>
        <p class="hint">
          Use the server's <code>ROAMCACHE_TOKEN</code>, or make one that can only look with{' '}
          <code>roamcache token create viewer</code>. It is kept until this tab closes.
        </p>
      </form>
    </main>
  );
}
