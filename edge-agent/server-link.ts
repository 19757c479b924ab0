import { randomUUID } from 'node:crypto';
import { io, type Socket } from 'socket.io-client';
import type { z } from 'zod';
import {
  AGENT_NAMESPACE,
  type AgentEvents,
  type Arrival,
  arrivalSchema,
  type EdgeDetail,
  type Hello,
  type ObjectReference,
  objectListSchema,
  type PlacementOrder,
  PROTOCOL_VERSION,
  type PrefetchOrder,
  type PreloadOrder,
  type PreloadResult,
  type PurgeOrder,
  placementOrderSchema,
  prefetchOrderSchema,
  preloadOrderSchema,
  purgeOrderSchema,
  reserveOrderSchema,
  type ServerEvents,
  type StandbyOrder,
  standbyOrderSchema,
  type Welcome,
  welcomeSchema,
} from '../protocol/messages.js';
import type { Settings } from './options.js';
import type { Reporter } from './reporter.js';

const RETRY_REFUSAL_MS = 5000;
const MALFORMED_PRELOAD: PreloadResult = { objects: 0, bytes: 0, failed: 1, problem: 'the order is malformed' };

/** The agent, as the server's messages reach it. */
export interface Edge {
  welcomed(welcome: Welcome): void;
  lostServer(): void;
  /** Whether all that the client needs is held. */
  arrived(arrival: Arrival): boolean;
  prefetch(order: PrefetchOrder): void;
  withdraw(objects: ObjectReference[]): void;
  reserve(bytes: number): void;
  standby(order: StandbyOrder): void;
  placement(order: PlacementOrder): void;
  inspect(): EdgeDetail;
  purge(order: PurgeOrder): Promise<number>;
  /** Undefined for no answer. */
  preload(order: PreloadOrder): Promise<PreloadResult | undefined>;
}

/** The connection to the server: reports go up and orders come down. The agent serves on without it. */
export class ServerLink {
  readonly connected: Promise<void>;
  /** Whether the server has welcomed the present connection. */
  isUp = false;
  private onWelcome = () => {};
  private socket: Socket<ServerEvents, AgentEvents> | undefined;
  private isAway = false;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly server: string,
    private readonly settings: Settings,
    private readonly reporter: Reporter,
    private readonly edge: Edge,
  ) {
    this.connected = new Promise((resolve) => {
      this.onWelcome = resolve;
    });
  }

  connect(peerUrl: string): void {
    const { token, edge: name, cacheBytes: capacity, logger } = this.settings;
    const { edge } = this;
    const auth: Hello = { protocol: PROTOCOL_VERSION, token, edge: name, run: randomUUID(), peerUrl, capacity };
    const socket: Socket<ServerEvents, AgentEvents> = io(this.server + AGENT_NAMESPACE, {
      auth,
      transports: ['websocket'],
      // Agents in one process must not share a connection.
      forceNew: true,
      reconnectionDelay: 250,
    });
    this.socket = socket;
    socket.on('welcome', (message) =>
      this.obey(welcomeSchema, message, (welcome) => {
        edge.welcomed(welcome);
        // A second welcome on one connection only changes the key.
        if (this.isUp) return;
        logger.info({ server: this.server }, 'connected to the server');
        this.isUp = true;
        this.isAway = false;
        this.onWelcome();
        this.reporter.resume((batch, stored) => socket.emit('report', batch, stored));
      }),
    );
    socket.on('arrived', (message, answer) => {
      const held = this.obey(arrivalSchema, message, (arrival) => edge.arrived(arrival));
      if (typeof answer === 'function') answer(held ?? false);
    });
    socket.on('prefetch', (message) => this.obey(prefetchOrderSchema, message, (order) => edge.prefetch(order)));
    socket.on('withdraw', (message) => this.obey(objectListSchema, message, (objects) => edge.withdraw(objects)));
    socket.on('reserve', (message) => this.obey(reserveOrderSchema, message, ({ bytes }) => edge.reserve(bytes)));
    socket.on('standby', (message) => this.obey(standbyOrderSchema, message, (order) => edge.standby(order)));
    socket.on('placement', (message) => this.obey(placementOrderSchema, message, (order) => edge.placement(order)));
    socket.on('inspect', (answer) => typeof answer === 'function' && answer(edge.inspect()));
    socket.on('purge', async (message, answer) => {
      const purged = await this.obey(purgeOrderSchema, message, (order) => edge.purge(order));
      if (typeof answer === 'function') answer(purged ?? 0);
    });
    socket.on('preload', async (message, answer) => {
      const connection = socket.id;
      const result = await (this.obey(preloadOrderSchema, message, (order) => edge.preload(order)) ??
        MALFORMED_PRELOAD);
      // On another connection, the answer's number could be that of another order.
      if (result && socket.id === connection && typeof answer === 'function') answer(result);
    });
    socket.on('connect_error', (error) => this.noteAbsence(socket, error.message));
    socket.on('disconnect', (reason) => this.noteAbsence(socket, reason));
  }

  close(): void {
    this.socket?.off().disconnect();
    this.isUp = false;
    clearTimeout(this.retry);
  }

  private obey<Message, Result>(schema: z.ZodType<Message>, message: unknown, act: (message: Message) => Result) {
    const parsed = schema.safeParse(message);
    if (parsed.success) return act(parsed.data);
    this.settings.logger.warn({ cause: parsed.error.issues[0].message }, 'ignored a malformed message from the server');
    return undefined;
  }

  private noteAbsence(socket: Socket, cause: string): void {
    this.isUp = false;
    this.reporter.pause();
    this.edge.lostServer();
    // socket.io would send these first on the next connection, and the server would then skip the batches before them.
    socket.sendBuffer = [];
    if (!this.isAway || !socket.active) {
      this.settings.logger.warn({ server: this.server, cause }, 'no connection to the server; serving goes on');
    }
    this.isAway = true;
    // socket.io tries again by itself unless the server turned the agent away, which may not be for good either.
    clearTimeout(this.retry);
    if (!socket.active) this.retry = setTimeout(() => socket.connect(), RETRY_REFUSAL_MS);
  }
}
