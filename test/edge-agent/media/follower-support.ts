import { expect } from 'vitest';
import { readCmcd } from '../../../edge-agent/media/cmcd.js';
import { StreamFollower } from '../../../edge-agent/media/stream-follower.js';
import { reportBatchSchema } from '../../../protocol/messages.js';

export const ORIGIN = 'http://origin.test/';
export const PUBLIC = 'https://media.campus.test/';

const needSchema = reportBatchSchema.shape.requests.element.shape.next;

function toOriginUrl(url) {
  if (url.startsWith(PUBLIC)) return ORIGIN + url.slice(PUBLIC.length);
  return url.startsWith(ORIGIN) ? url : undefined;
}

/** A need's objects as `path` or `path@first-last`; null and undefined stay as they are. */
export const names = (need) =>
  need?.objects.map(({ url, range }) => url.replace(ORIGIN, '') + (range ? `@${range.join('-')}` : '')) ?? need;

/** A follower with a clock of its own, spoken to in paths. Every need it gives is checked against the protocol. */
export function testEdge(options = {}) {
  let now = 1_800_000_000_000;
  const follower = new StreamFollower({ now: () => now, toOriginUrl, ...options });
  const read = (path, body) => follower.readManifest(ORIGIN + path, Buffer.from(body));
  const need = (name, { client = 'phone', cmcd = undefined } = {}) => {
    const [path, range] = name.split('@');
    const request = readCmcd(ORIGIN + path, { 'cmcd-request': cmcd });
    return needSchema.parse(follower.follow({ client, ...request, range: range && `bytes=${range}` }));
  };
  const ask = (name, request = {}) => names(need(name, request));
  return {
    follower,
    read,
    need,
    ask,
    /** Reads a manifest that must be good. */
    load(path, body) {
      const facts = read(path, body);
      expect(facts.problem).toBeUndefined();
      return facts;
    },
    wait(seconds) {
      now += seconds * 1000;
    },
    /** Plays one track from `first` by asking for whatever is named next, an init segment before its media. */
    walk(first, client = 'walker', most = 200) {
      const asked = [];
      for (let name = first; name && asked.length < most; name = ask(name, { client })?.at(-1)) asked.push(name);
      return asked;
    },
  };
}

export const playlist = (...lines) => ['#EXTM3U', ...lines.flat(), ''].join('\n');

export const segments = (uris, seconds = 4) => uris.flatMap((uri) => [`#EXTINF:${seconds},`, uri]);

export const onDemand = (...lines) => playlist('#EXT-X-TARGETDURATION:4', ...lines, '#EXT-X-ENDLIST');

export const live = (sequence, ...lines) =>
  playlist('#EXT-X-TARGETDURATION:4', `#EXT-X-MEDIA-SEQUENCE:${sequence}`, ...lines);

export const numbered = (from, to, name) => Array.from({ length: to - from + 1 }, (_, index) => name(from + index));

export const mpd = (attributes, content) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" ${attributes}>\n${content}\n</MPD>\n`;

/** An on-demand fMP4 lecture by path: two video variants and two audio renditions of twenty segments each. */
export const LECTURE = {
  'talk/master.m3u8': playlist(
    '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="sound",NAME="English, main",URI="en/index.m3u8"',
    '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="sound",NAME="Deutsch",URI="de/index.m3u8"',
    '#EXT-X-STREAM-INF:BANDWIDTH=400000,CODECS="avc1.42c00a,mp4a.40.2",AUDIO="sound"',
    'low/index.m3u8',
    '#EXT-X-STREAM-INF:BANDWIDTH=3000000,AVERAGE-BANDWIDTH=2400000,AUDIO="sound"',
    'high/index.m3u8',
  ),
  ...Object.fromEntries(
    ['low', 'high', 'en', 'de'].map((folder) => [
      `talk/${folder}/index.m3u8`,
      onDemand('#EXT-X-MAP:URI="init.mp4"', segments(numbered(0, 19, (n) => `${n}.m4s`))),
    ]),
  ),
};

export function edgeWith(manifests, options = {}) {
  const edge = testEdge(options);
  for (const [path, body] of Object.entries(manifests)) edge.load(path, body);
  return edge;
}
