import { z } from 'zod';
import { hourlyFigures } from '../history.js';
import { prometheusText } from '../metrics.js';
import { handoverFiguresSchema, statisticsOf, statisticsSchema, trafficFiguresSchema } from '../statistics.js';
import { isoOrNull, isoTime, Refusal, route, toIso } from './route.js';

const fine = z.object({ status: z.literal('ok') });

export const statusRoutes = [
  route({
    method: 'get',
    path: '/healthz',
    summary: 'Whether the process answers',
    roles: 'anyone',
    result: fine,
    handle: () => ({ status: 'ok' as const }),
  }),
  route({
    method: 'get',
    path: '/readyz',
    summary: 'Whether it can store events; 503 while the disk refuses or it is shutting down',
    roles: 'anyone',
    result: fine,
    handle(_, { isReady }) {
      if (!isReady()) throw new Refusal(503, 'the server cannot store events now');
      return { status: 'ok' as const };
    },
  }),
  route({
    method: 'get',
    path: '/metrics',
    summary: 'Metrics for Prometheus',
    roles: ['viewer'],
    result: z.string(),
    resultType: 'text/plain; version=0.0.4',
    handle: (_, { core, sources }) => prometheusText(core, sources.status()),
  }),
  route({
    method: 'get',
    path: '/api/v1/whoami',
    summary: "What the caller's token is, and the server's time",
    roles: ['viewer', 'source', 'agent'],
    result: z.object({ role: z.string(), edge: z.string().nullable(), time: isoTime }),
    handle: ({ credential: { role, edge } }, { core }) => ({ role, edge, time: toIso(core.now()) }),
  }),
  route({
    method: 'get',
    path: '/api/v1/stats',
    summary: 'The headline figures',
    roles: ['viewer'],
    result: statisticsSchema,
    handle: (_, { core }) => statisticsOf(core),
  }),
  route({
    method: 'get',
    path: '/api/v1/stats/history',
    summary: 'The figures of each finished hour, oldest first',
    roles: ['viewer'],
    query: z.strictObject({ hours: z.coerce.number().int().min(1).max(9600).default(24) }),
    result: z.array(z.object({ start: isoTime, ...handoverFiguresSchema.shape, ...trafficFiguresSchema.shape })),
    handle: ({ query }, { core }) =>
      hourlyFigures(core, query.hours).map((hour) => ({ ...hour, start: toIso(hour.start) })),
  }),
  route({
    method: 'get',
    path: '/api/v1/sources',
    summary:
      'Whether events arrive: each listener and lease file, and each other source that has brought one since the start',
    roles: ['viewer'],
    result: z.array(
      z.object({
        name: z.string(),
        lastEventAt: isoTime.nullable(),
        address: z.string().optional(),
        accepted: z.number().optional(),
        ignored: z.number().optional(),
        refused: z.record(z.string(), z.number()).optional(),
      }),
    ),
    handle(_, { core, sources }) {
      const others = [...core.intake.heardAt].filter(([name]) => ['api', 'hostapd', 'request'].includes(name));
      const all = [...sources.status(), ...others.map(([name, lastEventAt]) => ({ name, lastEventAt }))];
      return all.map((source) => ({ ...source, lastEventAt: isoOrNull(source.lastEventAt) }));
    },
  }),
];
