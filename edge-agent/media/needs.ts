import {
  MAX_OBJECTS_PER_NEED,
  MAX_URL_LENGTH,
  type ObjectReference,
  type StreamNeed,
} from '../../protocol/messages.js';
import { lengthOf } from './byte-ranges.js';
import { type Playback, type Track, withQuery } from './playback.js';
import type { ByteRange, Resource } from './rendition.js';
import { type Sizes, usualBitRate } from './sizes.js';

const USUAL_INIT_BYTES = 2000;
const MIN_INTERVAL = 0.01;
const MAX_INTERVAL = 3600;

/** Puts a client's tracks in the server's terms: the next segment of each, then the init segments it lacks. */
export function describeNeed(
  playback: Playback,
  sizes: Sizes,
  isRealTime: (url: string, live: boolean) => boolean,
): StreamNeed | null {
  const refer = (resource: Resource, { addedQuery, live, manifests }: Track, estimate: number) => {
    const { url, range: wanted } = withQuery(resource, addedQuery);
    const total = sizes.file(url)?.bytes;
    const range: ByteRange | undefined = wanted && [...wanted];
    // A live file may have grown since its length was seen.
    if (range && total !== undefined && !live) range[1] = Math.min(range[1], total - 1);
    if (!url || url.length > MAX_URL_LENGTH) return undefined;
    if (range && !(range[0] <= range[1] && Number.isSafeInteger(range[1]))) return undefined;
    const bytes = range ? lengthOf(range) : (total ?? Math.ceil(estimate));
    const object: ObjectReference = { url, bytes, realTime: isRealTime(url, live) };
    if (range) object.range = range;
    if (manifests.length > 0) object.manifests = manifests;
    return object;
  };

  const segments: ObjectReference[] = [];
  const inits: ObjectReference[] = [];
  let interval: number | undefined;
  for (const track of playback.playing) {
    const { next } = track;
    if (!next) continue;
    const bitRate = sizes.bitRate(next.rendition) ?? track.bitRate ?? usualBitRate(track.kind);
    const segment = refer(next, track, track.adoptedBytes ?? track.fileBytes ?? (bitRate * next.seconds) / 8);
    if (!segment) continue;
    segments.push(segment);
    interval ??= Math.min(Math.max(next.seconds, MIN_INTERVAL), MAX_INTERVAL);
    const init = next.init && !playback.hasInit(next.init) && refer(next.init, track, USUAL_INIT_BYTES);
    if (init) inits.push(init);
  }
  return interval === undefined ? null : { objects: [...segments, ...inits].slice(0, MAX_OBJECTS_PER_NEED), interval };
}
