import type { Line, PlaylistLines } from './hls-lines.js';
import { inferParts, inferSegments } from './hls-names.js';
import { ListedRendition, type ListedSegment } from './listed-rendition.js';
import { badValue, type ManifestSource, wholeNumber } from './manifest-source.js';
import type { ByteRange, Manifest, Resource } from './rendition.js';

/** Segments that have left a live playlist stay known for a while, as a lagging player still asks for them. */
const KEPT_BEHIND_WINDOW = 8n;
/** The answer to a blocking reload is tied to one moment by its URL, so it does not go stale as the playlist does. */
const BLOCKING_TARGET_DURATIONS = 6;

export interface MediaPlaylist extends Manifest {
  renditions: [ListedRendition];
  /** The first segment that is not complete, and how many of its parts are. */
  end: { sequence: bigint; parts: number };
  /** The `maxAge` of the answer to a blocking reload, where the origin offers them. */
  blockingMaxAge?: number;
}

export function isMediaPlaylist(manifest: Manifest | undefined): manifest is MediaPlaylist {
  return manifest !== undefined && 'end' in manifest;
}

/** `previous` is the last copy read, which holds what a delta update skips. */
export function readMediaPlaylist(
  lines: PlaylistLines,
  source: ManifestSource,
  previous?: MediaPlaylist,
): MediaPlaylist {
  const reader = new MediaPlaylistReader(lines, source, previous?.live ? previous.renditions[0].segments : []);
  lines.forEach((line) => {
    reader.read(line);
  });
  return reader.finish();
}

/** Whether the playlist has come as far as a segment, or one part of it. */
export function reaches({ end }: MediaPlaylist, sequence: bigint, part?: number): boolean {
  return sequence < end.sequence || (sequence === end.sequence && part !== undefined && part < end.parts);
}

/** The `maxAge` of the playlist as the answer to a URL with these `_HLS_` parameters. */
export function maxAgeAsAnswer(playlist: MediaPlaylist, directives: string[]): number {
  const [, sequence] = /_HLS_msn=(\d{1,20})(?:&|$)/.exec(directives.join('&')) ?? [];
  const [, part] = /_HLS_part=(\d+)/.exec(directives.join('&')) ?? [];
  const isAnswered = sequence && reaches(playlist, BigInt(sequence), part ? Number(part) : undefined);
  return (isAnswered ? playlist.blockingMaxAge : undefined) ?? playlist.maxAge;
}

class MediaPlaylistReader {
  private segments: ListedSegment[] = [];
  private readonly parts: ListedSegment[] = [];
  private targetSeconds?: number;
  private partSeconds?: number;
  private canBlock = false;
  private live = true;
  private sequence = 0n;
  private partCount = 0;
  private init?: Resource;
  /** The first segment after the last discontinuity: earlier names say nothing of later ones. */
  private runStart = 0n;
  /** What tags have said of the next URI line. */
  private coming: { seconds?: number; range?: string; gap?: boolean } = {};

  constructor(
    private readonly lines: PlaylistLines,
    private readonly source: ManifestSource,
    private readonly earlier: readonly ListedSegment[],
  ) {}

  read(line: Line): void {
    const { tag, value } = line;
    if (tag === '') this.addSegment(value);
    else if (tag === 'EXTINF') this.coming.seconds = seconds(value.split(',', 1)[0], tag);
    else if (tag === 'EXT-X-BYTERANGE') this.coming.range = value;
    else if (tag === 'EXT-X-GAP') this.coming.gap = true;
    else if (tag === 'EXT-X-DISCONTINUITY') this.runStart = this.sequence;
    else if (tag === 'EXT-X-TARGETDURATION') this.targetSeconds = seconds(value, tag);
    else if (tag === 'EXT-X-ENDLIST' || (tag === 'EXT-X-PLAYLIST-TYPE' && value === 'VOD')) this.live = false;
    else if (tag === 'EXT-X-MEDIA-SEQUENCE') this.startAt(wholeNumber(value, tag));
    else if (tag === 'EXT-X-SKIP') this.skip(wholeNumber(this.lines.attributes(line)['SKIPPED-SEGMENTS'], tag));
    else if (tag === 'EXT-X-PART-INF') this.partSeconds = seconds(this.lines.attributes(line)['PART-TARGET'], tag);
    else if (tag === 'EXT-X-SERVER-CONTROL') this.canBlock = this.lines.attributes(line)['CAN-BLOCK-RELOAD'] === 'YES';
    else if (tag === 'EXT-X-MAP') this.setInit(line);
    else if (tag === 'EXT-X-PART') this.addPart(line);
    else if (tag === 'EXT-X-PRELOAD-HINT') this.addHint(line);
  }

