import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { onTestFinished } from 'vitest';
import { listen } from '../../../common/listen.js';
import { AGENT_NAMESPACE, helloSchema, reportBatchSchema } from '../../../protocol/messages.js';
import { startEdge } from './edge.js';
import { startOrigin } from './origin.js';

export const PEER_KEY = 'a key for the agents of this test';

/** Speaks the server's side of the protocol and decides nothing: the test gives the orders. */
export async function startScriptedServer(port = 0, welcome = {}) {
  const http = createServer();
  const io = new Server(http, { transports: ['websocket'] });
  const agents = new Map();
  io.of(AGENT_NAMESPACE).on('connection', (socket) => {
    const hello = helloSchema.parse(socket.handshake.auth);
    const agent = { hello, socket, batches: [] };
    agents.set(hello.edge, agent);
    socket.on('report', (batch, stored) => {
      agent.batches.push(reportBatchSchema.parse(batch));
      stored();
    });
    socket.emit('welcome', { peerKey: PEER_KEY, ...welcome });
  });
  const url = `http://${await listen(http, { host: '127.0.0.1', port })}`;
  const stop = () => io.close().catch(() => {});
  onTestFinished(stop);
  return { url, agents, stop };
}

/** An origin, a scripted server and `count` agents. */
export async function campus(answer, count = 1, options = {}, welcome = {}) {
  const origin = await startOrigin(answer);
  const server = await startScriptedServer(0, welcome);
  const join = async (_, index) => {
    const name = `edge-${index}`;
    const edge = await startEdge({ origins: [origin.url], server: server.url, edge: name, ...options });
    const { socket, batches } = server.agents.get(name);
    return {
      ...edge,
      batches,
      reports: () => batches.flatMap((batch) => batch.requests),
      needs: () => batches.flatMap((batch) => batch.needs ?? []),
      demand: () => batches.flatMap((batch) => batch.demand ?? []),
      inspect: () => socket.emitWithAck('inspect'),
      tell: (event, message) => socket.emit(event, message),
      preload: (urls, more) => socket.emitWithAck('preload', { urls, renditions: 'all', seconds: 60, ...more }),
      push: (objects, source) => socket.emit('prefetch', { kind: 'push', objects, source }),
      /** Also shows that all earlier orders have been taken up. */
      holds: (objects, client = 'walker') => socket.emitWithAck('arrived', { client, need: { objects, interval: 4 } }),
    };
  };
  const object = (path, more = {}) => ({ url: origin.url + path, bytes: 1000, realTime: false, ...more });
  return { origin, server, object, edges: await Promise.all(Array.from({ length: count }, join)) };
}
