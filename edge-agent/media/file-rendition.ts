import { nextStepOfRun, stepOfRun } from './byte-ranges.js';
import { asksFor, type Rendition, type RenditionInfo, type Resource, type Segment } from './rendition.js';
import { usualBitRate } from './sizes.js';

/** A DASH representation in one file whose index is inside it (SegmentBase), followed as a run of ranges. */
export class FileRendition implements Rendition {
  readonly urls: string[];

  /** `headerBytes` covers the init segment and the index. */
  constructor(
    readonly info: RenditionInfo,
    readonly wholeFile: string,
    private readonly headerBytes: number,
  ) {
    this.urls = wholeFile ? [wholeFile] : [];
  }

  segmentFor(request: Resource): Segment | undefined {
    if (request.url !== this.urls[0] || (request.range?.[1] ?? 0) < this.headerBytes) return undefined;
    const step = stepOfRun(request, this.info.bitRate ?? usualBitRate(this.info.kind));
    return step && { ...step, rendition: this.info.id };
  }

  after(segment: Segment): Segment | undefined {
    return nextStepOfRun(segment);
  }

  initFor(request: Resource): Resource | undefined {
    const header: Resource = { url: this.urls[0], range: [0, this.headerBytes - 1] };
    return asksFor(request, header) ? header : undefined;
  }

  /** Without the index, neither this nor the next can be told before the player's first media request. */
  first(): undefined {}

  alignedWith(): undefined {}
}
