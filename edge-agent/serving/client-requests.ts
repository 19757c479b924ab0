import type { IncomingMessage, ServerResponse } from 'node:http';
import type { EdgeTotals } from '../../protocol/messages.js';
import type { AccessLog, Outcome } from '../access-log.js';
import type { ClientNews } from '../client-news.js';
import type { Demand } from '../demand.js';
import type { Ask } from '../fetching/ask.js';
import type { FirstRequests } from '../first-requests.js';
import { type Directives, parseDirectives } from '../http/cache-control.js';
import { endToEndFields, type Fields } from '../http/fields.js';
import { usability } from '../http/freshness.js';
import { parseRange, type RangeSpec } from '../http/ranges.js';
import { CMCD_HEADERS, readCmcd } from '../media/cmcd.js';
import type { Origins } from '../origins.js';
import { holdBlock, isCounted, releaseBlock } from '../store/blocks.js';
import type { Entry } from '../store/entry.js';
import type { ObjectStore } from '../store/object-store.js';
import type { Streams } from '../streams.js';
import { storedLines } from './answers.js';
import { Exchange, sendOwn } from './exchange.js';
import type { Gateway } from './gateway.js';

/**
 * Not passed to the origin. It may trust the forwarding fields as its proxy's word, and an answer shaped by one
 * client's claim would be stored for all.
 */
const WITHHELD_FROM_ORIGIN =
  /^(?:host|expect|content-length|forwarded|x-forwarded-.*|x-real-ip|x-(?:original|rewrite)-url)$/;

interface ClientParts {
  origins: Origins;
  store: ObjectStore;
  gateway: Gateway;
  streams: Streams;
  totals: EdgeTotals;
  demand: Demand;
  firstRequests: FirstRequests;
  accessLog: AccessLog | undefined;
  /** Unset without a server. */
  news: ClientNews | undefined;
}

export function fieldsForOrigin(request: IncomingMessage): Fields {
  const fields = endToEndFields(request.headers);
  for (const name in fields) if (WITHHELD_FROM_ORIGIN.test(name) || CMCD_HEADERS.includes(name)) delete fields[name];
  return fields;
}

/** The start of every client's request, and the whole of a plain hit. */
export class ClientRequests {
  constructor(private readonly parts: ClientParts) {}

  handle(request: IncomingMessage, response: ServerResponse): void {
    const { origins, store, streams, totals, news, gateway } = this.parts;
    const { method } = request;
    const headers = request.headers as Fields;
    const { url: target, cmcd } = readCmcd(request.url ?? '/', headers);
    const resource = origins.forRequest(headers.host, target);
    if (!resource) {
      sendOwn(response, 421, 'This cache serves only its listed origins, and none of them has this host name.');
      return;
    }
    const outcome = this.parts.accessLog?.follow(cmcd?.sessionId ?? addressOf(request), resource, response);
    const directives = parseDirectives(headers['cache-control']);
    const bypass = whyBypass(method, headers, directives);
    const ranges = method === 'GET' ? parseRange(headers.range) : undefined;
    const entry = bypass ? undefined : store.match(resource.key, headers);
    const now = Date.now();
    const verdict = entry && usability(entry.record.freshness, directives, now);
    const isServable = verdict === 'usable' || verdict === 'refresh';
    const held = isServable && entry?.holds(ranges) === true;

    totals.requests++;
    if (entry && held) {
      totals.hits++;
      entry.hits++;
    }
    let segment = false;
    let onSlice: Ask['onSlice'];
    let takeBack: (() => void) | undefined;
    if (news) {
      const address = addressOf(request);
      const client = cmcd?.sessionId ?? address;
      if (entry) streams.noteSize(resource, entry);
      const onAdvance = (undo: () => void) => {
        takeBack = () => {
          undo();
          news.needChanged({ client, address }, streams.needOf(client) ?? null);
        };
      };
      const asked = { client, url: resource.url, range: headers.range, cmcd, onAdvance };
      const next = method === 'GET' ? streams.follow(asked) : undefined;
      segment = next !== undefined;
      if (method === 'GET') this.parts.firstRequests.began(asked, segment, response);
      const start = openStartOf(ranges);
      // A player that asks for the rest of a file waits only for the slice it starts in.
      const holdsStart = start !== undefined && isServable && entry?.pieces.has(entry.indexAt(start)) === true;
      news.requested({ client, address }, held || holdsStart, next);
      // It makes no further request, so how far it has come shows only in what it is sent.
      if (start !== undefined) {
        onSlice = ([first, last]) =>
          news.needChanged(
            { client, address },
            streams.follow({ client, url: resource.url, range: `bytes=${first}-${last}`, cmcd }),
          );
      }
    }

    const isPlain = method === 'GET' && verdict === 'usable' && !ranges && !isConditional(headers);
    if (entry && isPlain && !streams.wantsToRead(resource, entry) && this.sendFromMemory(response, entry, now, outcome))
      return;

    const exchange = new Exchange(request, response, (bytes) => {
      totals.deliveredBytes += bytes;
    });
    exchange.outcome = outcome;
    const realTime = streams.isRealTime(resource, cmcd);
    // The report could not wait for the answer. A player that came too early for a live segment still needs it.
    if (realTime && takeBack) exchange.atEnd(() => response.statusCode === 404 && takeBack?.());
    const fields = fieldsForOrigin(request);
    if (bypass || (method === 'HEAD' && !isServable && !directives.has('only-if-cached'))) {
      void gateway.passThrough(exchange, resource, fields, bypass ?? (entry ? 'stale' : 'uri-miss'));
      return;
    }
    const ask: Ask = {
      resource,
      fields,
      directives,
      ranges,
      by: 'client',
      realTime,
      segment,
      onSlice,
      onInterim: (head) => exchange.sendInterim(head),
    };
    void gateway.serve(exchange, ask);
  }

