import type { Server } from 'socket.io';
import { messageOf } from '../common/errors.js';
import { NONE } from '../common/ids.js';
import { RateLimit } from '../common/rate-limit.js';
import { describeIssue } from '../common/schema-issue.js';
import {
  AGENT_NAMESPACE,
  type Hello,
  helloSchema,
  MAX_BATCHES_PER_SECOND,
  PROTOCOL_VERSION,
  reportBatchSchema,
} from '../protocol/messages.js';
import type { Core } from './core.js';
import { type AgentCard, type AgentSocket, type Edge, linkTo } from './edges.js';
import type { Journal } from './journal.js';
import { nearbyOrderFor } from './nearby.js';

const STANDBY_PEERS = 3;
/** Bounds the predictions made for standby orders at each tick. */
const STANDBY_EDGES_PER_TICK = 200;

export interface HubOptions {
  /** Whether agents are told of the peers that they may take a miss to. */
  routesNearest: boolean;
  /** An agent has connected to this server, or with undefined has left it. */
  onChange(arrived: Edge | undefined): void;
}

/** Lets agents in, takes their reports, and keeps their keys and standby orders up to date. */
export class AgentHub {
  private readonly hellos = new WeakMap<AgentSocket, Hello>();
  private readonly standbySent = new WeakMap<AgentSocket, string>();
  private era: string;
  private haveAgentsChanged = false;

  constructor(
    io: Server,
    private readonly core: Core,
    private readonly journal: Journal,
    private readonly options: HubOptions,
  ) {
    this.era = core.tokens.era;
    io.use((_socket, next) => next(new Error(`agents connect to ${AGENT_NAMESPACE}`)));
    io.of(AGENT_NAMESPACE)
      .use((socket, next) => {
        try {
          // Only browsers send an Origin, and no web page has any business posing as an agent.
          if (socket.handshake.headers.origin !== undefined) throw new Error('a web page cannot be an agent');
          this.hellos.set(socket, this.admit(socket.handshake.auth));
          // Other servers of a cluster are shown the handshake.
          socket.handshake.auth = {};
          next();
        } catch (error) {
          next(new Error(messageOf(error)));
        }
      })
      .on('connection', (socket) => this.serve(socket));
  }

  tick(): void {
    const { stirred } = this.core.coordinator;
    this.checkCredentials();
    let left = STANDBY_EDGES_PER_TICK;
    for (const edge of stirred) {
      stirred.delete(edge);
      if (!edge.agent?.socket) continue;
      this.sendStandby(edge, edge.agent.socket);
      if (--left === 0) break;
    }
    if (this.haveAgentsChanged && this.options.routesNearest) this.sendNearby();
    this.haveAgentsChanged = false;
  }

  /** An agent has come or gone, here or at another server. */
  agentsChanged(): void {
    const { edges, coordinator } = this.core;
    this.haveAgentsChanged = true;
    for (const edge of edges.connected) coordinator.stirred.add(edge);
  }

  /** Turns out agents whose tokens have been revoked, and gives the rest a key that those never had. */
  checkCredentials(): void {
    const { tokens, edges } = this.core;
    if (tokens.era === this.era) return;
    this.era = tokens.era;
    for (const { agent } of edges.connected) {
      if (!agent?.socket) continue;
      if (tokens.check(this.hellos.get(agent.socket)?.token)) this.welcome(agent.socket);
      else agent.socket.disconnect(true);
    }
  }

  private admit(auth: Record<string, unknown>): Hello {
    const credential = this.core.tokens.check(typeof auth.token === 'string' ? auth.token : undefined);
    if (!credential) throw new Error('the token is missing or wrong');
    if (credential.role !== 'admin' && credential.role !== 'agent')
      throw new Error(`a ${credential.role} token is not an agent's`);
    if (auth.protocol !== PROTOCOL_VERSION)
      throw new Error(`this server speaks protocol ${PROTOCOL_VERSION}; upgrade the older side`);
    const hello = helloSchema.safeParse(auth);
    if (!hello.success) throw new Error(describeIssue(hello.error));
    if (credential.role === 'agent' && credential.edge !== hello.data.edge)
      throw new Error(`this token is for the edge "${credential.edge}"`);
    this.core.edges.named(hello.data.edge);
    return hello.data;
  }

  private serve(socket: AgentSocket): void {
    const { edges, logger } = this.core;
    const hello = this.hellos.get(socket) as Hello;
    const edge = edges.named(hello.edge);
    const limit = new RateLimit(MAX_BATCHES_PER_SECOND);
    this.checkCredentials();
    // The newest connection wins: the other is most likely the same agent's, not yet timed out.
    edge.agent?.socket?.disconnect(true);
    socket.data = { edge: edge.name, peerUrl: hello.peerUrl, capacity: hello.capacity } satisfies AgentCard;
    edge.agent = linkTo(socket, socket);
    logger.info({ edge: edge.name }, 'agent connected');
    this.welcome(socket);
    if (edge.reservedBytes !== undefined) socket.emit('reserve', { bytes: edge.reservedBytes });
    this.agentsChanged();

    socket.on('report', (message, stored) => {
      // Batches behind a lost one must not be taken, or its number would count as done. The agent sends all again.
      const turnAway = (cause: string) => {
        logger.warn({ edge: edge.name, cause }, 'agent turned away');
        socket.conn.close(true);
        edge.agent = edge.agent?.socket === socket ? undefined : edge.agent;
      };
      if (edge.agent?.socket !== socket) return;
      if (!limit.allows()) return turnAway(`more than ${MAX_BATCHES_PER_SECOND} batches a second`);
      this.take(edge, hello.run, message).then(
        () => typeof stored === 'function' && stored(),
        () => turnAway('its report could not be stored'),
      );
    });
    socket.on('disconnect', () => {
      if (edge.agent?.socket === socket) edge.agent = undefined;
      edge.congested = false;
      logger.info({ edge: edge.name }, 'agent disconnected');
      this.agentsChanged();
      this.options.onChange(undefined);
    });
    this.options.onChange(edge);
  }

  private async take(edge: Edge, run: string, message: unknown): Promise<void> {
    const batch = reportBatchSchema.safeParse(message);
    if (batch.success) await this.journal.submit('reported', { edge: edge.name, run, batch: batch.data });
    else this.core.logger.warn({ edge: edge.name, cause: describeIssue(batch.error) }, 'report refused');
  }

  private sendStandby(edge: Edge, socket: AgentSocket): void {
    const { coordinator, edges, shadow, now } = this.core;
    const prediction = coordinator.predict(NONE, edge.id, now());
    const likeliest = [...prediction.edges.subarray(0, prediction.count)];
    const peers = likeliest.flatMap((id) => edges.all[id].agent?.peerUrl ?? []).slice(0, STANDBY_PEERS);
    const order = { peers, budget: shadow ? 0 : (coordinator.prefetcher.overhead ?? 0) };
    if (this.standbySent.get(socket) === JSON.stringify(order)) return;
    this.standbySent.set(socket, JSON.stringify(order));
    socket.emit('standby', order);
  }

  private sendNearby(): void {
    const { edges, site } = this.core;
    const { connected } = edges;
    for (const edge of connected) edge.agent?.socket?.emit('nearby', nearbyOrderFor(edge, connected, site));
  }

  private welcome(socket: AgentSocket): void {
    const { secrets, coordinator } = this.core;
    socket.emit('welcome', { peerKey: secrets.peerKey(this.era), monitor: coordinator.management !== undefined });
  }
}
