import { z } from 'zod';
import { badOption, systemCause } from '../common/errors.js';

const TIMEOUT_SECONDS = 60;
const refusalSchema = z.object({ error: z.string() });

export interface ServerAccess {
  server: string;
  /** An admin's. */
  token?: string;
}

/** One call under /api/v1. It follows no redirect, which could take the token elsewhere. */
export async function callServer<T>(
  { server, token }: ServerAccess,
  [method, path]: [method: 'GET' | 'POST' | 'DELETE', path: string],
  answerSchema: z.ZodType<T>,
  body?: unknown,
): Promise<T> {
  const base = URL.canParse(server) ? new URL(server) : undefined;
  if (!base || !/^https?:$/.test(base.protocol) || base.username || base.password)
    throw badOption('the server must be an http or https URL without a password, such as http://127.0.0.1:7400');
  if (token && !/^[\x21-\x7e]+$/.test(token)) throw badOption('the token holds a space or another stray character');
  const response = await fetch(`${base.origin}${base.pathname.replace(/\/$/, '')}/api/v1/${path}`, {
    method,
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
    redirect: 'manual',
    signal: AbortSignal.timeout(1000 * TIMEOUT_SECONDS),
  }).catch((error: Error) => {
    throw badOption(`no answer from ${base.origin}: ${systemCause(error.cause ?? error)}`);
  });
  const json = await response.json().catch(() => undefined);
  if (response.status === 401 || response.status === 403)
    throw badOption(`${base.origin} wants an admin token; set ROAMCACHE_TOKEN`);
  const answer = answerSchema.safeParse(json);
  if (response.ok && answer.success) return answer.data;
  const cause = refusalSchema.safeParse(json).data?.error ?? 'that is not the answer of a roamcache server';
  throw badOption(`${base.origin} answered ${method} /api/v1/${path} with ${response.status}: ${cause}`);
}
