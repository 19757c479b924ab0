import { z } from 'zod';
import { nameSchema } from '../../protocol/messages.js';
import { mintToken, ROLES, type TokenRecord, tokenRequestSchema } from '../store/tokens.js';
import { type Job, SCHEDULE } from '../upkeep.js';
import { found, idParameter, isoOrNull, isoTime, route, toIso } from './route.js';

const tokenSchema = z.object({
  id: z.number(),
  name: z.string(),
  role: z.enum(ROLES),
  edge: z.string().nullable(),
  created: isoTime,
  revoked: isoTime.nullable(),
});

const budgetSchema = z.strictObject({ budget: z.number().min(0).max(100) });

const shown = <Token extends TokenRecord>(token: Token) => ({
  ...token,
  created: toIso(token.created),
  revoked: isoOrNull(token.revoked),
});

export const adminRoutes = [
  route({
    method: 'get',
    path: '/api/v1/tokens',
    summary: 'The tokens, without their secrets',
    roles: [],
    result: z.array(tokenSchema),
    handle: (_, { core }) => core.tokens.list().map(shown),
  }),
  route({
    method: 'post',
    path: '/api/v1/tokens',
    summary: 'Make a token. It is shown this once',
    roles: [],
    status: 201,
    body: tokenRequestSchema,
    result: tokenSchema.extend({ token: z.string() }),
    async handle({ body }, { journal }) {
      const { token, made } = mintToken(body);
      return { ...shown(await journal.submit('tokenMade', made)), token };
    },
  }),
  route({
    method: 'delete',
    path: '/api/v1/tokens/{id}',
    summary: 'Revoke a token, and turn out any agent that uses it',
    roles: [],
    params: idParameter,
    result: z.object({ revoked: z.boolean() }),
    handle: async ({ params }, { journal }) => ({
      revoked: found(await journal.submit('tokenRevoked', params.id), 'token'),
    }),
  }),
  route({
    method: 'put',
    path: '/api/v1/budget',
    summary: 'Change the overhead that prefetch keeps within, from now on and across restarts',
    roles: [],
    body: budgetSchema,
    result: budgetSchema,
    async handle({ body }, { journal }) {
      await journal.submit('budgetSet', body.budget);
      return body;
    },
  }),
  route({
    method: 'post',
    path: '/api/v1/erasures',
    summary: 'Erase one client from memory, the database, the model and the backups',
    roles: [],
    // In the body rather than the path, where a proxy would log it.
    body: z.union([
      z.strictObject({
        client: nameSchema.describe('its MAC address in any spelling, or whatever else it was known by'),
      }),
      z.strictObject({ pseudonym: nameSchema }),
    ]),
    result: z.object({
      rows: z.number().describe('deleted from the database'),
      complete: z
        .boolean()
        .describe('false if a backup could not be changed, or a reader kept the write-ahead log from being emptied'),
    }),
    handle: ({ body }, { core, journal }) =>
      journal.submit('erased', 'client' in body ? core.secrets.pseudonymOf(body.client) : body.pseudonym),
  }),
  route({
    method: 'post',
    path: '/api/v1/jobs/{job}',
    summary: 'Run a scheduled job now',
    roles: [],
    params: z.object({ job: z.enum(Object.keys(SCHEDULE) as Job[]) }),
    result: z.object({ done: z.string() }),
    async handle({ params }, { upkeep }) {
      await upkeep.order(params.job);
      return { done: params.job };
    },
  }),
];
