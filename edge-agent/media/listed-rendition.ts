import {
  asksFor,
  lastWhere,
  momentIn,
  type Rendition,
  type RenditionInfo,
  type Resource,
  type Segment,
} from './rendition.js';

export interface ListedSegment extends Segment {
  sequence: bigint;
}

/** A rendition whose manifest names each segment: an HLS media playlist or a DASH SegmentList. */
export class ListedRendition implements Rendition {
  readonly urls: string[];
  private readonly segmentsByUrl: Map<string, ListedSegment[]>;
  private readonly partsByUrl: Map<string, ListedSegment[]>;
  private readonly initsByUrl: Map<string, Resource[]>;

  /** Both lists are in playing order, and the sequence numbers of `segments` rise by one. */
  constructor(
    readonly info: RenditionInfo,
    readonly segments: readonly ListedSegment[],
    readonly parts: readonly ListedSegment[] = [],
  ) {
    this.segmentsByUrl = groupByUrl(segments);
    this.partsByUrl = groupByUrl(parts);
    this.initsByUrl = groupByUrl(new Set([...segments, ...parts].flatMap(({ init }) => init ?? [])));
    this.urls = [...new Set([...this.segmentsByUrl.keys(), ...this.partsByUrl.keys(), ...this.initsByUrl.keys()])];
  }

  segmentFor(request: Resource): ListedSegment | undefined {
    const part = this.partsByUrl.get(request.url)?.find((listed) => asksForPart(request, listed));
    if (part) return part;
    const sameFile = this.segmentsByUrl.get(request.url);
    if (!sameFile?.[0].range) return sameFile?.[0];
    if (!request.range) return undefined;
    // A player may join neighbouring segments in one request; it goes on from the last of them.
    const byte = Number.isFinite(request.range[1]) ? request.range[1] : request.range[0];
    const segment = lastWhere(sameFile, (listed) => firstByte(listed) <= byte);
    return segment?.range && request.range[0] <= segment.range[1] ? segment : undefined;
  }

  initFor(request: Resource): Resource | undefined {
    return this.initsByUrl.get(request.url)?.find((init) => asksFor(request, init));
  }

  after(segment: Segment, lowLatency: boolean): Segment | undefined {
    const current = this.asListedNow(segment);
    if (current.sequence === undefined) return undefined;
    let next = this.following(current, lowLatency);
    while (next?.gap) next = this.following(next, lowLatency);
    const isLast = current.sequence === this.segments.at(-1)?.sequence;
    return next ?? (isLast ? this.info.successor?.()?.first() : undefined);
  }

  first(): Segment | undefined {
    return this.segments.find(({ gap }) => !gap);
  }

  alignedWith(other: Segment): Segment | undefined {
    // Live playlists have no common zero time, but packagers number their variants alike.
    if (other.start === undefined) {
      return other.sequence === undefined ? undefined : this.at(other.sequence, other.part);
    }
    const moment = momentIn(other);
    const segment = lastWhere(this.segments, ({ start = Number.NaN }) => start <= moment);
    return segment && moment < (segment.start ?? 0) + segment.seconds ? segment : undefined;
  }

  /** The URL outranks the number, which a preload hint or a restarted encoder may have had wrong. */
  private asListedNow(segment: Segment): Segment {
    const inPlace = segment.sequence === undefined ? undefined : this.at(segment.sequence, segment.part);
    return inPlace && asksFor(segment, inPlace) ? inPlace : (this.segmentFor(segment) ?? segment);
  }

  private following({ sequence = 0n, part }: Segment, lowLatency: boolean): Segment | undefined {
    const whole = this.at(sequence + 1n);
    const listedWhole = whole?.inferred ? undefined : whole;
    if (part !== undefined) return this.at(sequence, part + 1) ?? this.at(sequence + 1n, 0) ?? listedWhole;
    return listedWhole ?? (lowLatency ? this.at(sequence + 1n, 0) : undefined) ?? whole;
  }

  private at(sequence: bigint, part?: number): ListedSegment | undefined {
    if (part === undefined) return this.segments[Number(sequence - (this.segments[0]?.sequence ?? 0n))];
    const found = lastWhere(
      this.parts,
      (listed) => listed.sequence < sequence || (listed.sequence === sequence && (listed.part ?? 0) <= part),
    );
    return found?.sequence === sequence && found.part === part ? found : undefined;
  }
}

/** Parts may be ranges of their parent's file, so only an exact request means the part. */
function asksForPart({ range: asked }: Resource, { range }: Resource): boolean {
  if (!range) return true;
  if (asked?.[0] !== range[0]) return false;
  return asked[1] === range[1] || !Number.isFinite(range[1]) || (asked[0] > 0 && !Number.isFinite(asked[1]));
}

function firstByte({ range }: Resource): number {
  return range?.[0] ?? 0;
}

function groupByUrl<T extends Resource>(resources: Iterable<T>): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const resource of resources) {
    const group = groups.get(resource.url);
    if (group) group.push(resource);
    else if (resource.url) groups.set(resource.url, [resource]);
  }
  for (const group of groups.values()) group.sort((a, b) => firstByte(a) - firstByte(b));
  return groups;
}
