import { z } from 'zod';
import { nameSchema, preloadOrderSchema, preloadResultSchema, purgeOrderSchema } from '../../protocol/messages.js';
import type { Core } from '../core.js';
import type { Preload } from '../preloads.js';
import { found, fromIso, idParameter, isoTime, Refusal, route, toIso } from './route.js';

/** How long before its deadline a preload begins, unless it says otherwise. */
const LEAD_SECONDS = 3600;

const preloadSchema = z.object({
  id: z.number(),
  ...preloadOrderSchema.omit({ seconds: true }).shape,
  start: isoTime,
  deadline: isoTime,
  every: z.number().nullable(),
  edges: z.array(
    preloadResultSchema.partial().extend({ edge: z.string(), state: z.enum(['waiting', 'running', 'done', 'missed']) }),
  ),
});

const shown = (preload: Preload) => ({ ...preload, start: toIso(preload.start), deadline: toIso(preload.deadline) });

function edgesFor({ edges, site }: Core, names: readonly string[], groups: readonly string[]): string[] {
  const unknown = names.find((name) => !edges.find(name));
  if (unknown !== undefined) throw new Refusal(400, `there is no edge "${unknown}"`);
  const inGroup = (group: string) => {
    const hasIt = (name: string) =>
      [site.placeOf(name), ...site.membersOf(name)].some((place) => place.group === group);
    const members = edges.all.map(({ name }) => name).filter(hasIt);
    if (members.length === 0) throw new Refusal(400, `no edge is in the group "${group}"`);
    return members;
  };
  return [...names, ...groups.flatMap(inGroup)];
}

export const contentRoutes = [
  route({
    method: 'post',
    path: '/api/v1/purges',
    summary: 'Drop a URL, or all under a prefix, from every edge',
    roles: [],
    body: purgeOrderSchema,
    result: z.object({
      purged: z.number().describe('stored responses dropped'),
      reached: z.array(z.string()),
      pending: z.array(z.string()).describe('edges that will purge when they are next connected'),
    }),
    handle: ({ body }, { purges }) => purges.purge(body),
  }),
  route({
    method: 'post',
    path: '/api/v1/preloads',
    summary: 'Have edges, or all the edges of buildings, hold some content by a deadline',
    roles: [],
    status: 201,
    body: z.strictObject({
      urls: preloadOrderSchema.shape.urls.describe('paths or URLs; a manifest stands for all that it names'),
      renditions: preloadOrderSchema.shape.renditions.default('all'),
      edges: z.array(nameSchema).max(5000).default([]),
      groups: z.array(nameSchema).max(100).default([]).describe('buildings, or other groups of the access-point list'),
      start: isoTime.describe('by default an hour before the deadline').optional(),
      deadline: isoTime,
      every: z.number().min(3600).max(1e8).describe('seconds after which to do it again, until cancelled').optional(),
    }),
    result: preloadSchema,
    async handle({ body }, { core, preloads, journal }) {
      const deadline = fromIso(body.deadline);
      const start = body.start === undefined ? deadline - LEAD_SECONDS : fromIso(body.start);
      if (deadline <= Math.max(start, core.now()))
        throw new Refusal(400, 'the deadline must be after the start, and still to come');
      const { every = null } = body;
      if (every !== null && every < deadline - start)
        throw new Refusal(400, 'every: must be at least the time from the start to the deadline');
      const edges = edgesFor(core, body.edges, body.groups);
      if (edges.length === 0) throw new Refusal(400, 'name at least one edge or group');
      const plan = { urls: body.urls, renditions: body.renditions, start, deadline, every };
      return shown(preloads.list(await journal.submit('preloadScheduled', { plan, edges }))[0]);
    },
  }),
  route({
    method: 'get',
    path: '/api/v1/preloads',
    summary: 'The latest 1,000 preloads, and how each edge is doing',
    roles: ['viewer'],
    result: z.array(preloadSchema),
    handle: (_, { preloads }) => preloads.list().map(shown),
  }),
  route({
    method: 'get',
    path: '/api/v1/preloads/{id}',
    summary: 'One preload',
    roles: ['viewer'],
    params: idParameter,
    result: preloadSchema,
    handle: ({ params }, { preloads }) => shown(found(preloads.list(params.id)[0], 'preload')),
  }),
  route({
    method: 'delete',
    path: '/api/v1/preloads/{id}',
    summary: 'Cancel a preload wherever it has not begun',
    roles: [],
    params: idParameter,
    result: z.object({ cancelled: z.boolean() }),
    handle: async ({ params }, { journal }) => ({
      cancelled: found(await journal.submit('preloadCancelled', params.id), 'preload'),
    }),
  }),
];
