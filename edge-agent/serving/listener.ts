import { createServer as createHttpServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { Server as NetServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { followCertificate, readCertificate } from '../../common/certificate.js';
import { messageOf } from '../../common/errors.js';
import { listen } from '../../common/listen.js';
import { MAX_HEADER_BYTES } from '../fetching/upstream.js';
import type { Settings } from '../options.js';
import { CONTROL_PREFIX } from '../peer-key.js';
import { isKeptWaiting, sendOwn } from './exchange.js';
import { OpenAnswers } from './open-answers.js';
import { rawHead, refuseSocket, tunnelWebSocket } from './tunnel.js';

const MAX_CONNECTIONS = 10_000;
/** Longer than a segment, so that a player keeps its connection from one to the next. */
const KEEP_ALIVE_MS = 30_000;
const MAX_HEAD_WAIT_MS = 20_000;
const UNREADABLE_REQUESTS: Record<string, [number, string]> = {
  HPE_HEADER_OVERFLOW: [431, 'head-too-large'],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'request-timeout'],
};

interface Handler {
  handle(request: IncomingMessage, response: ServerResponse): void;
}

interface Routes {
  clients: Handler;
  control: Handler;
  /** This agent's name in Via. */
  via: string;
}

interface Listener {
  url: string;
  /** Stops accepting, lets the answers under way finish for a bounded time, and ends all connections. */
  close(): Promise<void>;
}

/** Opens the agent's port, and sends each request to its handler. */
export async function startListener(settings: Settings, { clients, control, via }: Routes): Promise<Listener> {
  const { tls, clientTimeoutMs, logger } = settings;
  const headWait = Math.min(clientTimeoutMs, MAX_HEAD_WAIT_MS);
  const limits = {
    maxHeaderSize: MAX_HEADER_BYTES,
    // Checked below, so that the refusal has a Cache-Status like every other answer.
    requireHostHeader: false,
    headersTimeout: headWait,
    // An upload may take any time, so long as it keeps moving.
    requestTimeout: 0,
    keepAliveTimeout: KEEP_ALIVE_MS,
    connectionsCheckingInterval: Math.ceil(headWait / 4),
    keepAlive: true,
    keepAliveInitialDelay: KEEP_ALIVE_MS,
  };
  const certificate = tls && readCertificate(tls);
  const secure = certificate && createHttpsServer({ ...limits, ...certificate, handshakeTimeout: headWait });
  const server: Server = secure ?? createHttpServer(limits);
  server.timeout = clientTimeoutMs;
  server.maxConnections = MAX_CONNECTIONS;

  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    if (!sockets.has(socket)) socket.once('close', () => sockets.delete(socket));
    sockets.add(socket);
  });
  const answers = new OpenAnswers();
  server.on('request', (request, response) => {
    answers.add(request, response);
    try {
      const { host, via: passed } = request.headers;
      if (host === undefined && request.httpVersion !== '1.0') sendOwn(response, 400, 'The request has no Host.');
      else if (passed?.includes(via)) sendOwn(response, 508, "The origin's address leads back to this cache.");
      else (request.url?.startsWith(CONTROL_PREFIX) ? control : clients).handle(request, response);
    } catch (error) {
      logger.error({ cause: messageOf(error) }, 'a request could not be handled');
      response.destroy();
    }
  });
  server.on('timeout', (socket: Socket) => {
    if (isKeptWaiting(socket)) return;
    if (socket.writableLength > 0) logger.debug('dropped a client that had stopped reading');
    socket.destroy();
  });
  server.on('checkExpectation', (_, response) => sendOwn(response, 417, 'The only expectation met is 100-continue.'));
  server.on('clientError', (error: NodeJS.ErrnoException, socket: Duplex) => {
    const isAboutHttp = /^(?:HPE|ERR_HTTP)_/.test(error.code ?? '');
    // Once anything has been sent, a status line could land in the middle of a body.
    if (!isAboutHttp || !socket.writable || (socket as Socket).bytesWritten > 0) socket.destroy();
    else refuseSocket(socket, ...(UNREADABLE_REQUESTS[error.code ?? ''] ?? [400, 'bad-request']));
  });
  server.on('connect', (_, socket) => refuseSocket(socket.on('error', ignore), 405, 'not-a-forward-proxy'));
  server.on('upgrade', (request, socket, firstBytes) => {
    socket.off('error', ignore).on('error', ignore).unshift(firstBytes);
    const target = request.url ?? '/';
    if (request.method !== 'GET' || request.headers.upgrade?.toLowerCase() !== 'websocket') {
      // An offer of another protocol (h2c) is declined by reading the request again without it.
      const lines = request.rawHeaders.filter((_, place, all) => !/^upgrade$/i.test(all[place - (place % 2)]));
      socket.unshift(rawHead(`${request.method} ${target} HTTP/${request.httpVersion}`, lines));
      server.emit(secure ? 'secureConnection' : 'connection', socket);
      return;
    }
    const resource = settings.origins.forRequest(request.headers.host, target);
    if (!resource || target.startsWith(CONTROL_PREFIX)) refuseSocket(socket, 421, 'misdirected-request');
    else if (request.headers.via?.includes(via)) refuseSocket(socket, 508, 'loop-detected');
    else {
      request.socket.setTimeout(0);
      try {
        tunnelWebSocket({ request, socket, resource, via, timeoutMs: settings.originTimeoutMs });
      } catch {
        refuseSocket(socket, 400, 'bad-request');
      }
    }
  });

  const address = await listen(server, settings.address);
  server.on('error', (error) => logger.error({ cause: error.message }, 'a connection could not be accepted'));
  const stopFollowing = secure && tls && followCertificate(secure, tls, certificate, logger);
  return {
    url: `${secure ? 'https' : 'http'}://${address}`,
    async close() {
      stopFollowing?.();
      // HTTP's own `close` would also end the connections that it takes for idle.
      const closed = new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
      const unfinished = await answers.drain(settings.drainTimeoutMs);
      if (unfinished > 0) logger.warn({ answers: unfinished }, 'stopping with answers unfinished');
      for (const socket of sockets) socket.destroy();
      await closed;
      // Only this stops its timer.
      server.close();
    },
  };
}

function ignore(): void {}
