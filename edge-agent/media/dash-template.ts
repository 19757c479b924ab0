import { MAX_URL_LENGTH } from '../../protocol/messages.js';
import type { Slot, Timeline } from './dash-timeline.js';
import { badValue } from './manifest-source.js';
import { asksFor, momentIn, type Rendition, type RenditionInfo, type Resource, type Segment } from './rendition.js';

const MAX_DIGITS = 32;
/** Stands for a number or a time while a template is resolved; URL parsing leaves such text alone. */
const PLACEHOLDER = /__roamcache-(number|time)-(\d+)__/;

/** Fills in all but `$Number$` and `$Time$`, which become placeholders for `TemplateRendition`. */
export function fillTemplate(template: string, representationId = '', bandwidth = ''): string {
  let added = 0;
  return template.replace(/\$([^$]*)\$/g, (identifier, inner: string) => {
    if (inner === '') return '$';
    const [, name, digits = '1'] = /^(RepresentationID|Bandwidth|Number|Time)(?:%0?(\d+)?d)?$/.exec(inner) ?? [];
    const width = Number(digits);
    if (!name || width > MAX_DIGITS) {
      throw badValue('a template identifier', 'RepresentationID, Bandwidth, Number or Time', identifier);
    }
    let text = `__roamcache-${name.toLowerCase()}-${width}__`;
    if (name === 'RepresentationID') text = representationId;
    if (name === 'Bandwidth') text = bandwidth.padStart(width, '0');
    added += text.length;
    if (added > MAX_URL_LENGTH) throw new Error(`a template adds more than ${MAX_URL_LENGTH} characters`);
    return text;
  });
}

interface Field {
  value: 'number' | 'time';
  width: number;
  textAfter: string;
}

/** A DASH representation whose segment names are computed. */
export class TemplateRendition implements Rendition {
  readonly urls: string[];
  readonly prefix?: string;
  private readonly head: string;
  private readonly fields: Field[] = [];

  /** `pattern` is the result of `fillTemplate`, resolved. */
  constructor(
    readonly info: RenditionInfo,
    pattern: string,
    private readonly timeline: Timeline,
    private readonly init?: Resource,
  ) {
    const [head, ...rest] = pattern.split(PLACEHOLDER);
    for (let at = 0; at < rest.length; at += 3) {
      const width = Math.min(Number(rest[at + 1]), MAX_DIGITS);
      this.fields.push({ value: rest[at] as Field['value'], width, textAfter: rest[at + 2] });
    }
    this.head = head;
    this.prefix = this.fields.length > 0 ? head : undefined;
    this.urls = [init?.url ?? '', this.prefix ? '' : head].filter(Boolean);
  }

  get namesHoldTimes(): boolean {
    return this.fields.some(({ value }) => value === 'time');
  }

  segmentFor({ url }: Resource): Segment | undefined {
    return this.segmentIn(this.slotOf(url));
  }

  initFor(request: Resource): Resource | undefined {
    return this.init && asksFor(request, this.init) ? this.init : undefined;
  }

  /** Goes by the URL, since a sliding timeline of times may renumber its segments with each reload. */
  after({ url }: Segment): Segment | undefined {
    const slot = this.slotOf(url);
    return slot && (this.segmentIn(this.timeline.after(slot)) ?? this.info.successor?.()?.first());
  }

  first(): Segment | undefined {
    return this.segmentIn(this.timeline.first());
  }

  alignedWith(other: Segment): Segment | undefined {
    return this.segmentIn(this.timeline.coveringMoment(momentIn(other)));
  }

  private slotOf(url: string): Slot | undefined {
    if (!url.startsWith(this.head)) return undefined;
    if (this.fields.length === 0) return url === this.head ? this.timeline.first() : undefined;
    const [digits = ''] = /^\d+/.exec(url.slice(this.head.length, this.head.length + MAX_DIGITS)) ?? [];
    // The text after the first field may itself start with a digit, so each length is tried.
    for (let length = digits.length; length > 0; length--) {
      if (!url.startsWith(this.fields[0].textAfter, this.head.length + length)) continue;
      const value = BigInt(digits.slice(0, length));
      const slot = this.fields[0].value === 'time' ? this.timeline.covering(value) : this.timeline.withNumber(value);
      if (slot && this.urlOf(slot) === url) return slot;
    }
    return undefined;
  }

  private urlOf(slot: Slot): string {
    let url = this.head;
    for (const { value, width, textAfter } of this.fields) url += String(slot[value]).padStart(width, '0') + textAfter;
    return url;
  }

  private segmentIn(slot: Slot | undefined): Segment | undefined {
    if (!slot) return undefined;
    return {
      url: this.urlOf(slot),
      seconds: this.timeline.secondsOf(slot),
      start: this.timeline.startOf(slot),
      init: this.init,
      rendition: this.info.id,
      inferred: slot.inferred,
    };
  }
}
