import { MAX_OBJECTS_PER_NEED, MAX_URL_LENGTH } from '../../protocol/messages.js';
import { percentDecoded, takeParameters } from './urls.js';

/** A player's word on what it will ask for next. */
export interface NextObjectHint {
  /** Relative to the request or to the root, and not yet checked against the origins; empty for the same file. */
  reference: string;
  /** `first-last`, `first-` or `-suffix`. */
  range?: string;
}

/** The keys of Common Media Client Data (CTA-5004, versions 1 and 2) that a cache can use. */
export interface Cmcd {
  /** `sid` */
  sessionId?: string;
  /** `ot`: `v` video, `a` audio, `av` both, `i` init segment, `m` manifest, `c` or `tt` text, `k` key, `o` other. */
  objectType?: string;
  /** `st`: whether the stream is live. */
  live?: boolean;
  /** `d`: the media in the requested object. */
  seconds?: number;
  /** `br`, in bits a second. */
  bitRate?: number;
  /** `nor` and `nrr`, soonest first. */
  next: NextObjectHint[];
}

type Headers = Readonly<Record<string, string | string[] | undefined>>;

export const CMCD_HEADERS = ['cmcd-object', 'cmcd-request', 'cmcd-session', 'cmcd-status'];
const PARAMETER = 'CMCD=';
const MAX_CMCD_LENGTH = 2 * MAX_URL_LENGTH;
const MAX_SESSION_ID_LENGTH = 64;

// A strict structured-field parser would drop all the data over one mixed-case custom key, which version 1 allows.
const MEMBER = /(?:"(?:[^"\\]|\\.)*"?|[^,"])+/g;
const STRING = /^"((?:[^"\\]|\\.)*)"/;
const LIST_ITEM = /[( ]*"((?:[^"\\]|\\.)*)"((?:; *[\w.*-]+(?:=(?:"[^"]*"|[^\s;)"]*))?)*)/gy;

/**
 * Reads a request's CMCD from its headers (lower-case names, as `node:http` gives them) and its query.
 * `url`, absolute or a request target, comes back without the CMCD parameter and otherwise byte for byte.
 * Malformed keys are ignored one by one; it never throws.
 */
export function readCmcd(url: string, headers: Headers): { url: string; cmcd?: Cmcd } {
  if (!url.includes(PARAMETER) && !CMCD_HEADERS.some((name) => headers[name])) return { url };
  const { url: plainUrl, taken } = takeParameters(url, PARAMETER);
  const texts = taken.map(decodeParameter);
  for (const name of CMCD_HEADERS) {
    const value = headers[name];
    if (value) texts.push(String(value));
  }
  const text = texts.join(',');
  return text && text.length <= MAX_CMCD_LENGTH ? { url: plainUrl, cmcd: parseCmcd(text) } : { url: plainUrl };
}

/** Players that build the query with URLSearchParams write the space between list items as a plus. */
function decodeParameter(pair: string): string {
  return percentDecoded(pair.slice(PARAMETER.length).replaceAll('+', ' '));
}

function parseCmcd(text: string): Cmcd {
  const values = new Map<string, string>();
  for (const member of text.match(MEMBER) ?? []) {
    const equals = member.indexOf('=');
    if (equals > 0) values.set(member.slice(0, equals).trim(), member.slice(equals + 1).trim());
  }
  const sessionId = stringIn(values.get('sid'));
  const streamType = values.get('st');
  const milliseconds = positiveNumberIn(values.get('d'));
  const kilobits = positiveNumberIn(values.get('br'));
  return {
    sessionId: sessionId && sessionId.length <= MAX_SESSION_ID_LENGTH ? sessionId : undefined,
    objectType: /^[a-z]{1,2}$/.exec(values.get('ot') ?? '')?.[0],
    live: streamType === 'l' || streamType === 'll' ? true : streamType === 'v' ? false : undefined,
    seconds: milliseconds && milliseconds / 1000,
    bitRate: kilobits && kilobits * 1000,
    next: hintsIn(values.get('nor'), stringIn(values.get('nrr'))),
  };
}

function hintsIn(nor: string | undefined, range: string | undefined): NextObjectHint[] {
  if (nor?.startsWith('(')) {
    return [...nor.matchAll(LIST_ITEM)].slice(0, MAX_OBJECTS_PER_NEED).map(([, path, parameters]) => ({
      reference: unescaped(path),
      range: /; *r="([^"]*)"/.exec(parameters)?.[1],
    }));
  }
  if (nor === undefined) return range ? [{ reference: '', range }] : [];
  const path = stringIn(nor);
  if (path === undefined) return [];
  // Version 1 percent-encodes the path once more. A bare separator shows a player that did not.
  return [{ reference: /[/?]/.test(path) ? path : percentDecoded(path), range }];
}

function stringIn(value = ''): string | undefined {
  const match = STRING.exec(value);
  return match ? unescaped(match[1]) : undefined;
}

function unescaped(text: string): string {
  return text.replace(/\\(.)/g, '$1');
}

/** Version 2 sends a list with one number for each kind of track; the first stands for all. */
function positiveNumberIn(value = ''): number | undefined {
  return Number(/^\(? *(\d{1,15}(?:\.\d+)?)(?:$|[ ;)])/.exec(value)?.[1]) || undefined;
}
