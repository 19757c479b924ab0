import { createServer } from 'node:net';
import { listen } from '../../common/listen.js';

/** Below the range that the system hands out by itself, so no other test's socket takes it before it is used. */
export async function freePort() {
  for (;;) {
    const port = 20_000 + Math.floor(Math.random() * 12_000);
    const server = createServer();
    if (!(await listen(server, { host: '127.0.0.1', port }).catch(() => false))) continue;
    await new Promise((resolve) => server.close(resolve));
    return String(port);
  }
}
