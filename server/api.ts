import express, { type ErrorRequestHandler, type Express, type RequestHandler, type Response } from 'express';
import { z } from 'zod';
import { isLoopback } from '../common/listen.js';
import { describeIssue } from '../common/schema-issue.js';
import { MAX_MESSAGE_BYTES, nameSchema } from '../protocol/messages.js';
import type { ServerParts } from './agent-hub.js';
import { MAX_EDGES } from './edges.js';
import { statisticsOf } from './statistics.js';

const MAX_EVENTS_PER_POST = 20_000;
/** An event dated far ahead would make all of that client's true events look late. */
const MAX_SECONDS_AHEAD = 86_400;

const eventsSchema = z
  .array(
    z.object({
      time: z.iso.datetime({ offset: true, error: 'must be an ISO time with a zone, such as 2026-03-02T09:00:00Z' }),
      client: nameSchema,
      ap: nameSchema.nullable(),
    }),
    'the body must be a JSON array of {time, client, ap}, sent as application/json',
  )
  .max(MAX_EVENTS_PER_POST, `at most ${MAX_EVENTS_PER_POST} events fit in one request`);

function refuse(response: Response, status: number, error: string): void {
  response.status(status).json({ error });
}

function authenticate({ secrets }: ServerParts): RequestHandler {
  return (request, response, next) => {
    if (!secrets.accepts(/^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1])) {
      refuse(response.set('WWW-Authenticate', 'Bearer'), 401, 'the bearer token is missing or wrong');
    } else if (!secrets.needsToken && !isLoopback(request.hostname?.replace(/^\[|]$/g, '') ?? '')) {
      // Without a token, any web page could reach this port by pointing its own name at loopback.
      refuse(response, 403, 'a server without a token answers only under a loopback name');
    } else {
      next();
    }
  };
}

export interface ApiOptions {
  now(): number;
  edgeNameOf(accessPoint: string): string;
}

function postEvents(
  { coordinator, edges, log, secrets }: ServerParts,
  { now, edgeNameOf }: ApiOptions,
): RequestHandler {
  return (request, response) => {
    const events = eventsSchema.safeParse(request.body);
    if (!events.success) return refuse(response, 400, describeIssue(events.error));
    const sightings = events.data.map(({ time, client, ap }) => ({
      time: Date.parse(time) / 1000,
      client: secrets.pseudonymOf(client),
      accessPoint: ap,
      source: 'api' as const,
    }));
    const early = sightings.findIndex(({ time }) => time > now() + MAX_SECONDS_AHEAD);
    if (early >= 0) return refuse(response, 400, `[${early}].time: more than a day ahead of the server's clock`);
    if (!edges.haveRoomFor(events.data.flatMap(({ ap }) => (ap === null ? [] : [edgeNameOf(ap)])))) {
      return refuse(response, 400, `these events pass the limit of ${MAX_EDGES} edges`);
    }
    sightings.sort((a, b) => a.time - b.time);
    const accepted = log.inOneTransaction(() => sightings.filter((sighting) => coordinator.sighted(sighting)).length);
    response.json({ accepted, late: sightings.length - accepted });
  };
}

function reportError({ logger }: ServerParts): ErrorRequestHandler {
  return (error, _request, response, _next) => {
    if (error.type === 'entity.too.large') return refuse(response, 413, `the body is over ${MAX_MESSAGE_BYTES} bytes`);
    if (error.type === 'entity.parse.failed') return refuse(response, 400, 'the body is not valid JSON');
    if (error.expose) return refuse(response, error.status, error.message);
    logger.error({ err: error }, 'request failed');
    refuse(response, 500, 'the server could not handle this request');
  };
}

export function createApi(parts: ServerParts, options: ApiOptions): Express {
  return express()
    .disable('x-powered-by')
    .get('/healthz', (_request, response) => void response.json({ status: 'ok' }))
    .use(authenticate(parts))
    .post('/api/v1/events', express.json({ limit: MAX_MESSAGE_BYTES }), postEvents(parts, options))
    .get('/api/v1/stats', (_request, response) => void response.json(statisticsOf(parts)))
    .use((_request, response) => refuse(response, 404, 'no such route'))
    .use(reportError(parts));
}
