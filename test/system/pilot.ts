import { createServer } from 'node:http';
import { pino } from 'pino';
import { Agent } from 'undici';
import { onTestFinished } from 'vitest';
import { listen } from '../../common/listen.js';
import { segmentAt } from '../../demo/origin.js';
import { startAgent } from '../../edge-agent/agent.js';
import { ADMIN } from '../server/harness.js';

export const patiently = { timeout: 60_000, interval: 20 };

export { freePort } from '../support/ports.js';

/** An origin, and a real agent for each named edge. */
export async function startEdges(server, names, optionsOf = (_name) => ({})) {
  const origin = createServer((request, response) => {
    const body = segmentAt(request.url);
    response
      .writeHead(200, { 'content-type': 'video/mp4', 'content-length': body.length, 'cache-control': 'max-age=3600' })
      .end(body);
  });
  const origins = [`http://${await listen(origin, { host: '127.0.0.1', port: 0 })}`];
  onTestFinished(() => void origin.close().closeAllConnections());
  const logged = [];
  const logger = pino({ level: 'trace' }, { write: (line) => logged.push(line) });
  const agents = {};
  for (const edge of names) {
    const agent = await startAgent({
      origins,
      server,
      token: ADMIN,
      edge,
      listen: '127.0.0.1:0',
      logger,
      ...optionsOf(edge),
    });
    onTestFinished(() => agent.close());
    await agent.connected;
    agents[edge] = agent;
  }
  return { agents, logged };
}

/** Plays a video of its own. It is known by `sid` if it has one, and otherwise by its address. */
export function viewer(video, { sid = undefined, localAddress = '127.0.0.1', seconds = 4 } = {}) {
  const dispatcher = new Agent({ localAddress });
  onTestFinished(() => dispatcher.destroy());
  let segment = 0;
  return {
    get nextPath() {
      return `/${video}/${segment}.m4s`;
    },
    /** Gives the answer's Cache-Status. */
    async play(agent) {
      const path = this.nextPath;
      const hints = { 'cmcd-object': `d=${1000 * seconds},ot=v`, 'cmcd-request': `nor="${++segment}.m4s"` };
      const headers = sid ? { ...hints, 'cmcd-session': `sid="${sid}"` } : hints;
      const answer = await dispatcher.request({ origin: agent.url, path, method: 'GET', headers });
      if (!segmentAt(path).equals(await answer.body.bytes())) throw new Error(`wrong bytes for ${path}`);
      return answer.headers['cache-status'];
    },
  };
}

/** Plays at one edge, a segment at a time, until a push of the viewer's very next segment has landed at another. */
export async function playUntilWarm(player, here, there) {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 25));
  // Reading ahead at `here` shows that an order is for the segment after this one, and not an earlier one.
  for (let segments = 0; segments < 200; segments++) {
    const before = { read: here.totals().readAheadBytes, pushed: there.totals().pushedBytes };
    await player.play(here);
    for (let waits = 0; waits < 20; waits++) {
      await pause();
      const [read, pushed] = [here.totals().readAheadBytes - before.read, there.totals().pushedBytes - before.pushed];
      if (
        read > 0 &&
        pushed > 0 &&
        here.totals().readAheadBytes > here.totals().readAheadUsedBytes &&
        there.totals().pushedBytes >= here.totals().readAheadBytes
      )
        return;
    }
  }
  throw new Error('nothing was pushed');
}
