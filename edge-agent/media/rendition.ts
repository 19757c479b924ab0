/** First and last byte; the last is Infinity where the range is open. */
export type ByteRange = [number, number];

export interface Resource {
  /** On an origin, or empty where the manifest names a place that may not be fetched. */
  url: string;
  range?: ByteRange;
}

export interface Segment extends Resource {
  seconds: number;
  init?: Resource;
  /** The id of the rendition that names it. */
  rendition?: string;
  /** The media sequence number or segment number. */
  sequence?: bigint;
  /** Its place within the segment `sequence`, if it is a low-latency part. */
  part?: number;
  /** Seconds into the presentation, where the manifest tells. */
  start?: number;
  /** Not listed yet: its name continues those before it. */
  inferred?: boolean;
  /** Listed as missing, so players pass over it. */
  gap?: boolean;
}

/** A player plays one rendition of each kind at a time. Video with sound in it is video. */
export type TrackKind = 'video' | 'audio' | 'text' | 'images';

export interface Role {
  kind?: TrackKind;
  /** Bits a second. */
  bitRate?: number;
}

export interface RenditionInfo extends Role {
  /** The same in every reload of the manifest. */
  id: string;
  manifest: string;
  live: boolean;
  /** In DASH: the same for the renditions that offer one representation at several base URLs. */
  representation?: string;
  /** In DASH: the period's place in the manifest. */
  period?: number;
  language?: string;
  /** Where playback goes on after the last segment: the like rendition in the next period. */
  successor?: () => Rendition | undefined;
}

/** One encoding of one track: a run of segments. */
export interface Rendition {
  readonly info: RenditionInfo;
  /** Every URL it names is among `urls`, or is `prefix` followed by a digit. */
  readonly urls: readonly string[];
  readonly prefix?: string;
  /** Set where the manifest names one file and none of the segments in it. */
  readonly wholeFile?: string;
  segmentFor(request: Resource): Segment | undefined;
  initFor(request: Resource): Resource | undefined;
  /** `segment` may come from an earlier copy of the manifest. */
  after(segment: Segment, lowLatency: boolean): Segment | undefined;
  first(): Segment | undefined;
  /** The segment that stands in for one of another rendition. */
  alignedWith(other: Segment): Segment | undefined;
}

/** What a master playlist says of one media playlist. */
export interface Child extends Role {
  url: string;
}

export interface Manifest {
  live: boolean;
  /** See `ManifestFacts.maxAge`. */
  maxAge: number;
  renditions: Rendition[];
  children?: Child[];
  /** Those that a master playlist's children may import. */
  variables?: ReadonlyMap<string, string>;
}

/** Whether a request begins inside a resource. */
export function asksFor(request: Resource, resource: Resource): boolean {
  if (request.url !== resource.url) return false;
  if (!resource.range) return true;
  return request.range !== undefined && request.range[0] >= resource.range[0] && request.range[0] <= resource.range[1];
}

/** A moment safely inside a segment, since renditions cut at slightly different times. */
export function momentIn({ start = Number.NaN, seconds }: Segment): number {
  return start + Math.min(seconds, 1) / 2;
}

/** Binary search, for a test that holds for the first items and for no later one. */
export function lastWhere<T>(items: readonly T[], holds: (item: T) => boolean): T | undefined {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(items[middle])) low = middle + 1;
    else high = middle;
  }
  return items[low - 1];
}