  /** The hot path: a whole body that is one block in memory goes out without a promise or a listener. */
  private sendFromMemory(response: ServerResponse, entry: Entry, now: number, outcome: Outcome | undefined): boolean {
    const { store, totals } = this.parts;
    const { status, length, fields } = entry.record;
    const piece = status === 200 && fields.location === undefined ? entry.pieces.get(0) : undefined;
    const body = piece && store.bodies.peek(piece, 0);
    if (!piece || !body || body.length !== length) return false;
    // Before the policies hear of the use, since they may answer it by dropping the piece.
    if (isCounted(body)) holdBlock(body);
    const detail = store.use(piece) === 'prefetched' ? 'prefetched' : undefined;
    if (outcome) Object.assign(outcome, { cache: detail ?? 'hit', bytes: length });
    const lines = storedLines(entry, { detail }, now);
    lines.push('content-length', String(length));
    totals.deliveredBytes += length;
    this.parts.demand.count(entry);
    if (isCounted(body)) response.writeHead(200, lines).end(body, () => releaseBlock(body));
    else response.writeHead(200, lines).end(body);
    return true;
  }
}

function whyBypass(method: string | undefined, headers: Fields, directives: Directives) {
  if (method !== 'GET' && method !== 'HEAD') return 'method';
  const isForOriginAlone =
    headers.authorization !== undefined ||
    headers['if-match'] !== undefined ||
    headers['if-unmodified-since'] !== undefined ||
    headers['transfer-encoding'] !== undefined ||
    Number(headers['content-length'] ?? 0) > 0;
  return isForOriginAlone || directives.has('no-store') ? 'bypass' : undefined;
}

/** Where a request for the rest of a file begins; undefined for any other. */
function openStartOf(ranges: RangeSpec[] | undefined): number | undefined {
  const range = ranges?.length === 1 ? ranges[0] : undefined;
  return range && 'first' in range && !Number.isFinite(range.last) ? range.first : undefined;
}

function isConditional(headers: Fields): boolean {
  return headers['if-none-match'] !== undefined || headers['if-modified-since'] !== undefined;
}

/** The same for an IPv4 client whether or not the listener is dual-stack. */
function addressOf({ socket }: IncomingMessage): string {
  const address = socket.remoteAddress ?? 'unknown';
  return address.startsWith('::ffff:') ? address.slice('::ffff:'.length) : address;
}
