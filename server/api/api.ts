import type { IncomingMessage } from 'node:http';
import express, { type ErrorRequestHandler, type Express, type Request, type RequestHandler } from 'express';
import { z } from 'zod';
import { InputError, messageOf } from '../../common/errors.js';
import { isLoopback } from '../../common/listen.js';
import { RateLimit } from '../../common/rate-limit.js';
import { describeIssue } from '../../common/schema-issue.js';
import { MAX_MESSAGE_BYTES } from '../../protocol/messages.js';
import type { ServerExtension } from '../extension.js';
import type { Credential } from '../store/tokens.js';
import { adminRoutes } from './admin-routes.js';
import { contentRoutes } from './content-routes.js';
import { mobilityRoutes } from './mobility-routes.js';
import { openApiDocument } from './openapi.js';
import { Refusal, type Route, route, type Services } from './route.js';
import { siteRoutes } from './site-routes.js';
import { statusRoutes } from './status-routes.js';

/** For each token. A source that has more events to tell puts several in one request. */
const REQUESTS_PER_SECOND = { admin: 2000, source: 2000, agent: 200, viewer: 50 };

export function routesWith(more: readonly Route[]): Route[] {
  const all: Route[] = [
    ...statusRoutes,
    ...mobilityRoutes,
    ...siteRoutes,
    ...contentRoutes,
    ...adminRoutes,
    ...more,
    route({
      method: 'get',
      path: '/api/v1/openapi.json',
      summary: 'This document',
      roles: ['viewer', 'source', 'agent'],
      result: z.record(z.string(), z.unknown()),
      handle: () => openApiDocument(all),
    }),
  ];
  return all;
}

export const routes = routesWith([]);

/**
 * Whether a server without a token may answer. Any web page could reach its port: by a form, or by pointing its
 * own name at loopback.
 */
export function isFromThisMachine({ headers: { host = '', origin } }: IncomingMessage): boolean {
  const isOwnPage = origin === undefined || origin.replace(/^https?:\/\//, '') === host;
  return isOwnPage && isLoopback(host.replace(/:\d+$/, '').replace(/^\[|]$/g, ''));
}

function credentialOf(request: Request, { core: { tokens } }: Services): Credential {
  const credential = tokens.check(/^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1]);
  if (!credential) throw new Refusal(401, 'the bearer token is missing or wrong');
  if (tokens.isOpen && !isFromThisMachine(request)) {
    throw new Refusal(
      403,
      'a server without a token answers only programs and its own page, called by a loopback name',
    );
  }
  return credential;
}

/** Comes before the body is read, so a stranger can make the server read nothing. */
function guard(roles: Route['roles'], services: Services, limits: Map<number, RateLimit>): RequestHandler {
  return (request, response, next) => {
    if (roles === 'anyone') return next();
    const credential = credentialOf(request, services);
    const { id, role } = credential;
    if (role !== 'admin' && !roles.includes(role))
      throw new Refusal(403, `this needs a token for ${['admin', ...roles].join(' or ')}`);
    const limit = limits.get(id) ?? new RateLimit(REQUESTS_PER_SECOND[role]);
    limits.set(id, limit);
    if (!limit.allows()) throw new Refusal(429, `this token may make ${REQUESTS_PER_SECOND[role]} requests a second`);
    response.locals.credential = credential;
    next();
  };
}

function checked(schema: z.ZodType | undefined, value: unknown): unknown {
  const result = schema?.safeParse(value);
  if (result?.error) throw new Refusal(400, describeIssue(result.error));
  return result ? result.data : value;
}

function handler({ params, query, body, handle, status = 200, resultType }: Route, services: Services): RequestHandler {
  return async (request, response) => {
    const call = {
      params: checked(params, request.params),
      query: checked(query, request.query),
      body: checked(body, request.body),
      credential: response.locals.credential,
    };
    const result = await handle(call, services);
    response.status(status).set('Cache-Control', 'no-store');
    if (resultType) response.type(resultType).send(result);
    else response.json(result);
  };
}

function refusalFor(error: Error & { type?: string; status?: number; limit?: number }): Refusal | undefined {
  if (error instanceof Refusal) return error;
  if (error instanceof InputError && error.code !== 'ROAMCACHE_BAD_STORE') return new Refusal(400, error.message);
  if (error.type === 'entity.too.large') return new Refusal(413, `the body is over ${error.limit} bytes`);
  if (error.type === 'entity.parse.failed') return new Refusal(400, 'the body is not valid JSON');
  return error.status !== undefined && error.status < 500 ? new Refusal(error.status, error.message) : undefined;
}

function refuse({ core, isReady }: Services): ErrorRequestHandler {
  return (error, _request, response, _next) => {
    const refusal = refusalFor(error);
    if (!refusal) core.logger.error({ cause: messageOf(error) }, 'request failed');
    const { status, message } =
      refusal ?? new Refusal(isReady() ? 500 : 503, 'the server could not carry this out; see its log');
    if (status === 401) response.set('WWW-Authenticate', 'Bearer');
    if (status === 429) response.set('Retry-After', '1');
    response.status(status).json({ error: message });
  };
}

export function createApi(services: Services, extension?: ServerExtension): Express {
  const app = express().disable('x-powered-by').disable('etag');
  const limits = new Map<number, RateLimit>();
  for (const one of routesWith(extension?.routes ?? [])) {
    const limit = one.uploadLimit ?? MAX_MESSAGE_BYTES;
    const reader = one.upload ? [express.raw({ limit, type: () => true })] : one.body ? [express.json({ limit })] : [];
    app[one.method](
      one.path.replace(/\{(\w+)\}/g, ':$1'),
      guard(one.roles, services, limits),
      ...reader,
      handler(one, services),
    );
  }
  if (extension) app.use(extension.pages);
  return app
    .use(guard(['viewer', 'source', 'agent'], services, limits), () => {
      throw new Refusal(404, 'no such route; /api/v1/openapi.json lists them');
    })
    .use(refuse(services));
}
