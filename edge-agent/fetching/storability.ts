import { randomBytes } from 'node:crypto';
import { strongValidator } from '../http/conditions.js';
import { contentLength, type Fields, fieldNames, type ResponseHead } from '../http/fields.js';
import { type Freshness, freshnessOf } from '../http/freshness.js';
import { parseContentRange } from '../http/ranges.js';
import { variantOf } from '../http/vary.js';
import { isManifest } from '../media/stream-follower.js';
import { withoutQuery } from '../media/urls.js';
import { type EntryRecord, SLICE_BYTES } from '../store/entry.js';
import type { Ask } from './ask.js';
import type { Flight } from './flight.js';

const MEDIA_FILE = /\.(?:ts|m4[sav]|mp[34]|cmf[vat]|aac|ac3|ec3|webm|vtt|m3u8?|mpd)$/i;
/** A segment written a moment ago has no heuristic lifetime, yet origins seldom give one and it will not change. */
const SEGMENT_HEURISTIC_SECONDS = 30;
/** The fields that describe the stored bytes themselves, which a 304 cannot change. */
const FIXED_FIELDS = ['content-length', 'content-encoding', 'content-range', 'etag'];

/** How a response's body maps onto the store. */
interface Layout {
  length?: number;
  sliced: boolean;
  index: number;
}

export function isRedirect(status: number): boolean {
  return [301, 302, 303, 307, 308].includes(status);
}

/** Not by what a client says: a CMCD hint could then have any page kept and served to all. */
function isSegment({ resource }: Ask, { status, fields }: ResponseHead): boolean {
  const type = fields['content-type'] ?? '';
  if (isManifest(resource.url, type) || (status !== 200 && status !== 206)) return false;
  if (/^(?:video\/|audio\/|application\/mp4|text\/vtt)/i.test(type)) return true;
  // Static servers often give `.ts` and `.m4s` a wrong type, but hardly that of a page.
  return !/html|json/i.test(type) && MEDIA_FILE.test(withoutQuery(resource.url));
}

function freshnessFor({ ask, sentAt }: Flight, head: ResponseHead): Freshness | undefined {
  return freshnessOf(head, {
    sentAt,
    receivedAt: Date.now(),
    hadCookies: ask.fields.cookie !== undefined,
    heuristicFloor: isSegment(ask, head) ? SEGMENT_HEURISTIC_SECONDS : 0,
  });
}

/** Whether an answer says only that it came too early, or to the wrong asker. */
function isPassingFailure({ ask }: Flight, status: number): boolean {
  if (status === 200 || status === 206) return false;
  if (ask.peer !== undefined) return true;
  if (ask.by !== 'client') return !isRedirect(status);
  return status === 404 && (ask.segment || ask.realTime || MEDIA_FILE.test(withoutQuery(ask.resource.url)));
}

function layoutOf({ status, fields }: ResponseHead, fitsWhole: (length: number) => boolean): Layout | undefined {
  const canJoin = strongValidator(fields) !== undefined;
  if (status !== 206) {
    const length = status === 204 ? 0 : contentLength(fields);
    if (length === undefined || fitsWhole(length)) return { length, sliced: false, index: 0 };
    const mayHaveRanges = status === 200 && fields['accept-ranges'] !== 'none';
    return mayHaveRanges && canJoin ? { length, sliced: true, index: 0 } : undefined;
  }
  const range = parseContentRange(fields['content-range']);
  if (!range) return undefined;
  const { span, length } = range;
  const [first, last] = span;
  const isOneSlice = first % SLICE_BYTES === 0 && last === Math.min(first + SLICE_BYTES, length) - 1;
  const sliced = length > SLICE_BYTES;
  return isOneSlice && (canJoin || !sliced) ? { length, sliced, index: first / SLICE_BYTES } : undefined;
}

/** The record for a response and the piece that its body fills, or undefined if it is only to be passed on. */
export function recordFor(
  flight: Flight,
  head: ResponseHead,
  fitsWhole: (length: number) => boolean,
): { record: EntryRecord; index: number } | undefined {
  const { ask } = flight;
  const fields: Fields = { ...head.fields, date: head.fields.date ?? new Date().toUTCString() };
  const freshness = isPassingFailure(flight, head.status) ? undefined : freshnessFor(flight, head);
  const layout = freshness && layoutOf({ ...head, fields }, fitsWhole);
  if (!freshness || !layout) return undefined;
  if (head.status === 206) delete fields['content-range'];
  // Unencoded media suits every client. Were it keyed by Accept-Encoding, no browser would match a prefetched copy.
  const suitsAll = fields['content-encoding'] === undefined && isSegment(ask, head);
  const varyNames = [...new Set(fieldNames(fields.vary))]
    .filter((name) => !suitsAll || name !== 'accept-encoding')
    .sort();
  const status = head.status === 206 ? 200 : head.status;
  const record: EntryRecord = {
    id: randomBytes(12).toString('hex'),
    key: ask.resource.key,
    varyNames,
    variant: variantOf(varyNames, ask.fields),
    status,
    fields,
    freshness,
    length: layout.length,
    sliced: layout.sliced,
    realTime: ask.realTime,
    manifest: status === 200 && !layout.sliced && isManifest(ask.resource.url, fields['content-type']),
  };
  return { record, index: layout.index };
}

/** Whether a slice's record describes the very bytes that `stored` does. */
export function isSameFile(stored: EntryRecord, slice: EntryRecord): boolean {
  return (
    stored.sliced &&
    slice.sliced &&
    stored.length === slice.length &&
    stored.variant === slice.variant &&
    stored.fields['content-encoding'] === slice.fields['content-encoding'] &&
    strongValidator(stored.fields) === strongValidator(slice.fields)
  );
}

/** A stored response as a 304 leaves it (RFC 9111, 3.2), or undefined if it may be shared no longer. */
export function renewed(flight: Flight, stored: EntryRecord, { fields: news }: ResponseHead) {
  if (news.vary !== undefined && fieldNames(news.vary).join() !== fieldNames(stored.fields.vary).join()) {
    return undefined;
  }
  const { age: _, ...kept } = stored.fields;
  const fields: Fields = { ...kept, date: new Date().toUTCString() };
  for (const [name, value] of Object.entries(news)) if (!FIXED_FIELDS.includes(name)) fields[name] = value;
  const freshness = freshnessFor(flight, { status: stored.status, fields, cookies: [] });
  return freshness && { fields, freshness };
}
