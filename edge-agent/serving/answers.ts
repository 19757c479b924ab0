import { randomBytes } from 'node:crypto';
import type { Ask } from '../fetching/ask.js';
import type { Reading } from '../fetching/reading.js';
import type { Relay } from '../fetching/resolver.js';
import { cacheStatus, type Handling } from '../http/cache-status.js';
import { isNotModified, rangeApplies } from '../http/conditions.js';
import { fieldLines } from '../http/fields.js';
import { ageOf, timeToLive, withheldFields } from '../http/freshness.js';
import { contentRange, resolveRanges, type Span } from '../http/ranges.js';
import type { Resource } from '../origins.js';
import type { Entry } from '../store/entry.js';
import { type Exchange, sendText } from './exchange.js';

/** RFC 9110, 15.4.5, with Last-Modified for a client that has no entity tag to go by. */
const FIELDS_OF_304 = [
  'cache-control',
  'cdn-cache-control',
  'content-location',
  'date',
  'etag',
  'expires',
  'last-modified',
  'vary',
];

/** A stored response's head as it is sent now, but for its length. */
export function storedLines(entry: Entry, handling: Handling, now: number, stored = entry.lines): string[] {
  const { freshness, fields } = entry.record;
  const age = String(Math.floor(ageOf(freshness, now)));
  handling.ttl = timeToLive(freshness, now);
  return [...stored, 'age', age, 'cache-status', cacheStatus(handling, fields['cache-status'])];
}

/** Answers from a stored response: whole, in ranges, or with 304. */
export async function sendStored(exchange: Exchange, reading: Reading, ask: Ask): Promise<void> {
  const { request, response } = exchange;
  const { entry, handling } = reading;
  const { status, fields, length } = entry.record;
  const writeHead = (code: number, lines: string[], stored?: readonly string[]) => {
    const head = [...storedLines(entry, handling, Date.now(), stored), ...lines, ...ownLines(reading)];
    if (!handling.forward) exchange.noteCache(handling.detail === 'prefetched' ? 'prefetched' : 'hit');
    response.writeHead(code, withLocalLocation(head, ask.resource));
  };
  if (status >= 200 && status < 300 && isNotModified(ask.fields, fields)) {
    reading.touch();
    writeHead(
      304,
      [],
      linesWhere(entry.lines, (name) => FIELDS_OF_304.includes(name)),
    );
    response.end();
    return;
  }
  const wholeLength = length === undefined || status === 204 ? [] : ['content-length', String(length)];
  if (request.method === 'HEAD') {
    writeHead(status, wholeLength);
    response.end();
    return;
  }
  if (!ask.ranges || status !== 200 || !length || !rangeApplies(ask.fields, fields)) {
    const whole: Span = [0, (length ?? Number.POSITIVE_INFINITY) - 1];
    return exchange.sendBody(reading.read(whole), () => writeHead(status, wholeLength));
  }
  const spans = resolveRanges(ask.ranges, length);
  if (spans.length === 0) {
    const lines = ['content-range', `bytes */${length}`, 'cache-status', cacheStatus(handling)];
    return sendText(response, 416, 'The range lies beyond the end.\n', lines);
  }
  if (spans.length === 1) {
    const [span] = spans;
    const lines = ['content-range', contentRange(span, length), 'content-length', String(sizeOf(span))];
    const stored = linesWhere(entry.lines, (name) => name !== 'content-range');
    return exchange.sendBody(reading.read(span), () => writeHead(206, lines, stored));
  }
  const { lines, body } = multipart(reading, spans, length);
  const stored = linesWhere(entry.lines, (name) => name !== 'content-range' && name !== 'content-type');
  return exchange.sendBody(body, () => writeHead(206, lines, stored));
}

/** What the origin meant only for the request that went to it. */
function ownLines({ entry, handling, cookies }: Reading): string[] {
  if (handling.forwardStatus === undefined || handling.collapsed || handling.detail === 'stale-if-error') return [];
  const { fields } = entry.record;
  const withheld = withheldFields(fields).filter((name) => !['age', 'cache-status', 'content-length'].includes(name));
  const lines = linesWhere(fieldLines(fields), (name) => withheld.includes(name));
  return [...lines, ...cookies.flatMap((cookie) => ['set-cookie', cookie])];
}

function multipart(reading: Reading, spans: Span[], length: number) {
  const boundary = randomBytes(16).toString('hex');
  const type = reading.entry.record.fields['content-type'];
  const typeLine = type === undefined ? '' : `Content-Type: ${type}\r\n`;
  const openings = spans.map((span, part) => {
    const fields = `${typeLine}Content-Range: ${contentRange(span, length)}\r\n`;
    return Buffer.from(`${part > 0 ? '\r\n' : ''}--${boundary}\r\n${fields}\r\n`, 'latin1');
  });
  const closing = Buffer.from(`\r\n--${boundary}--\r\n`);
  const total = spans.reduce((sum, span, part) => sum + openings[part].length + sizeOf(span), closing.length);
  async function* body(): AsyncGenerator<Buffer> {
    for (const [part, span] of spans.entries()) {
      // A part opens only when its first bytes are in hand, so that a failure before them can still be mended.
      let opening: Buffer | undefined = openings[part];
      for await (const chunk of reading.read(span)) {
        if (opening) yield opening;
        opening = undefined;
        yield chunk;
      }
    }
    yield closing;
  }
  const lines = ['content-type', `multipart/byteranges; boundary=${boundary}`, 'content-length', String(total)];
  return { lines, body: body() };
}

/** Passes on an answer that is not stored. */
export function sendRelayed(exchange: Exchange, { head, handling, cursor }: Relay, resource: Resource): Promise<void> {
  const lines = [
    ...fieldLines(head.fields, ['cache-status', 'content-length']),
    ...head.cookies.flatMap((cookie) => ['set-cookie', cookie]),
    ...['cache-status', cacheStatus(handling, head.fields['cache-status'])],
  ];
  // Last, because `node:http` re-encodes a Content-Disposition that follows it, and throws on some file names.
  const length = head.fields['content-length'];
  if (length !== undefined) lines.push('content-length', length);
  exchange.noteCache('pass');
  exchange.response.writeHead(head.status, withLocalLocation(lines, resource));
  // An event stream may stay silent for long after its head. `flushHeaders` would send the head as UTF-8.
  if (length === undefined) exchange.response.write(Buffer.alloc(0));
  return exchange.sendBody(cursor.read());
}

/** An origin redirects to its own name; followed as it stands, that would lead the client round the edge. */
function withLocalLocation(lines: string[], { origin }: Resource): string[] {
  return lines.map((text, place) => {
    if (place % 2 === 0 || lines[place - 1] !== 'location' || !text.startsWith(origin)) return text;
    const path = text.slice(origin.length);
    return /^\/(?![/\\\t])/.test(path) ? path : text;
  });
}

function linesWhere(lines: readonly string[], keeps: (name: string) => boolean): string[] {
  return lines.filter((_, place) => keeps(lines[place - (place % 2)]));
}

function sizeOf([first, last]: Span): number {
  return last - first + 1;
}
