import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { io } from 'socket.io-client';
import supertest from 'supertest';
import { expect, onTestFinished } from 'vitest';
import { AGENT_NAMESPACE, emptyEdgeTotals, PROTOCOL_VERSION } from '../../protocol/messages.js';
import { routes } from '../../server/api/api.js';
import { startServer } from '../../server/server.js';

export const ADMIN = 'admin-token-of-the-test';
export const NOON = Date.UTC(2026, 2, 2, 12) / 1000;
export const iso = (seconds) => new Date(1000 * seconds).toISOString();

export const needOf = (name, bytes = 1000) => ({
  objects: [{ url: `http://127.0.0.1/${name}`, bytes, realTime: false }],
  interval: 4,
});

/** Calls a server, and holds every successful answer to the schema that its OpenAPI document promises. */
export function apiOf(url, token = ADMIN) {
  return async (method, path, body, type) => {
    const request = supertest(url)[method](path.startsWith('/') ? path : `/api/v1/${path}`);
    if (token) request.auth(token, { type: 'bearer' });
    if (type) request.type(type);
    const response = await request.send(body);
    const { pathname } = new URL(request.url);
    const route = routes.find(
      (one) => one.method === method && new RegExp(`^${one.path.replace(/\{\w+\}/g, '[^/]+')}$`).test(pathname),
    );
    if (response.ok && !route.resultType) expect(route.result.parse(response.body)).toEqual(response.body);
    return response;
  };
}

/** A socket that speaks as an agent does, and notes what it is told. */
export function connectAgent(url, edge, { token = ADMIN, run = 'first run', held = false, ...hello } = {}) {
  const auth = { protocol: PROTOCOL_VERSION, token, edge, run, peerUrl: `http://127.0.0.1/${edge}`, ...hello };
  const socket = io(url + AGENT_NAMESPACE, { auth, transports: ['websocket'], forceNew: true, reconnection: false });
  onTestFinished(() => void socket.close());
  const agent = {
    socket,
    messages: [],
    sequence: 0,
    totals: emptyEdgeTotals(),
    told: (event) => agent.messages.filter(([name]) => name === event).map(([, message]) => message),
    report: (batch) =>
      socket.emitWithAck('report', {
        sequence: ++agent.sequence,
        requests: [],
        totals: agent.totals,
        congested: false,
        ...batch,
      }),
    request: (client, more) => agent.report({ requests: [{ client, held: false, ...more }] }),
  };
  socket.onAny((event, message) => agent.messages.push([event, message]));
  socket.on('arrived', (_, answer) => answer(held));
  return new Promise((resolve, reject) => socket.once('welcome', () => resolve(agent)).once('connect_error', reject));
}

/** A real server on a clock that the test moves. */
export async function testServer(options = {}) {
  const clock = options.clock ?? { now: NOON };
  const logged = [];
  const logger = pino({ level: 'trace' }, { write: (line) => logged.push(line) });
  const inside = {};
  const spy = {
    routes: [],
    pages: (_request, _response, next) => next(),
    start: (services) => void Object.assign(inside, services),
  };
  const server = await startServer(
    { listen: '127.0.0.1:0', token: ADMIN, now: () => clock.now, logger, ...options },
    spy,
  );
  onTestFinished(() => server.close());
  const api = apiOf(server.url, 'token' in options ? options.token : ADMIN);
  return {
    ...server,
    core: inside.core,
    clock,
    logged,
    api,
    get: async (path) => (await api('get', path)).body,
    agent: (edge, more) => connectAgent(server.url, edge, more),
    /** Moves a client through access points, ten seconds apart. */
    async walk(client, aps, more) {
      const events = aps.map((ap, step) => ({ time: iso(clock.now + 10 * (step + 1)), client, ap, ...more }));
      clock.now += 10 * aps.length;
      expect((await api('post', 'events', events)).body).toEqual({ accepted: aps.length, late: 0 });
    },
  };
}

/** Every byte under a folder, as text. */
export function contentsOf(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'))
    .join('\n');
}
