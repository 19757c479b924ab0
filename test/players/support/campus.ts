import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { startAgent } from '../../../edge-agent/agent.js';
import { startServer } from '../../../server/server.js';

const ROUTE = ['library', 'cafe', 'lab'];
const PAST_WALKERS = 30;

/** Waits for a condition; the limit only catches a hang. */
export async function until(what, holds) {
  const limit = performance.now() + 40_000;
  while (!(await holds())) {
    if (performance.now() > limit) throw new Error(`gave up waiting until ${what}`);
    await sleep(20);
  }
}

/** The real server under `strategy`, and an agent with its default settings at each place on the route. */
export async function startCampus(originUrl, strategy, keep) {
  const token = randomBytes(16).toString('hex');
  const server = keep(await startServer({ listen: '127.0.0.1:0', token, strategy }));
  const edges = [];
  for (const name of ROUTE) {
    const options = { origins: [originUrl], listen: '127.0.0.1:0', server: server.url, token, edge: name };
    const agent = keep(await startAgent(options));
    await agent.connected;
    edges.push({ ...agent, name });
  }

  async function post(events) {
    const response = await fetch(`${server.url}/api/v1/events`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify(events.map(({ time, ...event }) => ({ time: new Date(time).toISOString(), ...event }))),
    });
    const answer = await response.text();
    if (!response.ok) throw new Error(answer);
  }

  // Others walked the route earlier, which is all that the server knows of where people go.
  const longAgo = Date.now() - 3_000_000;
  await post(
    Array.from({ length: PAST_WALKERS }).flatMap((_, walker) =>
      [...ROUTE, null].map((ap, step) => ({
        time: longAgo + 60_000 * walker + 20_000 * step,
        client: `w${walker}`,
        ap,
      })),
    ),
  );

  /** A request by someone who stays at this edge. */
  const ask = (edge, name, method, headers = {}) =>
    fetch(`${edge.url}/${name}`, { method, headers: { 'cmcd-session': `sid="at ${edge.name}"`, ...headers } });

  return {
    server,
    edges,
    announce: (client, edge) => post([{ time: Date.now(), client, ap: edge.name }]),
    /** Neither fetches the object nor counts as a use of it. */
    holds: async (edge, name) => (await ask(edge, name, 'HEAD', { 'cache-control': 'only-if-cached' })).ok,
    /** Other traffic, from which a strategy with a budget earns it. */
    async deliver(name) {
      const { byteLength } = await (await ask(edges[0], name, 'GET')).arrayBuffer();
      await until('the server has counted the download', () => server.statistics().deliveredBytes >= byteLength);
    },
  };
}
