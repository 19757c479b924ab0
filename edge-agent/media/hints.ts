import { lengthOf, parseByteRange } from './byte-ranges.js';
import { type Cmcd, readCmcd } from './cmcd.js';
import type { Resource, TrackKind } from './rendition.js';
import type { Sizes } from './sizes.js';
import { resolveOnOrigin, type ToOriginUrl } from './urls.js';

/** A client chooses its hints freely, so they must not make a whole lecture the next object. */
const MAX_HINTED_RANGE_BYTES = 16 * 2 ** 20;
const KINDS = new Map<string | undefined, TrackKind>([
  ['v', 'video'],
  ['av', 'video'],
  ['a', 'audio'],
  ['c', 'text'],
  ['tt', 'text'],
]);

export function kindIn(cmcd: Cmcd | undefined): TrackKind | undefined {
  return KINDS.get(cmcd?.objectType);
}

/** What the player says it will ask for straight after `url`, if that is on a listed origin. */
export function hintedResource(
  url: string,
  cmcd: Cmcd | undefined,
  sizes: Sizes,
  toOriginUrl: ToOriginUrl,
): Resource | undefined {
  const hint = cmcd?.next[0];
  const named = hint && resolveOnOrigin(rooted(hint.reference, url), url, toOriginUrl);
  if (!named) return undefined;
  // A player may name its next URL with the CMCD parameter on it, and a prefetch would take that session id to disk.
  const { url: hinted } = readCmcd(named, {});
  if (hint.range === undefined) return hinted === url ? undefined : { url: hinted };
  const range = parseByteRange(hint.range, sizes.file(hinted)?.bytes);
  if (!range) return undefined;
  return { url: hinted, range: [range[0], range[0] + Math.min(lengthOf(range), MAX_HINTED_RANGE_BYTES) - 1] };
}

/** A path that repeats the request's own folder from the root is root-relative, though it lacks the first slash. */
function rooted(reference: string, url: string): string {
  const folder = /^[^/?][^?]*\//.exec(reference)?.[0];
  return folder && URL.parse('.', url)?.pathname === `/${folder}` ? `/${reference}` : reference;
}
