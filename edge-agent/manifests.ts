import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib';
import type { Logger } from 'pino';
import { messageOf } from '../common/errors.js';
import { responseDirectives } from './http/cache-control.js';
import type { Fields, ResponseHead } from './http/fields.js';
import { parseContentRange } from './http/ranges.js';
import { isManifest, MAX_MANIFEST_BYTES, type ManifestFacts, type StreamFollower } from './media/stream-follower.js';
import { withoutQuery } from './media/urls.js';

const DECODERS = new Map([
  ['gzip', gunzipSync],
  ['x-gzip', gunzipSync],
  ['deflate', inflateSync],
  ['br', brotliDecompressSync],
]);

/** A manifest that cannot be read may be a live one, so it is not kept for longer than this many seconds. */
const UNREAD_MANIFEST_SECONDS = 1;

/** Whether a response is a whole manifest. A private one is not read: the URLs in it would be told to other edges. */
export function isWorthReading(url: string, { status, fields }: ResponseHead): boolean {
  if (!isManifest(url, fields['content-type']) || responseDirectives(fields).directives.has('private')) return false;
  const range = status === 206 ? parseContentRange(fields['content-range']) : undefined;
  return status === 200 || (range?.span[0] === 0 && range.span[1] === range.length - 1);
}

/** Hands manifests to the stream follower as it needs them: decoded, and within the size limit. */
export class Manifests {
  constructor(
    private readonly follower: StreamFollower,
    private readonly logger: Logger,
  ) {}

  read(url: string, fields: Fields, body: Buffer): ManifestFacts {
    let facts: ManifestFacts;
    try {
      facts = this.follower.readManifest(url, decoded(body, fields['content-encoding']));
    } catch (error) {
      facts = { live: false, maxAge: UNREAD_MANIFEST_SECONDS, problem: messageOf(error) };
    }
    if (facts.problem) this.logger.warn({ url: withoutQuery(url), cause: facts.problem }, 'a manifest was not read');
    return facts;
  }
}

export function decoded(body: Buffer, coding = 'identity'): Buffer {
  if (coding.toLowerCase() === 'identity') return body;
  const decode = DECODERS.get(coding.toLowerCase());
  if (!decode) throw new Error(`its Content-Encoding ${JSON.stringify(coding)} is not known`);
  return decode(body, { maxOutputLength: MAX_MANIFEST_BYTES });
}
