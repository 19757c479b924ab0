import type { Logger } from 'pino';
import type { Server } from 'socket.io';
import { describeIssue } from '../common/schema-issue.js';
import { AGENT_NAMESPACE, type Hello, helloSchema, PROTOCOL_VERSION, reportBatchSchema } from '../protocol/messages.js';
import type { Coordinator } from './coordinator.js';
import { type AgentSocket, type Edges, MAX_EDGES } from './edges.js';
import type { EventLog } from './event-log.js';
import type { Secrets } from './secrets.js';

export interface ServerParts {
  coordinator: Coordinator;
  edges: Edges;
  log: EventLog;
  secrets: Secrets;
  logger: Logger;
}

function refusalOf(auth: Record<string, unknown>, { secrets, edges }: ServerParts): string | undefined {
  if (!secrets.accepts(typeof auth.token === 'string' ? auth.token : undefined)) return 'the token is missing or wrong';
  if (auth.protocol !== PROTOCOL_VERSION)
    return `this server speaks protocol ${PROTOCOL_VERSION}; upgrade the older side`;
  const hello = helloSchema.safeParse(auth);
  if (!hello.success) return describeIssue(hello.error);
  return edges.haveRoomFor([hello.data.edge]) ? undefined : `the limit of ${MAX_EDGES} edges is reached`;
}

function serve(socket: AgentSocket, hello: Hello, { coordinator, edges, secrets, logger }: ServerParts): void {
  const edge = edges.named(hello.edge);
  // The newest connection wins: the other is most likely the same agent's, not yet timed out.
  edge.agent?.socket.disconnect(true);
  edge.agent = { socket, peerUrl: hello.peerUrl };
  logger.info({ edge: edge.name }, 'agent connected');
  socket.emit('welcome', { peerKey: secrets.peerKey });
  if (edge.reservedBytes !== undefined) socket.emit('reserve', { bytes: edge.reservedBytes });

  socket.on('report', (message) => {
    const batch = reportBatchSchema.safeParse(message);
    if (!batch.success) {
      logger.warn({ edge: edge.name, cause: describeIssue(batch.error) }, 'report refused');
      return;
    }
    edges.updateTotals(edge, hello.run, batch.data.totals);
    edge.congested = batch.data.congested;
    try {
      for (const report of batch.data.requests) coordinator.requested(edge, secrets.pseudonymOf(report.client), report);
      for (const { client, next } of batch.data.needs ?? [])
        coordinator.needChanged(edge, secrets.pseudonymOf(client), client, next);
    } catch (error) {
      logger.error({ edge: edge.name, err: error }, 'report could not be stored');
    }
  });

  socket.on('disconnect', () => {
    edge.agent = undefined;
    edge.congested = false;
    logger.info({ edge: edge.name }, 'agent disconnected');
  });
}

export function acceptAgents(io: Server, parts: ServerParts): void {
  io.use((_socket, next) => next(new Error(`agents connect to ${AGENT_NAMESPACE}`)));
  io.of(AGENT_NAMESPACE)
    .use((socket, next) => {
      const refusal = refusalOf(socket.handshake.auth, parts);
      next(refusal === undefined ? undefined : new Error(refusal));
    })
    .on('connection', (socket) => serve(socket, helloSchema.parse(socket.handshake.auth), parts));
}
