import { request as httpRequest, type IncomingMessage, STATUS_CODES } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { type Duplex, pipeline } from 'node:stream';
import { MAX_HEADER_BYTES } from '../fetching/upstream.js';
import { cacheStatus, ownStatus } from '../http/cache-status.js';
import { fieldLines, responseHead } from '../http/fields.js';
import type { Resource } from '../origins.js';
import { fieldsForOrigin } from './client-requests.js';

/** A head as it goes on the wire, for sockets that `node:http` has handed over. */
export function rawHead(startLine: string, lines: readonly string[]): Buffer {
  const fields = lines.map((text, place) => (place % 2 === 0 ? `${text}: ` : `${text}\r\n`));
  return Buffer.from(`${startLine}\r\n${fields.join('')}\r\n`, 'latin1');
}

function statusLine(status: number): string {
  return `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}`;
}

export function refuseSocket(socket: Duplex, status: number, detail: string): void {
  const lines = ['connection', 'close', 'content-length', '0', 'cache-status', ownStatus(detail)];
  socket.end(rawHead(statusLine(status), lines), () => socket.destroy());
}

interface TunnelRequest {
  request: IncomingMessage;
  socket: Duplex;
  resource: Resource;
  via: string;
  timeoutMs: number;
}

/**
 * Passes a WebSocket handshake to the origin, and joins the two sockets only if the origin agrees.
 * Not through undici, which turns a refusal into an error and so loses the origin's answer.
 */
export function tunnelWebSocket({ request, socket, resource, via, timeoutMs }: TunnelRequest): void {
  const fields = fieldsForOrigin(request);
  const outgoing = (resource.origin.startsWith('https:') ? httpsRequest : httpRequest)(resource.origin, {
    path: resource.target,
    headers: {
      ...fields,
      connection: 'upgrade',
      upgrade: 'websocket',
      via: fields.via ? `${fields.via}, ${via}` : via,
    },
    agent: false,
    timeout: timeoutMs,
    maxHeaderSize: MAX_HEADER_BYTES,
  });
  let isAnswered = false;
  const sendHead = ({ statusCode = 502, headers }: IncomingMessage, hopLines: string[]) => {
    const { fields, cookies } = responseHead(statusCode, headers);
    const status = cacheStatus({ forward: 'bypass', forwardStatus: statusCode }, fields['cache-status']);
    const lines = [...fieldLines(fields, ['cache-status']), ...cookies.flatMap((cookie) => ['set-cookie', cookie])];
    isAnswered = true;
    socket.write(rawHead(statusLine(statusCode), [...lines, ...hopLines, 'cache-status', status]));
  };
  socket.on('close', () => outgoing.destroy());
  outgoing.on('timeout', () => outgoing.destroy(new Error('the origin did not answer in time')));
  outgoing.on('error', () => (isAnswered ? socket.destroy() : refuseSocket(socket, 502, 'origin-failed')));
  outgoing.on('response', (refusal) => {
    sendHead(refusal, ['connection', 'close']);
    pipeline(refusal, socket, () => socket.destroy());
  });
  outgoing.on('upgrade', (agreement, originSocket, firstBytes) => {
    sendHead(agreement, ['connection', 'upgrade', 'upgrade', 'websocket']);
    originSocket.setTimeout(0).setKeepAlive(true, timeoutMs).unshift(firstBytes);
    joinOneWay(socket, originSocket);
    joinOneWay(originSocket, socket);
  });
  outgoing.end();
}

/** What one side said before it went is still delivered; then the other side goes too. */
function joinOneWay(from: Duplex, to: Duplex): void {
  from.on('error', () => to.destroy());
  from.on('close', () => to.end(() => to.destroy()));
  from.pipe(to);
}
