import { z } from 'zod';
import { NONE } from '../../common/ids.js';
import { nameSchema } from '../../protocol/messages.js';
import { canonicalAddress } from '../../traces/wifi/wifi-event.js';
import type { Core } from '../core.js';
import { type Circumstances, circumstancesSchema, REASONS, type Reason, reasonFor } from '../explanation.js';
import type { StoredHandover } from '../store/event-log.js';
import { found, fromIso, idParameter, isoTime, Refusal, route, toIso } from './route.js';

const MAX_EVENTS_PER_POST = 20_000;
/** Past this a sender's clock is plainly wrong, and its operator should hear of it. */
const MAX_SECONDS_AHEAD = 86_400;

const eventSchema = z.object({
  time: isoTime,
  client: nameSchema,
  ap: nameSchema.nullable().describe('null for a disconnection'),
  addresses: z
    .array(z.string().refine((text) => canonicalAddress(text) !== undefined, 'must be an IP address'))
    .max(16)
    .describe("the client's IP addresses, which tie its requests to it")
    .optional(),
});

const nextEdgesSchema = z.array(z.object({ edge: z.string(), probability: z.number() })).describe('likeliest first');

function nextEdges({ coordinator, edges, now }: Core, client: number, edge: number, limit: number) {
  const { count, edges: ids, probabilities } = coordinator.predict(client, edge, now());
  return Array.from({ length: Math.min(count, limit) }, (_, rank) => ({
    edge: edges.all[ids[rank]].name,
    probability: probabilities[rank],
  }));
}

const handoverSchema = z.object({
  id: z.number(),
  time: isoTime,
  client: z.string().describe('a pseudonym'),
  from: z.string(),
  to: z.string(),
  predictedRank: z.number().nullable().describe("the destination's place among the predictions, from 1"),
  seamless: z.boolean().nullable().describe('null if the client was not playing'),
  shadow: z.boolean(),
});

export const explainedSchema = handoverSchema.extend({
  ...circumstancesSchema.shape,
  reason: z.enum(Object.keys(REASONS) as Reason[]),
  explanation: z.string().describe('the reason in a sentence'),
  url: z.string().describe('of the next segment; only for an admin, and only for the latest 5,000').optional(),
});

const shown = ({ time, seamless, shadow, ...handover }: StoredHandover) => ({
  ...handover,
  time: toIso(time),
  seamless: seamless === null ? null : seamless === 1,
  shadow: shadow === 1,
});

const limitOf = (usual: number, max: number) => z.coerce.number().int().min(1).max(max).default(usual);

export const mobilityRoutes = [
  route({
    method: 'post',
    path: '/api/v1/events',
    summary: 'Tell of associations and disconnections. The answer comes once they are stored',
    roles: ['source', 'agent'],
    body: z
      .array(eventSchema, 'the body must be a JSON array of {time, client, ap}, sent as application/json')
      .max(MAX_EVENTS_PER_POST, `at most ${MAX_EVENTS_PER_POST} events fit in one request`),
    result: z.object({
      accepted: z.number(),
      late: z.number().describe('older than what was known of their client, and ignored'),
    }),
    async handle({ body, credential }, { core, journal }) {
      const { site, edges, now } = core;
      const events = body.map((event) => ({ ...event, time: fromIso(event.time) }));
      const early = events.findIndex(({ time }) => time > now() + MAX_SECONDS_AHEAD);
      if (early >= 0) throw new Refusal(400, `[${early}].time: more than a day ahead of the server's clock`);
      const edgeNames = events.map(({ ap }) => (ap === null ? null : site.edgeNameOf(ap)));
      // A disconnection or an address is tied to no place, so it could be aimed at another edge's client.
      const oversteps = edgeNames.some((name) => name !== credential.edge) || events.some((event) => event.addresses);
      if (credential.role === 'agent' && oversteps) {
        throw new Refusal(
          403,
          `an agent's token may post only bare associations at its own edge, "${credential.edge}"`,
        );
      }
      edges.checkRoomFor(
        edgeNames.flatMap((name) => name ?? []),
        'events',
      );
      const accepted = await journal.submit('posted', events);
      return { accepted, late: events.length - accepted };
    },
  }),
  route({
    method: 'get',
    path: '/api/v1/handovers',
    summary: 'Handovers, newest first',
    roles: ['viewer'],
    query: z.strictObject({
      limit: limitOf(100, 1000),
      before: z.coerce.number().int().describe('an id, for the next page').optional(),
      edge: nameSchema.optional(),
      client: nameSchema.describe('a pseudonym').optional(),
    }),
    result: z.array(handoverSchema),
    handle: ({ query }, { core }) => core.log.handovers(query).map(shown),
  }),
  route({
    method: 'get',
    path: '/api/v1/handovers/{id}',
    summary: 'One handover, with what was predicted and prefetched, and why it was seamless or not',
    roles: ['viewer'],
    params: idParameter,
    result: explainedSchema,
    handle({ params, credential }, { core }) {
      const { circumstances, ...stored } = found(core.log.handover(params.id), 'handover');
      const [handover, known] = [shown(stored), JSON.parse(circumstances) as Circumstances];
      const reason = reasonFor(handover, known);
      const url = credential.role === 'admin' ? core.coordinator.handovers.recentUrls.peek(params.id) : undefined;
      return { ...handover, ...known, reason, explanation: REASONS[reason], url };
    },
  }),
  route({
    method: 'get',
    path: '/api/v1/neighbours',
    summary: 'The neighbour graph: where clients have lately gone from each edge, or else where they might',
    roles: ['viewer'],
    query: z.strictObject({ edge: nameSchema.optional(), limit: limitOf(5, 32) }),
    result: z.array(z.object({ edge: z.string(), next: nextEdgesSchema })),
    handle({ query }, { core }) {
      const edges = query.edge === undefined ? core.edges.all : [found(core.edges.find(query.edge), 'edge')];
      return edges.map(({ id, name }) => ({ edge: name, next: nextEdges(core, NONE, id, query.limit) }));
    },
  }),
  route({
    method: 'get',
    path: '/api/v1/predictions/{client}',
    summary: 'Where and how soon a present client, named by its pseudonym, is expected to move',
    roles: ['viewer'],
    params: z.object({ client: nameSchema }),
    query: z.strictObject({ limit: limitOf(5, 32) }),
    result: z.object({ edge: z.string(), next: nextEdgesSchema, chanceWithinMinute: z.number().nullable() }),
    handle({ params, query }, { core }) {
      const { clients, presence, prefetcher } = core.coordinator;
      const id = clients.find(params.client)?.id ?? NONE;
      const edge = found(core.edges.all[presence.edgeOf(id)], 'client is present');
      const chanceWithinMinute = prefetcher.when?.chanceWithin(id, core.now(), 60) ?? null;
      return { edge: edge.name, next: nextEdges(core, id, edge.id, query.limit), chanceWithinMinute };
    },
  }),
];
