import type { Logger } from 'pino';
import { messageOf } from '../../common/errors.js';
import type { Demand } from '../demand.js';
import type { Ask } from '../fetching/ask.js';
import type { Fetcher } from '../fetching/fetcher.js';
import { Reading, Vanished } from '../fetching/reading.js';
import { NotCached, type Resolver } from '../fetching/resolver.js';
import { SharedBody } from '../fetching/shared-body.js';
import { type Upstream, UpstreamError } from '../fetching/upstream.js';
import { cacheStatus, type Handling } from '../http/cache-status.js';
import type { Fields, ResponseHead } from '../http/fields.js';
import { withoutQuery } from '../media/urls.js';
import type { Origins, Resource } from '../origins.js';
import type { Streams } from '../streams.js';
import { sendRelayed, sendStored } from './answers.js';
import { type Exchange, sendOwn, sendText } from './exchange.js';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE']);
/** A stored copy can vanish under a request, and then the prefetch that it joins instead can fail. */
const MAX_ATTEMPTS = 2;

interface GatewayParts {
  resolver: Resolver;
  fetcher: Fetcher;
  upstream: Upstream;
  streams: Streams;
  demand: Demand;
  origins: Origins;
  logger: Logger;
}

/** Answers the requests that take more than a look into memory. Its promises never reject. */
export class Gateway {
  constructor(private readonly parts: GatewayParts) {}

  /** Answers a GET by way of the cache. */
  async serve(exchange: Exchange, ask: Ask): Promise<void> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      try {
        return await this.answer(exchange, ask);
      } catch (error) {
        if (!(error instanceof Vanished) || exchange.response.headersSent) {
          return this.fail(exchange, ask.resource, error, 'uri-miss');
        }
        this.parts.logger.debug({ url: withoutQuery(ask.resource.url), cause: error.message }, 'starting again');
      }
    }
    return this.passThrough(exchange, ask.resource, ask.fields, 'bypass');
  }

  /** Sends a request to the origin as it came, and stores nothing. */
  async passThrough(exchange: Exchange, resource: Resource, fields: Fields, why: Handling['forward']): Promise<void> {
    const { request } = exchange;
    const method = request.method ?? 'GET';
    exchange.noteCache('pass');
    const { 'content-length': length, 'transfer-encoding': coding } = request.headers;
    const hasBody = coding !== undefined || Number(length) > 0;
    const body = new SharedBody(false);
    const cursor = body.open();
    exchange.atEnd(cursor.close);
    try {
      const head = await new Promise<ResponseHead>((resolve, reject) => {
        this.parts.upstream.send(
          {
            resource,
            method,
            fields: { ...fields, 'content-length': length },
            body: hasBody ? exchange.upload() : undefined,
          },
          {
            connect: (source) => body.connect(source),
            interim: (interim) => exchange.sendInterim(interim),
            head: resolve,
            data: (chunk) => body.push(chunk),
            end: (error) => {
              body.end(error);
              reject(error);
            },
          },
        );
      });
      if (!SAFE_METHODS.has(method) && head.status < 400) this.invalidate(resource, head);
      const handling = { forward: why, forwardStatus: head.status };
      await sendRelayed(exchange, { head, handling, cursor, close: cursor.close }, resource);
    } catch (error) {
      this.fail(exchange, resource, error, why);
    }
  }

  private async answer(exchange: Exchange, ask: Ask): Promise<void> {
    const answer = await this.parts.resolver.resolve(ask);
    exchange.atEnd(() => answer.close());
    try {
      if (!(answer instanceof Reading)) return await sendRelayed(exchange, answer, ask.resource);
      await this.parts.streams.learnFrom(ask.resource, answer.entry);
      await sendStored(exchange, answer, ask);
      // Afterwards, when the length of any body is known.
      if (ask.by === 'client' && exchange.request.method === 'GET') this.parts.demand.count(answer.entry, ask.ranges);
    } finally {
      answer.close();
    }
  }

  /** RFC 9111, 4.4. */
  private invalidate(resource: Resource, { fields }: ResponseHead): void {
    const { fetcher, origins } = this.parts;
    fetcher.invalidate(resource.key);
    for (const reference of [fields.location, fields['content-location']]) {
      const named = reference === undefined ? undefined : origins.forUrl(reference, resource.url);
      if (named?.origin === resource.origin) fetcher.invalidate(named.key);
    }
  }

  private fail(exchange: Exchange, resource: Resource, error: unknown, forward: Handling['forward']): void {
    const { response } = exchange;
    if (exchange.isGone) return;
    if (error instanceof NotCached) {
      sendOwn(response, 504, 'This is not in the cache, and the request said only-if-cached.');
      return;
    }
    const level = error instanceof UpstreamError || error instanceof Vanished ? 'debug' : 'error';
    this.parts.logger[level]({ url: withoutQuery(resource.url), cause: messageOf(error) }, 'a request failed');
    // Only a broken connection tells a client that a body is incomplete.
    if (response.headersSent) response.destroy();
    else if (error instanceof UpstreamError && error.timedOut) {
      const status = cacheStatus({ forward, detail: 'origin-timeout' });
      sendText(response, 504, 'The origin did not answer in time.\n', ['cache-status', status]);
    } else {
      const status = cacheStatus({ forward, detail: 'origin-failed' });
      sendText(response, 502, 'The origin could not be reached or gave no valid answer.\n', ['cache-status', status]);
    }
  }
}
