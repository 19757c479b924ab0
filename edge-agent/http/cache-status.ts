/** What the cache did with one request, in the terms of RFC 9211. */
export interface Handling {
  /** Why the request went on towards the origin; absent on a hit. */
  forward?: 'bypass' | 'method' | 'uri-miss' | 'vary-miss' | 'request' | 'stale' | 'partial';
  forwardStatus?: number;
  /** It shared a fetch that was already under way. */
  collapsed?: boolean;
  /** Seconds of freshness left. */
  ttl?: number;
  detail?: string;
}

const CACHE_NAME = 'roamcache';

/** The Cache-Status field: this cache's member, after those of the caches nearer the origin. */
export function cacheStatus({ forward, forwardStatus, collapsed, ttl, detail }: Handling, upstream?: string): string {
  let member = forward ? `${CACHE_NAME}; fwd=${forward}` : `${CACHE_NAME}; hit`;
  if (forwardStatus !== undefined) member += `; fwd-status=${forwardStatus}`;
  if (collapsed) member += '; collapsed';
  if (ttl !== undefined) member += `; ttl=${Math.floor(ttl)}`;
  if (detail !== undefined) member += `; detail=${detail}`;
  return upstream ? `${upstream}, ${member}` : member;
}

/** For an answer that the agent makes up itself, which is neither a hit nor forwarded. */
export function ownStatus(detail: string): string {
  return `${CACHE_NAME}; detail=${detail}`;
}
