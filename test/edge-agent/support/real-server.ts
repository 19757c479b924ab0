import { connect, createServer } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import { listen } from '../../../common/listen.js';
import { startServer } from '../../../server/server.js';
import { startEdge, until } from './edge.js';
import { startOrigin } from './origin.js';

export const TOKEN = 'the-admin-token-of-this-test';

/** The network between agents and server. It can lose what goes `up` or `down`, and be cut. */
async function startWire(serverUrl) {
  const sockets = new Set();
  const wire = { target: serverUrl, isCut: false, losing: undefined };
  const carry = (from, to, direction) => {
    sockets.add(from);
    from.on('data', (chunk) => wire.losing === direction || to.write(chunk));
    from.on('error', () => {}).on('close', () => to.destroy());
  };
  const relay = createServer((agent) => {
    if (wire.isCut) return void agent.destroy();
    const server = connect(Number(new URL(wire.target).port), '127.0.0.1');
    carry(agent, server, 'up');
    carry(server, agent, 'down');
  });
  const cut = () => {
    Object.assign(wire, { isCut: true, losing: undefined });
    for (const socket of sockets) socket.destroy();
  };
  const url = `http://${await listen(relay, { host: '127.0.0.1', port: 0 })}`;
  onTestFinished(() => {
    cut();
    relay.close();
  });
  return Object.assign(wire, { url, cut, mend: () => Object.assign(wire, { isCut: false }) });
}

/** An origin and the real server; `join` adds an agent. */
export async function pilot(answer, serverOptions = {}) {
  const origin = await startOrigin(answer);
  const start = async () => {
    const server = await startServer({ listen: '127.0.0.1:0', token: TOKEN, ...serverOptions });
    onTestFinished(() => server.close());
    return server;
  };
  let server = await start();
  const wire = await startWire(server.url);
  async function api(method, path, body) {
    const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
    const response = await fetch(`${server.url}/api/v1/${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    return text && JSON.parse(text);
  }
  return {
    origin,
    wire,
    api,
    statistics: () => server.statistics(),
    stopServer: () => server.close(),
    async startServerAgain() {
      server = await start();
      wire.target = server.url;
    },
    join: (edge, options) => startEdge({ origins: [origin.url], server: wire.url, token: TOKEN, edge, ...options }),
    reported: (edge, reports) =>
      until(async () => expect(await api('GET', `edges/${edge}`)).toMatchObject({ reports })),
  };
}

const timesLogged = (edge, text) => edge.logs.filter((line) => line.includes(text)).length;
export const seenAway = (edge, times = 1) =>
  until(() => expect(timesLogged(edge, 'no connection to the server')).toBe(times));
export const seenBack = (edge, times = 1) =>
  until(() => expect(timesLogged(edge, 'connected to the server')).toBe(times + 1));