  finish(): MediaPlaylist {
    if (this.targetSeconds === undefined) throw new Error('a media playlist must have EXT-X-TARGETDURATION');
    const { live, source, runStart } = this;
    // Packagers round the target of very short segments down to zero.
    const target = this.targetSeconds || this.segments.at(-1)?.seconds || 1;
    if (live) {
      const inRun = ({ sequence }: ListedSegment) => sequence >= runStart;
      this.parts.push(...inferParts(this.parts.filter(inRun), this.sequence, source));
      const inferred = inferSegments(this.segments.filter(inRun), source);
      const first = this.segments[0]?.sequence ?? this.sequence;
      this.segments = [...this.carryOver(first - KEPT_BEHIND_WINDOW, first), ...this.segments, ...inferred];
    } else {
      let start = 0;
      this.segments = this.segments.map((segment) => {
        start += segment.seconds;
        return { ...segment, start: start - segment.seconds };
      });
    }
    return {
      live,
      maxAge: live ? (this.partSeconds || target) / 2 : Number.POSITIVE_INFINITY,
      blockingMaxAge: live && this.canBlock ? BLOCKING_TARGET_DURATIONS * target : undefined,
      end: { sequence: this.sequence, parts: this.partCount },
      renditions: [new ListedRendition({ id: source.url, manifest: source.url, live }, this.segments, this.parts)],
    };
  }

  private startAt(sequence: bigint): void {
    if (this.segments.length + this.parts.length > 0) throw new Error('EXT-X-MEDIA-SEQUENCE must precede the segments');
    this.sequence = sequence;
  }

  private skip(count: bigint): void {
    if (this.segments.length + this.parts.length > 0) throw new Error('EXT-X-SKIP must precede the segments');
    this.segments = this.carryOver(this.sequence, this.sequence + count);
    this.sequence += count;
    this.init ??= (this.segments.at(-1) ?? this.earlier.at(-1))?.init;
  }

  /** The segments of the last copy from `from` up to `before`, provided that they leave no hole before it. */
  private carryOver(from: bigint, before: bigint): ListedSegment[] {
    const kept = this.earlier.filter(({ sequence, inferred }) => sequence >= from && sequence < before && !inferred);
    if (kept.at(-1)?.sequence !== before - 1n) return [];
    for (const { url } of kept) this.source.count(url.length);
    return kept;
  }

  private setInit(line: Line): void {
    const { URI, BYTERANGE } = this.lines.attributes(line);
    this.init = { url: this.resolve(URI, line), range: byteRange(BYTERANGE, 0) };
  }

  private addSegment(reference: string): void {
    const { seconds, range, gap } = this.coming;
    if (seconds === undefined) throw new Error('a segment must follow EXTINF');
    const url = this.source.resolve(reference);
    const { init, sequence } = this;
    const offset = byteAfter(this.segments.at(-1), url);
    this.segments.push({
      url,
      range: byteRange(range, offset),
      seconds,
      init,
      rendition: this.source.url,
      sequence,
      gap,
    });
    this.sequence++;
    this.partCount = 0;
    this.coming = {};
  }

  private addPart(line: Line): void {
    const { URI, DURATION, BYTERANGE, GAP } = this.lines.attributes(line);
    const url = this.resolve(URI, line);
    const range = byteRange(BYTERANGE, byteAfter(this.parts.at(-1), url));
    this.parts.push({ ...this.nextPart(url, seconds(DURATION, line.tag)), range, gap: GAP === 'YES' });
    this.partCount++;
  }

  private addHint(line: Line): void {
    const { TYPE, URI, 'BYTERANGE-START': start, 'BYTERANGE-LENGTH': length } = this.lines.attributes(line);
    if (TYPE !== 'PART' && TYPE !== 'MAP') return;
    const first = Number(wholeNumber(start ?? '0', 'BYTERANGE-START'));
    const open: ByteRange | undefined = first > 0 ? [first, Number.POSITIVE_INFINITY] : undefined;
    const hinted = { url: this.resolve(URI, line), range: byteRange(length, first) ?? open };
    const last = this.parts.at(-1);
    const earlierHint = last?.sequence === this.sequence && last.part === this.partCount ? last : undefined;
    if (TYPE === 'MAP') {
      this.init = hinted;
      if (earlierHint) earlierHint.init = hinted;
    } else if (!earlierHint) this.parts.push({ ...this.nextPart(hinted.url, this.partSeconds ?? 1), ...hinted });
  }

  private nextPart(url: string, seconds: number): ListedSegment {
    return { url, seconds, init: this.init, rendition: this.source.url, sequence: this.sequence, part: this.partCount };
  }

  private resolve(reference: string | undefined, { tag }: Line): string {
    if (!reference) throw new Error(`${tag} must have a URI`);
    return this.source.resolve(reference);
  }
}

function seconds(text: string | undefined, what: string): number {
  if (text !== undefined && /^(?:\d{1,9}(?:\.\d*)?|\.\d+)\s*$/.test(text)) return Number(text);
  throw badValue(`the duration in ${what}`, 'a number of seconds', text);
}

/** Where a range without an offset begins. */
function byteAfter(previous: Resource | undefined, url: string): number | undefined {
  return previous?.range && previous.url === url ? previous.range[1] + 1 : undefined;
}

function byteRange(text: string | undefined, defaultOffset: number | undefined): ByteRange | undefined {
  if (text === undefined) return undefined;
  const [, length, offset] = /^(\d{1,15})(?:@(\d{1,15}))?$/.exec(text) ?? [];
  if (!(Number(length) > 0)) throw badValue('a byte range', 'length@offset', text);
  const first = offset ? Number(offset) : defaultOffset;
  if (first === undefined) throw new Error('a byte range without an offset must follow a range of the same file');
  return [first, first + Number(length) - 1];
}
