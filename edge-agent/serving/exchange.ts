import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { PassThrough, type Readable } from 'node:stream';
import type { Outcome } from '../access-log.js';
import { ownStatus } from '../http/cache-status.js';
import type { ResponseHead } from '../http/fields.js';
import { releaseBlock } from '../store/blocks.js';

/** Answers in the agent's own words. Nothing from the request is repeated. */
export function sendOwn(response: ServerResponse, status: number, text: string, lines: string[] = []): void {
  const detail = (STATUS_CODES[status] ?? 'error').toLowerCase().replaceAll(' ', '-');
  sendText(response, status, `${text}\n`, ['cache-status', ownStatus(detail), ...lines]);
}

export function refuseStranger(response: ServerResponse): void {
  sendOwn(response, 401, 'Only agents of the same server may ask this.', ['www-authenticate', 'Roamcache-Peer']);
}

export function sendText(response: ServerResponse, status: number, text: string, lines: string[]): void {
  const type = lines.includes('content-type') ? [] : ['content-type', 'text/plain; charset=utf-8'];
  const length = String(Buffer.byteLength(text));
  response.writeHead(status, [...type, 'content-length', length, 'cache-control', 'no-store', ...lines]).end(text);
}

/** Each connection's requests that are still being answered. */
const waiting = new WeakMap<Socket, Set<IncomingMessage>>();

/** Whether a silent connection is silent because the origin is, and not because the client has stalled. */
export function isKeptWaiting(socket: Socket): boolean {
  const [request] = waiting.get(socket) ?? [];
  return request?.complete === true && socket.writableLength === 0;
}

/** A request whose answer takes time: its client may go, or read slowly. */
export class Exchange {
  isGone = false;
  /** For the access log, if there is one. */
  outcome: Outcome | undefined;
  private readonly whenGone: (() => void)[] = [];
  private onDrain: (() => void) | undefined;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    /** Told of each run of body bytes that is sent. */
    private readonly count: (bytes: number) => void,
  ) {
    // On the socket, because a pipelined response that is still queued hears of nothing.
    const { socket } = request;
    const leave = () => {
      waiting.get(socket)?.delete(request);
      socket.off('close', leave);
      response.off('close', leave);
      this.isGone = true;
      this.onDrain?.();
      for (const action of this.whenGone.splice(0)) action();
    };
    waiting.set(socket, (waiting.get(socket) ?? new Set<IncomingMessage>()).add(request));
    socket.setMaxListeners(0).on('close', leave);
    response.on('close', leave).on('drain', () => this.onDrain?.());
  }

  /** Runs `action` when the answer is over or the client has gone. */
  atEnd(action: () => void): void {
    if (this.isGone) action();
    else this.whenGone.push(action);
  }

  noteCache(cache: Outcome['cache']): void {
    if (this.outcome) this.outcome.cache = cache;
  }

  /** The request's body. A copy, because undici destroys it on failure, and the client is still to be told why. */
  upload(): Readable {
    const copy = new PassThrough();
    copy.on('close', () => this.request.unpipe(copy).resume());
    return this.request.pipe(copy);
  }

  sendInterim({ status, fields }: ResponseHead): void {
    const { request, response } = this;
    if (this.isGone || response.headersSent || request.httpVersion === '1.0') return;
    // `writeEarlyHints` throws on many a valid Link field, and knows no other status.
    const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`);
    response.socket?.write(`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\n${lines.join('')}\r\n`, 'latin1');
  }

  /** Sends a body at the client's pace. `begin` writes the head once the first bytes are in hand. Chunks are released once sent. */
  async sendBody(chunks: AsyncIterable<Buffer>, begin?: () => void): Promise<void> {
    const { response } = this;
    for await (const chunk of chunks) {
      if (this.isGone) return;
      if (!response.headersSent) begin?.();
      this.count(chunk.length);
      if (this.outcome) this.outcome.bytes += chunk.length;
      if (response.write(chunk, () => releaseBlock(chunk))) continue;
      await new Promise<void>((resolve) => {
        this.onDrain = resolve;
      });
    }
    if (!response.headersSent) begin?.();
    response.end();
  }
}
