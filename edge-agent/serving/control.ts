import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Ask } from '../fetching/ask.js';
import { parseDirectives } from '../http/cache-control.js';
import { parseRange } from '../http/ranges.js';
import { readCmcd } from '../media/cmcd.js';
import { METRICS_TYPE } from '../metrics.js';
import type { Lender } from '../nearby/lender.js';
import { HELD_PATH, SUMMARY_PATH } from '../nearby/terms.js';
import type { Settings } from '../options.js';
import { type Resource, withoutRawCharacters } from '../origins.js';
import { CONTROL_PREFIX, PEER_PATH, type PeerKey, REAL_TIME_FIELD, sameSecret } from '../peer-key.js';
import { PEER_ORDER_PATH } from '../peer-order.js';
import type { Purger } from '../purger.js';
import type { Standby } from '../standby.js';
import { Exchange, refuseStranger, sendOwn } from './exchange.js';
import type { Gateway } from './gateway.js';
import type { PeerOrders } from './peer-orders.js';

const PURGE_PATH = `${CONTROL_PREFIX}v1/purge`;
const HEALTH_PATH = `${CONTROL_PREFIX}healthz`;
const READY_PATH = `${CONTROL_PREFIX}readyz`;
const METRICS_PATH = `${CONTROL_PREFIX}metrics`;
const METHODS = new Map([
  [PEER_PATH, ['GET']],
  [PEER_ORDER_PATH, ['POST']],
  [SUMMARY_PATH, ['GET']],
  [HELD_PATH, ['GET']],
  [PURGE_PATH, ['POST']],
  [HEALTH_PATH, ['GET', 'HEAD']],
  [READY_PATH, ['GET', 'HEAD']],
  [METRICS_PATH, ['GET']],
]);
const JSON_TYPE = ['content-type', 'application/json'];

interface ControlParts {
  settings: Settings;
  peerKey: PeerKey;
  gateway: Gateway;
  purger: Purger;
  peerOrders: PeerOrders;
  lender: Lender;
  standby: Standby;
  isStopping(): boolean;
  metrics(): Promise<string>;
}

/** The agent's own paths: objects and orders from peers, purging, health and metrics. */
export class Control {
  constructor(private readonly parts: ControlParts) {}

  handle(request: IncomingMessage, response: ServerResponse): void {
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://agent');
    const methods = METHODS.get(pathname);
    if (!methods) sendOwn(response, 404, 'The agent has no such path.');
    else if (!methods.includes(request.method ?? ''))
      sendOwn(response, 405, `Use ${methods[0]}.`, ['allow', methods.join(', ')]);
    else if (pathname === HEALTH_PATH) sendOwn(response, 200, JSON.stringify({ status: 'ok' }), JSON_TYPE);
    else if (pathname === READY_PATH) this.sendReadiness(response);
    else if (pathname === METRICS_PATH) void this.sendMetrics(request, response);
    else if (pathname === PEER_PATH) this.servePeer(request, response, searchParams.get('url') ?? '');
    else if (pathname === PEER_ORDER_PATH) void this.parts.peerOrders.handle(request, response);
    else if (pathname === SUMMARY_PATH) this.parts.lender.sendSummary(request, response);
    else if (pathname === HELD_PATH) void this.parts.lender.sendHeld(request, response, searchParams);
    else void this.purge(request, response, searchParams);
  }

  /** Whatever the state of the origins and the server: an edge serves what it holds without them. */
  private sendReadiness(response: ServerResponse): void {
    const [code, status] = this.parts.isStopping() ? [503, 'stopping'] : [200, 'ready'];
    sendOwn(response, code, JSON.stringify({ status }), JSON_TYPE);
  }

  private async sendMetrics(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!this.admits(request, response)) return;
    sendOwn(response, 200, (await this.parts.metrics()).trimEnd(), ['content-type', METRICS_TYPE]);
  }

  /** Whether the request has the agent's token; if not, it has been answered. */
  private admits({ headers }: IncomingMessage, response: ServerResponse): boolean {
    const { token } = this.parts.settings;
    const [, given = ''] = /^Bearer +(.*)$/i.exec(headers.authorization ?? '') ?? [];
    if (token === undefined) sendOwn(response, 403, 'This path is off: the agent was started without ROAMCACHE_TOKEN.');
    else if (sameSecret(given, token)) return true;
    else sendOwn(response, 401, "Send the agent's token as a bearer token.", ['www-authenticate', 'Bearer']);
    return false;
  }

  private servePeer(request: IncomingMessage, response: ServerResponse, url: string): void {
    const { settings, peerKey, gateway, standby } = this.parts;
    const { authorization, range, [REAL_TIME_FIELD]: realTime } = request.headers;
    if (!peerKey.accepts(url, authorization)) {
      refuseStranger(response);
      return;
    }
    const resource = settings.origins.forUrl(url);
    if (!resource) {
      sendOwn(response, 403, 'That URL is not on one of the listed origins.');
      return;
    }
    const ask: Ask = {
      resource,
      fields: { ...settings.prefetchFields, range },
      directives: parseDirectives(request.headers['cache-control']),
      ranges: parseRange(range),
      by: 'peer',
      prefetch: 'read-ahead',
      realTime: realTime === '?1',
      segment: true,
    };
    void gateway.serve(new Exchange(request, response, (bytes) => standby.noteTakenByPeer(bytes)), ask);
  }

  private async purge(request: IncomingMessage, response: ServerResponse, query: URLSearchParams): Promise<void> {
    if (!this.admits(request, response)) return;
    const [[kind, text] = [], ...others] = query;
    if ((kind !== 'url' && kind !== 'prefix') || !text || others.length > 0) {
      return sendOwn(response, 400, 'Give one url= or one prefix= in the query, percent-encoded.');
    }
    const resource = this.named(request, text);
    if (!resource) return sendOwn(response, 400, 'That is neither a path nor a URL on one of the listed origins.');
    const purged = await this.parts.purger.purge(kind, [resource]);
    sendOwn(response, 200, JSON.stringify({ purged }), JSON_TYPE);
  }

  /** A URL under the name by which this very request came means what its path would. */
  private named({ headers }: IncomingMessage, text: string): Resource | undefined {
    const url = URL.parse(text);
    const target = url && url.host === headers.host ? url.pathname + url.search : withoutRawCharacters(text);
    return this.parts.settings.origins.forRequest(headers.host, readCmcd(target, {}).url);
  }
}
