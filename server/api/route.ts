import { z } from 'zod';
import type { Core } from '../core.js';
import type { Journal } from '../journal.js';
import type { Preloads } from '../preloads.js';
import type { Purges } from '../purges.js';
import type { Sources } from '../sources/sources.js';
import type { Credential, Role } from '../store/tokens.js';
import type { Upkeep } from '../upkeep.js';

export interface Services {
  core: Core;
  journal: Journal;
  preloads: Preloads;
  purges: Purges;
  upkeep: Upkeep;
  sources: Pick<Sources, 'status'>;
  credentialsChanged(): void;
  isReady(): boolean;
}

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** One operation, as data: the router, the checks and the OpenAPI document are all made from it. */
export interface Route<Params = unknown, Query = unknown, Body = unknown, Result = unknown> {
  method: 'get' | 'post' | 'put' | 'delete';
  /** With parameters in braces, as in OpenAPI. */
  path: string;
  summary: string;
  /** Who besides an admin may call it. */
  roles: readonly Role[] | 'anyone';
  params?: z.ZodType<Params>;
  query?: z.ZodType<Query>;
  body?: z.ZodType<Body>;
  /** For a body that is a file rather than JSON to be checked: its media types. It arrives as a Buffer. */
  upload?: string[];
  /** The most bytes in an upload, where that is not the usual limit. */
  uploadLimit?: number;
  result: z.ZodType<Result>;
  /** For a result that is text. */
  resultType?: string;
  status?: number;
  handle(
    call: { params: Params; query: Query; body: Body; credential: Credential },
    services: Services,
  ): Result | Promise<Result>;
}

export const route = <Params, Query, Body, Result>(definition: Route<Params, Query, Body, Result>) =>
  definition as Route;

export const isoTime = z.iso.datetime({
  offset: true,
  error: 'must be an ISO time with a zone, such as 2026-03-02T09:00:00Z',
});
export const idParameter = z.object({ id: z.coerce.number().int().positive() });

export const toIso = (seconds: number) => new Date(1000 * seconds).toISOString();
export const fromIso = (time: string) => Date.parse(time) / 1000;
export const isoOrNull = (seconds: number | null | undefined) => (seconds == null ? null : toIso(seconds));

export function found<T>(value: T | undefined | false, what: string): T {
  if (value === undefined || value === false) throw new Refusal(404, `no such ${what}`);
  return value;
}
