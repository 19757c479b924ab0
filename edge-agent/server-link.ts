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
  type NearbyOrder,
  nearbyOrderSchema,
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
import { ServerRota } from './server-rota.js';

const CONNECT_MS = { alone: 20_000, withOthers: 5000 };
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
  nearby(order: NearbyOrder): void;
  placement(order: PlacementOrder): void;
  inspect(): EdgeDetail;
  purge(order: PurgeOrder): Promise<number>;
  /** Undefined for no answer. */
  preload(order: PreloadOrder): Promise<PreloadResult | undefined>;
}

/** The connection to the server, or to one of several: reports go up and orders come down. The agent serves on without it. */
export class ServerLink {
  readonly connected: Promise<void>;
  /** Whether the server has welcomed the present connection. */
  isUp = false;
  private onWelcome = () => {};
  private socket: Socket<ServerEvents, AgentEvents> | undefined;
  private isAway = false;
  private retry: NodeJS.Timeout | undefined;
  private readonly rota: ServerRota;

  constructor(
    private readonly settings: Settings,
    private readonly reporter: Reporter,
    private readonly edge: Edge,
  ) {
    this.rota = new ServerRota(settings.servers, settings.edge);
    this.connected = new Promise((resolve) => {
      this.onWelcome = resolve;
    });
  }

  /** `capacity` is the bytes that the server may plan to place here, less what it reserves. */
  connect(peerUrl: string, capacity: number): void {
    const { token, edge } = this.settings;
    // One run at every server, so that a batch which one of them has stored is not counted again by the next.
    this.open({ protocol: PROTOCOL_VERSION, token, edge, run: randomUUID(), peerUrl, capacity });
  }

  close(): void {
    this.socket?.off().disconnect();
    this.isUp = false;
    clearTimeout(this.retry);
  }

  private open(auth: Hello): void {
    const { edge, rota } = this;
    const socket: Socket<ServerEvents, AgentEvents> = io(rota.current + AGENT_NAMESPACE, {
      auth,
      transports: ['websocket'],
      // Agents in one process must not share a connection.
      forceNew: true,
      reconnection: false,
      timeout: this.settings.servers.length > 1 ? CONNECT_MS.withOthers : CONNECT_MS.alone,
    });
    this.socket = socket;
    socket.on('welcome', (message) =>
      this.obey(welcomeSchema, message, (welcome) => {
        edge.welcomed(welcome);
        // A second welcome on one connection only changes the key.
        if (this.isUp) return;
        this.settings.logger.info({ server: rota.current }, 'connected to the server');
        this.isUp = true;
        this.isAway = false;
        this.onWelcome();
        // This server may route otherwise; if not, its own list follows.
        edge.nearby({ peers: [] });
        this.reporter.resume((batch, stored) =>
          socket.emit('report', batch, () => {
            rota.worked();
            stored();
          }),
        );
      }),
    );
    socket.on('nearby', (message) => this.obey(nearbyOrderSchema, message, (order) => edge.nearby(order)));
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
      const result = await (this.obey(preloadOrderSchema, message, (order) => edge.preload(order)) ??
        MALFORMED_PRELOAD);
      if (result && socket.connected && typeof answer === 'function') answer(result);
    });
    socket.on('connect_error', (error) => this.moveOn(socket, auth, error.message));
    socket.on('disconnect', (reason) => this.moveOn(socket, auth, reason));
  }

  private obey<Message, Result>(schema: z.ZodType<Message>, message: unknown, act: (message: Message) => Result) {
    const parsed = schema.safeParse(message);
    if (parsed.success) return act(parsed.data);
    this.settings.logger.warn({ cause: parsed.error.issues[0].message }, 'ignored a malformed message from the server');
    return undefined;
  }

  private moveOn(socket: Socket, auth: Hello, cause: string): void {
    // A server that has turned the agent away may not have done so for good.
    const wasRefused = !socket.active;
    this.close();
    this.reporter.pause();
    this.edge.lostServer();
    if (!this.isAway || wasRefused) {
      this.settings.logger.warn({ server: this.rota.current, cause }, 'no connection to the server; serving goes on');
    }
    this.isAway = true;
    this.retry = setTimeout(() => this.open(auth), this.rota.failed(wasRefused));
  }
}
