import { readMpd } from './dash.js';
import { PlaylistLines } from './hls-lines.js';
import { isMasterPlaylist, readMasterPlaylist } from './hls-master.js';
import { isMediaPlaylist, readMediaPlaylist } from './hls-media.js';
import type { ManifestSource } from './manifest-source.js';
import type { Manifest } from './rendition.js';

/** Larger manifests are served but not read; the agent need keep no more than one byte beyond this. */
export const MAX_MANIFEST_BYTES = 4_000_000;

/** Reads HLS or DASH, told apart by the body, and throws the reason where it cannot. */
export function parseManifest(
  body: Uint8Array,
  source: ManifestSource,
  known: { previous?: Manifest; master?: Manifest },
): Manifest {
  if (body.length > MAX_MANIFEST_BYTES) throw new Error(`it is larger than ${MAX_MANIFEST_BYTES / 1e6} MB`);
  const encoding = encodingOf(body);
  const text = new TextDecoder(encoding).decode(body);
  // Any piece of the text that is kept may keep all of it in memory.
  source.count(text.length);
  const content = text.trimStart();
  if (!content) throw new Error('it is empty');
  if (content.startsWith('<')) return readMpd(content, source);
  if (!content.startsWith('#EXTM3U')) throw new Error('it starts with neither #EXTM3U nor an XML element');
  if (encoding !== 'utf-8') throw new Error('an HLS playlist must be in UTF-8');
  const lines = new PlaylistLines(text, source.url, known.master?.variables);
  if (isMasterPlaylist(text)) return readMasterPlaylist(lines, source);
  return readMediaPlaylist(lines, source, isMediaPlaylist(known.previous) ? known.previous : undefined);
}

/** By the byte-order mark, the zero byte beside an ASCII first character, or the XML declaration. */
function encodingOf(body: Uint8Array): string {
  if ((body[0] === 0xff && body[1] === 0xfe) || (body[0] > 0 && body[1] === 0)) return 'utf-16le';
  if ((body[0] === 0xfe && body[1] === 0xff) || (body[0] === 0 && body[1] > 0)) return 'utf-16be';
  const [, declared] =
    /^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(String.fromCharCode(...body.subarray(0, 120))) ?? [];
  // A declaration that reads as ASCII is not in UTF-16, whatever it claims.
  return declared && !/^utf-?(?:8|16)/i.test(declared) ? declared : 'utf-8';
}
