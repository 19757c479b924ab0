import { type Directives, deltaSeconds, responseDirectives } from './cache-control.js';
import { parseHttpDate } from './dates.js';
import { type Fields, fieldNames, type ResponseHead } from './fields.js';

/** How long a stored response may be used. Lengths of time are in seconds. */
export interface Freshness {
  /** Milliseconds since 1970. */
  receivedAt: number;
  initialAge: number;
  lifetime: number;
  /** Never to be served stale. */
  mustRevalidate: boolean;
  staleWhileRevalidate: number;
  staleIfError?: number;
  /** A live manifest's limit, counted from `receivedAt`, which nothing extends. */
  maxResidence?: number;
}

interface Circumstances {
  sentAt: number;
  receivedAt: number;
  /** A response to a request with cookies may be personal, so it gets no heuristic lifetime. */
  hadCookies: boolean;
  /** The least heuristic lifetime. */
  heuristicFloor: number;
}

const HEURISTICALLY_CACHEABLE = new Set([200, 203, 204, 206, 300, 301, 308, 404, 405, 410, 414, 501]);
const UNDERSTOOD = new Set([...HEURISTICALLY_CACHEABLE, 302, 303, 307, 400, 403, 500, 502, 503, 504]);
/** These answer one request's conditions, credentials or pace; they do not describe the resource. */
const NEVER_STORED = new Set([304, 401, 407, 412, 416, 428, 429, 431, 511]);
const HEURISTIC_SHARE = 0.1;
const MAX_HEURISTIC_SECONDS = 86_400;
/** How stale a response may be when the origin cannot be reached and has set no limit (RFC 9111, 4.2.4). */
const DISCONNECTED_SECONDS = 3600;

/** The freshness of a response to GET, or undefined if a shared cache may not store it or could never use it. */
export function freshnessOf(head: ResponseHead, circumstances: Circumstances): Freshness | undefined {
  const { status, fields } = head;
  const { directives, expires } = responseDirectives(fields);
  if (!isShareable(head, directives)) return undefined;
  const { sentAt, receivedAt } = circumstances;
  const date = parseHttpDate(fields.date) || receivedAt;
  let lifetime = explicitLifetime(directives, expires, date);
  if (lifetime === undefined) {
    if (!HEURISTICALLY_CACHEABLE.has(status) && !directives.has('public')) return undefined;
    const mayGuess = !circumstances.hadCookies || directives.has('public');
    if (!mayGuess) return undefined;
    lifetime = Math.max(heuristicLifetime(fields, date), circumstances.heuristicFloor);
  }
  const noCache = directives.get('no-cache') === '';
  // Date counts whole seconds, so up to one second of apparent age is only rounding.
  const apparentAge = Math.floor((receivedAt - date) / 1000);
  const statedAge = deltaSeconds(fields.age?.split(',')[0].trim()) ?? 0;
  const freshness: Freshness = {
    receivedAt,
    initialAge: Math.max(apparentAge, statedAge + Math.max(0, receivedAt - sentAt) / 1000),
    lifetime: noCache ? 0 : lifetime,
    mustRevalidate: noCache || ['must-revalidate', 'proxy-revalidate', 's-maxage'].some((name) => directives.has(name)),
    staleWhileRevalidate: deltaSeconds(directives.get('stale-while-revalidate')) ?? 0,
    staleIfError: deltaSeconds(directives.get('stale-if-error')),
  };
  const canValidate = fields.etag !== undefined || fields['last-modified'] !== undefined;
  return canValidate || freshness.lifetime > 0 || freshness.staleWhileRevalidate || freshness.staleIfError
    ? freshness
    : undefined;
}

function isShareable({ status, fields, cookies }: ResponseHead, directives: Directives): boolean {
  if (cookies.length > 0 || NEVER_STORED.has(status) || directives.has('private')) return false;
  if (fieldNames(fields.vary).includes('*')) return false;
  return directives.has('must-understand') ? UNDERSTOOD.has(status) : !directives.has('no-store');
}

/** An invalid lifetime is no lifetime left, not a missing one. */
function explicitLifetime(directives: Directives, expires: string | undefined, date: number): number | undefined {
  const maxAge = directives.get('s-maxage') ?? directives.get('max-age');
  if (maxAge !== undefined) return deltaSeconds(maxAge) ?? 0;
  return expires === undefined ? undefined : Math.max(0, (parseHttpDate(expires) - date) / 1000) || 0;
}

function heuristicLifetime(fields: Fields, date: number): number {
  const unchangedFor = (date - parseHttpDate(fields['last-modified'])) / 1000;
  return unchangedFor > 0 ? Math.min(unchangedFor * HEURISTIC_SHARE, MAX_HEURISTIC_SECONDS) : 0;
}

/** The fields that `no-cache="name"` keeps from other clients. */
export function withheldFields(fields: Fields): string[] {
  return fieldNames(responseDirectives(fields).directives.get('no-cache'));
}

export function ageOf(freshness: Freshness, now: number): number {
  return freshness.initialAge + Math.max(0, now - freshness.receivedAt) / 1000;
}

/** Seconds of freshness left; negative once stale. */
export function timeToLive(freshness: Freshness, now: number): number {
  return Math.min(freshness.lifetime - ageOf(freshness, now), residenceLeft(freshness, now));
}

function residenceLeft({ maxResidence, receivedAt }: Freshness, now: number): number {
  return maxResidence === undefined ? Number.POSITIVE_INFINITY : maxResidence - (now - receivedAt) / 1000;
}

function mayBeStaleFor(seconds: number, freshness: Freshness, now: number): boolean {
  return !freshness.mustRevalidate && residenceLeft(freshness, now) > 0 && -timeToLive(freshness, now) < seconds;
}

/**
 * - `usable`: serve it.
 * - `refresh`: serve it, and validate it in the background.
 * - `stale`: validate it first.
 * - `request`: it is fresh, but the request's directives want it validated.
 */
type Usability = 'usable' | 'refresh' | 'stale' | 'request';

export function usability(freshness: Freshness, request: Directives, now: number): Usability {
  const left = timeToLive(freshness, now);
  if (request.size > 0) {
    const tooOld = ageOf(freshness, now) >= (deltaSeconds(request.get('max-age')) ?? Number.POSITIVE_INFINITY);
    const tooShort = left < (deltaSeconds(request.get('min-fresh')) ?? Number.NEGATIVE_INFINITY);
    if (request.has('no-cache') || tooOld || tooShort) return left > 0 ? 'request' : 'stale';
  }
  if (left > 0) return 'usable';
  if (mayBeStaleFor(freshness.staleWhileRevalidate, freshness, now)) return 'refresh';
  const maxStale = request.get('max-stale');
  const allowed = maxStale === '' ? Number.POSITIVE_INFINITY : (deltaSeconds(maxStale) ?? 0);
  return mayBeStaleFor(allowed, freshness, now) ? 'usable' : 'stale';
}

/** Whether a stored response may stand in for the origin's `status`, or for no answer at all (RFC 5861). */
export function mayReplaceError(freshness: Freshness, status: number | undefined, now: number): boolean {
  if (status !== undefined && ![500, 502, 503, 504].includes(status)) return false;
  const seconds = freshness.staleIfError ?? (status === undefined ? DISCONNECTED_SECONDS : 0);
  return mayBeStaleFor(seconds, freshness, now);
}
