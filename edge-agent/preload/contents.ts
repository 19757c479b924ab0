import type { PreloadOrder } from '../../protocol/messages.js';
import type { Manifest, Rendition, RenditionInfo, Resource, Role } from '../media/rendition.js';

export const MAX_PRELOAD_OBJECTS = 100_000;

type Choice = PreloadOrder['renditions'];
type Traits = Role & Pick<RenditionInfo, 'period' | 'language'>;

/** The media playlists that a master playlist stands for. */
export function playlistsOf({ children = [] }: Manifest, choice: Choice): string[] {
  return chosen(children, (child) => child, choice).map(({ url }) => url);
}

/** The init and media segments that an on-demand manifest stands for. One on an unlisted origin has an empty URL. */
export function segmentsOf({ renditions }: Manifest, choice: Choice): Resource[] {
  const segments: Resource[] = [];
  for (const rendition of chosen(atOneBaseUrl(renditions), ({ info }) => info, choice)) {
    for (const segment of walk(rendition)) {
      // A template in a period with no end never runs out.
      if (segments.push(segment) > MAX_PRELOAD_OBJECTS) {
        throw new Error(`it names more than ${MAX_PRELOAD_OBJECTS} segments`);
      }
    }
  }
  return segments;
}

/** What states no bit rate, such as HLS's separate audio, cannot be ranked and is always taken. */
function chosen<T>(all: readonly T[], traitsOf: (one: T) => Traits, choice: Choice): readonly T[] {
  if (choice === 'all') return all;
  const rateOf = (one: T) => (choice === 'highest' ? 1 : -1) * (traitsOf(one).bitRate ?? 0);
  const rivals = groups(all, (one) => {
    const { bitRate, kind, period, language } = traitsOf(one);
    return bitRate === undefined ? one : `${kind} ${period} ${language}`;
  });
  return rivals.map((group) => group.reduce((best, other) => (rateOf(other) > rateOf(best) ? other : best)));
}

/** A DASH representation may be offered at several places; a player starts with the first that it can use. */
function atOneBaseUrl(renditions: readonly Rendition[]): Rendition[] {
  return groups(renditions, ({ info }) => info.representation ?? info).map(
    (places) => places.find((rendition) => walk(rendition).next().value?.url) ?? places[0],
  );
}

function* walk(rendition: Rendition): Generator<Resource, undefined> {
  if (rendition.wholeFile !== undefined) yield { url: rendition.wholeFile };
  let init: Resource | undefined;
  // `after` runs on into the next period, which has its own renditions to choose from.
  for (let at = rendition.first(); at?.rendition === rendition.info.id; at = rendition.after(at, false)) {
    if (at.init && at.init !== init) yield at.init;
    init = at.init;
    yield at;
    if (!at.url) return;
  }
}

function groups<T>(all: readonly T[], keyOf: (one: T) => unknown): T[][] {
  const byKey = new Map<unknown, T[]>();
  for (const one of all) {
    const key = keyOf(one);
    if (!byKey.get(key)?.push(one)) byKey.set(key, [one]);
  }
  return [...byKey.values()];
}
