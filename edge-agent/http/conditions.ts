import { parseHttpDate } from './dates.js';
import type { Fields } from './fields.js';

/** The weak comparison of RFC 9110, 8.8.3.2. */
export function sameEntityTag(one: string, other: string): boolean {
  return one.replace(/^W\//, '') === other.replace(/^W\//, '');
}

/** Whether the client already has the stored response, so that 304 answers it (RFC 9111, 4.3.2). */
export function isNotModified(request: Fields, stored: Fields): boolean {
  const tags = request['if-none-match'];
  if (tags !== undefined) {
    const { etag } = stored;
    if (tags === '*') return true;
    // Not `listMembers`: in an entity tag a backslash escapes nothing.
    return etag !== undefined && (tags.match(/(?:W\/)?"[^"]*"|[^\s,]+/g) ?? []).some((tag) => sameEntityTag(tag, etag));
  }
  const since = request['if-modified-since'];
  return since !== undefined && parseHttpDate(stored['last-modified'] ?? stored.date) <= parseHttpDate(since);
}

/** A value that changes whenever the bytes do; only under one may parts be joined (RFC 9111, 3.4). */
export function strongValidator(fields: Fields): string | undefined {
  const { etag, 'last-modified': date } = fields;
  if (etag !== undefined && !etag.startsWith('W/')) return etag;
  // Some static servers weaken every tag. On an encoded body a weak one means that the coding may differ each time.
  if (!hasStrongDate(fields) || (etag !== undefined && fields['content-encoding'] !== undefined)) return undefined;
  return etag === undefined ? date : `${etag} ${date}`;
}

/** A file can change twice within a second, so its date is strong only once that second is over. */
function hasStrongDate(fields: Fields): boolean {
  return parseHttpDate(fields.date) - parseHttpDate(fields['last-modified']) >= 1000;
}

/** Whether a Range is to be honoured under the request's If-Range (RFC 9110, 13.1.5). */
export function rangeApplies(request: Fields, stored: Fields): boolean {
  const condition = request['if-range'];
  if (condition === undefined) return true;
  if (condition.startsWith('"')) return condition === stored.etag;
  return condition === stored['last-modified'] && hasStrongDate(stored);
}
