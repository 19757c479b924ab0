import type { PlaylistLines } from './hls-lines.js';
import { type ManifestSource, positiveOrNone } from './manifest-source.js';
import type { Child, Manifest, Role, TrackKind } from './rendition.js';

const MEDIA_KINDS = new Map<string | undefined, TrackKind>([
  ['VIDEO', 'video'],
  ['AUDIO', 'audio'],
  ['SUBTITLES', 'text'],
]);

export function isMasterPlaylist(text: string): boolean {
  return /^[ \t]*#EXT-X-(?:I-FRAME-)?STREAM-INF[ \t]*:/m.test(text);
}

export function readMasterPlaylist(lines: PlaylistLines, source: ManifestSource): Manifest {
  const children = new Map<string, Child>();
  const add = (reference: string, role: Role) => {
    const url = source.resolve(reference);
    // An audio rendition may also be offered as a variant of its own; it is still the audio.
    if (url && children.get(url)?.kind !== 'audio') children.set(url, { url, ...role });
  };
  let variant: Role | undefined;
  lines.forEach((line) => {
    if (line.tag === 'EXT-X-STREAM-INF') {
      const attributes = lines.attributes(line);
      variant = { kind: 'video', bitRate: positiveOrNone(attributes['AVERAGE-BANDWIDTH'] ?? attributes.BANDWIDTH) };
    } else if (line.tag === 'EXT-X-MEDIA') {
      const { URI, TYPE } = lines.attributes(line);
      if (URI) add(URI, { kind: MEDIA_KINDS.get(TYPE) });
    } else if (line.tag === 'EXT-X-I-FRAME-STREAM-INF') {
      const { URI, BANDWIDTH } = lines.attributes(line);
      if (URI) add(URI, { kind: 'images', bitRate: positiveOrNone(BANDWIDTH) });
    } else if (line.tag === '') {
      if (!variant) throw new Error('a URI in a master playlist must follow EXT-X-STREAM-INF');
      add(line.value, variant);
      variant = undefined;
    }
  });
  return {
    live: false,
    maxAge: Number.POSITIVE_INFINITY,
    renditions: [],
    children: [...children.values()],
    variables: lines.variables,
  };
}
