import { randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import { Agent, errors } from 'undici';
import type { EdgeTotals } from '../../protocol/messages.js';
import { type Fields, type ResponseHead, responseHead } from '../http/fields.js';
import type { Resource } from '../origins.js';
import { PEER_PATH, type PeerKey } from '../peer-key.js';
import { digestOf, PEER_ORDER_PATH, type PeerOrder, signedText } from '../peer-order.js';
import type { BodySource } from './shared-body.js';

export const MAX_HEADER_BYTES = 32 * 1024;
/** A client may be waiting behind a fetch from a peer, so a silent peer is given up early. */
const PEER_TIMEOUT_MS = 3000;

/** The origin or a peer gave no answer, or only part of one. */
export class UpstreamError extends Error {
  readonly timedOut: boolean;

  constructor(cause: Error) {
    super(cause.message, { cause });
    this.timedOut = /TIMEOUT|TIMEDOUT/.test((cause as NodeJS.ErrnoException).code ?? '');
  }
}

interface UpstreamRequest {
  resource: Resource;
  method: string;
  fields: Fields;
  body?: Readable;
  /** The agent to ask in the origin's place. */
  peer?: string;
}

export interface Receiver {
  connect(source: BodySource): void;
  interim?(head: ResponseHead): void;
  head(head: ResponseHead): void;
  data(chunk: Buffer): void;
  /** Called once. */
  end(error?: UpstreamError): void;
}

/** Sends requests to origins and peers, and counts the bytes that come back. It follows no redirect. */
export class Upstream {
  /** This agent's name in Via; unique, so that a request that comes round again is recognised. */
  readonly via = `1.1 roamcache-${randomBytes(4).toString('hex')}`;
  private readonly origins: Agent;
  private readonly peers = dispatcher(PEER_TIMEOUT_MS);

  constructor(
    timeoutMs: number,
    private readonly peerKey: PeerKey,
    private readonly totals: EdgeTotals,
  ) {
    this.origins = dispatcher(timeoutMs);
  }

  send(request: UpstreamRequest, receiver: Receiver): void {
    this.attempt(request, receiver, request.method === 'GET' && request.body === undefined);
  }

  /** Rejects unless the peer takes the order. */
  async orderPeer(peer: string, order: PeerOrder): Promise<void> {
    const body = JSON.stringify(order);
    const digest = digestOf(body);
    const authorization = this.peerKey.sign(signedText(peer, digest));
    const headers = { authorization, 'content-digest': digest, 'content-type': 'application/json' };
    const post = () => this.peers.request({ origin: peer, path: PEER_ORDER_PATH, method: 'POST', headers, body });
    const answer = await post().catch((error) => (wasIdleConnection(error) ? post() : Promise.reject(error)));
    await answer.body.dump();
    if (answer.statusCode !== 202) throw new Error(`it answered ${answer.statusCode}`);
  }

  private attempt(request: UpstreamRequest, receiver: Receiver, mayRepeat: boolean): void {
    const { resource, method, fields, body, peer } = request;
    const counter = peer === undefined ? 'originBytes' : 'peerBytes';
    const headers: Fields = { ...fields, via: fields.via ? `${fields.via}, ${this.via}` : this.via };
    if (peer !== undefined) headers.authorization = this.peerKey.sign(resource.url);
    const where =
      peer === undefined
        ? { origin: resource.origin, path: resource.target }
        : { origin: peer, path: `${PEER_PATH}?url=${encodeURIComponent(resource.url)}` };
    let lastStatus: number | undefined;
    (peer === undefined ? this.origins : this.peers).dispatch(
      { ...where, method, headers, body },
      {
        onRequestStart: (controller) => receiver.connect(controller),
        onResponseStart: (_, status, received) => {
          const head = responseHead(status, received);
          if (peer !== undefined) delete head.fields['cache-status'];
          lastStatus = status;
          if (status < 200) receiver.interim?.(head);
          else receiver.head(head);
        },
        onResponseData: (_, chunk) => {
          this.totals[counter] += chunk.length;
          receiver.data(chunk);
        },
        onResponseEnd: () => receiver.end(),
        onResponseError: (_, error) => {
          if (mayRepeat && lastStatus === undefined && wasIdleConnection(error)) this.attempt(request, receiver, false);
          // A 304 may state the length of the body that it leaves out, which undici takes for a body cut short.
          else receiver.end(lastStatus === 304 || lastStatus === 204 ? undefined : new UpstreamError(error));
        },
      },
    );
  }

  async close(): Promise<void> {
    await Promise.all([this.origins.destroy(), this.peers.destroy()]);
  }
}

/** A server may close a kept connection just as a request sets out on it, which says nothing about that request. */
export function wasIdleConnection(error: Error): boolean {
  return error instanceof errors.SocketError && (error.socket?.bytesRead ?? 0) > 0;
}

export function dispatcher(timeoutMs: number): Agent {
  return new Agent({
    connectTimeout: Math.min(timeoutMs, 10_000),
    headersTimeout: timeoutMs,
    bodyTimeout: timeoutMs,
    maxHeaderSize: MAX_HEADER_BYTES,
  });
}
