import { randomUUID } from 'node:crypto';
import { io, type Socket } from 'socket.io-client';
import type { z } from 'zod';
import {
  AGENT_NAMESPACE,
  type AgentEvents,
  type Arrival,
  arrivalSchema,
  type EdgeTotals,
  type Hello,
  type ObjectReference,
  objectListSchema,
  PROTOCOL_VERSION,
  type PrefetchOrder,
  prefetchOrderSchema,
  type RequestReport,
  reserveOrderSchema,
  type ServerEvents,
  type StreamNeed,
  welcomeSchema,
} from '../protocol/messages.js';
import type { Settings } from './options.js';
import { ReportBuffer } from './report-buffer.js';

const TOTALS_EVERY_MS = 200;
const RETRY_REFUSAL_MS = 5000;
/** Batches that the socket has not yet written; beyond this, reports wait here, where they are bounded. */
const MAX_UNWRITTEN_BATCHES = 64;

/** The agent, as the server's messages reach it. */
export interface Edge {
  welcomed(peerKey: string): void;
  /** Whether all that the client needs is held. */
  arrived(arrival: Arrival): boolean;
  prefetch(order: PrefetchOrder): void;
  withdraw(objects: ObjectReference[]): void;
  reserve(bytes: number): void;
  isCongested(): boolean;
}

/** The connection to the server: reports go up and orders come down. The agent serves on without it. */
export class ServerLink {
  readonly connected: Promise<void>;
  private onWelcome = () => {};
  private socket: Socket<ServerEvents, AgentEvents> | undefined;
  private readonly buffer = new ReportBuffer(Date.now);
  /** The last batch without its requests, to tell whether there is news. */
  private lastSent = '';
  private isWelcome = false;
  private isAway = false;
  private soon: NodeJS.Immediate | undefined;
  private ticker: NodeJS.Timeout | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly server: string,
    private readonly settings: Settings,
    private readonly totals: EdgeTotals,
    private readonly edge: Edge,
  ) {
    this.connected = new Promise((resolve) => {
      this.onWelcome = resolve;
    });
  }

  connect(peerUrl: string): void {
    const { token, edge: name, logger } = this.settings;
    const { edge } = this;
    const auth: Hello = { protocol: PROTOCOL_VERSION, token, edge: name, run: randomUUID(), peerUrl };
    const socket: Socket<ServerEvents, AgentEvents> = io(this.server + AGENT_NAMESPACE, {
      auth,
      transports: ['websocket'],
      // Agents in one process must not share a connection.
      forceNew: true,
      reconnectionDelay: 250,
    });
    this.socket = socket;
    socket.on('welcome', (message) =>
      this.obey(welcomeSchema, message, ({ peerKey }) => {
        edge.welcomed(peerKey);
        logger.info({ server: this.server }, 'connected to the server');
        this.isWelcome = true;
        this.isAway = false;
        this.lastSent = '';
        this.onWelcome();
        this.flush();
      }),
    );
    socket.on('arrived', (message, answer) => {
      const held = this.obey(arrivalSchema, message, (arrival) => edge.arrived(arrival));
      if (typeof answer === 'function') answer(held ?? false);
    });
    socket.on('prefetch', (message) => this.obey(prefetchOrderSchema, message, (order) => edge.prefetch(order)));
    socket.on('withdraw', (message) => this.obey(objectListSchema, message, (objects) => edge.withdraw(objects)));
    socket.on('reserve', (message) => this.obey(reserveOrderSchema, message, ({ bytes }) => edge.reserve(bytes)));
    socket.on('connect_error', (error) => this.noteAbsence(socket, error.message));
    socket.on('disconnect', (reason) => this.noteAbsence(socket, reason));
    this.ticker = setInterval(() => this.flush(), TOTALS_EVERY_MS);
  }

  report(report: RequestReport): void {
    this.buffer.addRequest(report);
    this.flushSoon();
  }

  /** Tells of a need that has changed without a request. One that has ended is left to expire at the server. */
  correctNeed(client: string, next: StreamNeed | null | undefined): void {
    if (!next) return;
    this.buffer.addNeed(client, next);
    this.flushSoon();
  }

  close(): void {
    this.flush();
    this.socket?.off().disconnect();
    this.isWelcome = false;
    clearInterval(this.ticker);
    clearTimeout(this.retry);
  }

  private flushSoon(): void {
    if (this.isWelcome) this.soon ??= setImmediate(() => this.flush());
  }

  private flush(): void {
    clearImmediate(this.soon);
    this.soon = undefined;
    const { socket } = this;
    if (!socket || !this.isWelcome) return;
    const state = { totals: { ...this.totals }, congested: this.edge.isCongested() };
    const stateText = JSON.stringify(state);
    this.buffer.dropOld();
    while (!this.buffer.isEmpty || stateText !== this.lastSent) {
      if (socket.io.engine.writeBuffer.length >= MAX_UNWRITTEN_BATCHES) return;
      socket.emit('report', { ...this.buffer.takeBatch(), ...state });
      this.lastSent = stateText;
    }
  }

  private obey<Message, Result>(schema: z.ZodType<Message>, message: unknown, act: (message: Message) => Result) {
    const parsed = schema.safeParse(message);
    if (parsed.success) return act(parsed.data);
    this.settings.logger.warn({ cause: parsed.error.issues[0].message }, 'ignored a malformed message from the server');
    return undefined;
  }

  private noteAbsence(socket: Socket, cause: string): void {
    this.isWelcome = false;
    if (!this.isAway || !socket.active) {
      this.settings.logger.warn({ server: this.server, cause }, 'no connection to the server; serving goes on');
    }
    this.isAway = true;
    // socket.io tries again by itself unless the server turned the agent away, which may not be for good either.
    clearTimeout(this.retry);
    if (!socket.active) this.retry = setTimeout(() => socket.connect(), RETRY_REFUSAL_MS);
  }
}
