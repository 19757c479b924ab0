import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { edgeDetailSchema, nameSchema } from '../../protocol/messages.js';
import { readAccessPoints } from '../../traces/access-points.js';
import type { AccessPoint } from '../../traces/mobility-trace.js';
import type { Core } from '../core.js';
import type { Edge } from '../edges.js';
import { trafficFigures, trafficFiguresSchema } from '../statistics.js';
import { found, isoOrNull, isoTime, Refusal, route } from './route.js';

const pointSchema = z.object({ x: z.number(), y: z.number() });

const placeSchema = z.object({
  name: z.string(),
  position: pointSchema.describe('metres').optional(),
  projection: z
    .object({ origin: pointSchema, scale: z.number() })
    .describe('where degrees were given: the position is their Mercator coordinates, less origin, times scale')
    .optional(),
  floor: z.number().optional(),
  group: z.string().optional(),
});

const edgeSchema = placeSchema.extend({
  accessPoints: z.array(z.string()).describe('those listed or assigned'),
  connected: z.boolean(),
  congested: z.boolean(),
  reportedAt: isoTime.nullable(),
  reports: z.number().describe('requests that its agent has reported, each counted once'),
  ...trafficFiguresSchema.shape,
});

const AGENT_ANSWER_MILLISECONDS = 3000;

const nameParameter = z.object({ name: nameSchema });

function describeEdge({ site, edges }: Core, edge: Edge): z.infer<typeof edgeSchema> {
  return {
    ...site.placeOf(edge.name),
    accessPoints: site.membersOf(edge.name).map(({ name }) => name),
    connected: edge.agent !== undefined,
    congested: edge.congested,
    reportedAt: isoOrNull(edge.reportedAt),
    reports: edges.reportState(edge).reports,
    ...trafficFigures(edge.totals),
  };
}

/** Through a file, so that an upload is read exactly as `--aps` is. */
async function readUpload(body: Buffer): Promise<AccessPoint[]> {
  const folder = await mkdtemp(join(tmpdir(), 'roamcache-'));
  const file = join(folder, 'list');
  try {
    await writeFile(file, body);
    return await readAccessPoints(file);
  } catch (error) {
    throw error instanceof InputError ? new Refusal(400, error.message.replaceAll(file, 'the list')) : error;
  } finally {
    await rm(folder, { recursive: true });
  }
}

export const siteRoutes = [
  route({
    method: 'get',
    path: '/api/v1/edges',
    summary: 'Every edge, with its health and traffic',
    roles: ['viewer'],
    result: z.array(edgeSchema),
    handle: (_, { core }) => core.edges.all.map((edge) => describeEdge(core, edge)),
  }),
  route({
    method: 'get',
    path: '/api/v1/edges/{name}',
    summary: 'One edge',
    roles: ['viewer'],
    params: nameParameter,
    result: edgeSchema,
    handle: ({ params }, { core }) => describeEdge(core, found(core.edges.find(params.name), 'edge')),
  }),
  route({
    method: 'get',
    path: '/api/v1/edges/{name}/store',
    summary: "Ask an edge's agent for its health, both parts of its store and its most requested objects",
    roles: ['viewer'],
    params: nameParameter,
    result: edgeDetailSchema,
    async handle({ params }, { core }) {
      const { agent } = found(core.edges.find(params.name), 'edge');
      const answer = await agent
        ?.timeout(AGENT_ANSWER_MILLISECONDS)
        .emitWithAck('inspect')
        .catch(() => undefined);
      const { data } = edgeDetailSchema.safeParse(answer);
      if (!data) throw new Refusal(409, agent ? "the edge's agent did not answer" : 'no agent serves this edge');
      return data;
    },
  }),
  route({
    method: 'put',
    path: '/api/v1/edges/{name}',
    summary: 'Say which access points an edge serves, whatever the grouping would',
    roles: [],
    params: nameParameter,
    body: z.strictObject({ accessPoints: z.array(nameSchema).max(10_000) }),
    result: edgeSchema,
    async handle({ params, body }, { core, journal }) {
      await journal.submit('assigned', { edge: params.name, accessPoints: body.accessPoints });
      return describeEdge(core, core.edges.named(params.name));
    },
  }),
  route({
    method: 'get',
    path: '/api/v1/access-points',
    summary: 'The access-point list, with the edge that serves each',
    roles: ['viewer'],
    result: z.array(placeSchema.extend({ edge: z.string() })),
    handle: (_, { core: { site } }) => site.accessPoints.map((one) => ({ ...one, edge: site.edgeNameOf(one.name) })),
  }),
  route({
    method: 'put',
    path: '/api/v1/access-points',
    summary: 'Replace the access-point list, from CSV or GeoJSON in metres or degrees',
    roles: [],
    upload: ['text/csv', 'application/geo+json'],
    result: z.object({ accessPoints: z.number(), positioned: z.number() }),
    async handle({ body }, { journal }) {
      const accessPoints = await readUpload(Buffer.isBuffer(body) ? body : Buffer.alloc(0));
      await journal.submit('listed', accessPoints);
      return { accessPoints: accessPoints.length, positioned: accessPoints.filter(({ position }) => position).length };
    },
  }),
];
