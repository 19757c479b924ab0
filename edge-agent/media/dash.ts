import { parseByteRange } from './byte-ranges.js';
import { fillTemplate, TemplateRendition } from './dash-template.js';
import { type PeriodSpan, Timeline } from './dash-timeline.js';
import { FileRendition } from './file-rendition.js';
import { ListedRendition, type ListedSegment } from './listed-rendition.js';
import { badValue, type ManifestSource, positiveOrNone } from './manifest-source.js';
import type { ByteRange, Manifest, Rendition, RenditionInfo, Resource, TrackKind } from './rendition.js';
import { childrenNamed, parseXml, type XmlElement } from './xml.js';

/** Alternative BaseURLs multiply from level to level. */
const MAX_BASE_URLS = 4;
const MAX_RENDITIONS = 4096;
const USUAL_SEGMENT_SECONDS = 2;
const ADDRESSING = ['SegmentTemplate', 'SegmentList', 'SegmentBase'];
const DURATION = /^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?|\.\d+)S)?)?$/;
const DURATION_UNITS = [365 * 86_400, 30 * 86_400, 86_400, 3600, 60, 1];

/** What an element has from those around it. */
interface Scope {
  bases: string[];
  /** The innermost of SegmentTemplate, SegmentList and SegmentBase, with what it inherits from outer ones. */
  addressing?: { name: string; attributes: XmlElement['attributes']; children: Map<string, XmlElement[]> };
}

/** A rendition with what tells its like in the next period. */
interface Entry {
  rendition: Rendition;
  language?: string;
  representationId?: string;
  baseIndex: number;
}

export function readMpd(text: string, source: ManifestSource): Manifest {
  const mpd = parseXml(text);
  if (mpd?.name !== 'MPD') throw badValue('the root element', 'MPD', mpd?.name);
  const { type = 'static', minimumUpdatePeriod, mediaPresentationDuration } = mpd.attributes;
  if (type !== 'static' && type !== 'dynamic') throw badValue('MPD@type', 'static or dynamic', type);
  const live = type === 'dynamic';
  const reader = new MpdReader(source, live);
  const scope = reader.enter({ bases: [source.url] }, mpd);
  const periods = childrenNamed(mpd, 'Period');
  const spans = spansOf(periods, secondsIn(mediaPresentationDuration));
  for (const [index, period] of periods.entries()) reader.readPeriod(period, spans[index], scope);
  const changesAfter = Math.min(
    secondsIn(minimumUpdatePeriod) ?? Number.POSITIVE_INFINITY,
    reader.shortestSegment ?? USUAL_SEGMENT_SECONDS,
  );
  return {
    live,
    maxAge: live ? changesAfter / 2 : Number.POSITIVE_INFINITY,
    renditions: reader.periods.flat().map(({ rendition }) => rendition),
  };
}

class MpdReader {
  readonly periods: Entry[][] = [];
  /** Among the newest segments of the last period. */
  shortestSegment?: number;
  private renditionCount = 0;

  constructor(
    private readonly source: ManifestSource,
    private readonly live: boolean,
  ) {}

  enter(outer: Scope, element: XmlElement): Scope {
    this.source.count();
    const references = childrenNamed(element, 'BaseURL').slice(0, MAX_BASE_URLS);
    const joined = outer.bases.flatMap((base) => references.flatMap(({ text }) => URL.parse(text, base)?.href ?? []));
    for (const base of joined) this.source.count(base.length);
    const bases = references.length > 0 ? [...new Set(joined)].slice(0, MAX_BASE_URLS) : outer.bases;
    const own = element.children.find(({ name }) => ADDRESSING.includes(name));
    if (!own) return { bases, addressing: outer.addressing };
    const inherited = outer.addressing?.name === own.name ? outer.addressing : undefined;
    const children = new Map(inherited?.children);
    for (const name of ['Initialization', 'SegmentTimeline', 'SegmentURL']) {
      const found = childrenNamed(own, name);
      if (found.length > 0) children.set(name, found);
    }
    const attributes = { ...inherited?.attributes, ...own.attributes };
    this.source.count(8 * Object.keys(attributes).length);
    return { bases, addressing: { name: own.name, attributes, children } };
  }

  readPeriod(period: XmlElement, span: PeriodSpan, outer: Scope): void {
    const { source, live, periods } = this;
    const entries: Entry[] = [];
    const nextPeriod = periods.push(entries);
    const periodScope = this.enter(outer, period);
    for (const [setIndex, set] of childrenNamed(period, 'AdaptationSet').entries()) {
      const setScope = this.enter(periodScope, set);
      for (const [index, representation] of childrenNamed(set, 'Representation').entries()) {
        const scope = this.enter(setScope, representation);
        const { id: representationId, bandwidth } = representation.attributes;
        const path = [period.attributes.id ?? span.start, set.attributes.id ?? setIndex, representationId ?? index];
        for (const [baseIndex, base] of scope.bases.entries()) {
          if (++this.renditionCount > MAX_RENDITIONS) throw new Error(`it has over ${MAX_RENDITIONS} representations`);
          const info: RenditionInfo = {
            id: `${source.url}#${path.join('/')}/${baseIndex}`,
            manifest: source.url,
            live,
            representation: `${nextPeriod}/${setIndex}/${index}`,
            period: nextPeriod - 1,
            language: set.attributes.lang,
            kind: kindOf(set, representation),
            bitRate: positiveOrNone(bandwidth),
          };
          source.count(info.id.length);
          const rendition = this.readRepresentation(info, representation, scope, base, span);
          const entry = { rendition, language: set.attributes.lang, representationId, baseIndex };
          info.successor = successorFinder(entry, periods, nextPeriod);
          entries.push(entry);
        }
      }
    }
  }

  private readRepresentation(
    info: RenditionInfo,
    { attributes: { id, bandwidth } }: XmlElement,
    { addressing }: Scope,
    base: string,
    span: PeriodSpan,
  ): Rendition {
    const { source } = this;
    const { isLast } = span;
    const [initElement] = addressing?.children.get('Initialization') ?? [];
    const { sourceURL = '', range } = initElement?.attributes ?? {};
    let init: Resource | undefined = initElement && { url: source.resolve(sourceURL, base), range: rangeIn(range) };
    if (!addressing || addressing.name === 'SegmentBase') {
      const lastBytes = [init?.range, rangeIn(addressing?.attributes.indexRange)].map((header) => header?.[1] ?? -1);
      return new FileRendition(info, source.resolve('', base), Math.max(...lastBytes) + 1);
    }
    const { attributes, children } = addressing;
    const [timelineElement] = children.get('SegmentTimeline') ?? [];
    // A final list stands even where it passes the stated duration, which packagers round.
    const isUncut = addressing.name === 'SegmentList' && isLast && attributes.duration !== undefined;
    const timeline = new Timeline(
      attributes,
      timelineElement,
      isUncut ? { ...span, seconds: undefined } : span,
      source,
    );
    const { segmentSeconds } = timeline;
    if (isLast && segmentSeconds)
      this.shortestSegment = Math.min(this.shortestSegment ?? segmentSeconds, segmentSeconds);
    if (addressing.name === 'SegmentList') {
      const segments: ListedSegment[] = [];
      let slot = timeline.first();
      const firstNumber = slot?.number ?? 0n;
      for (const { attributes: listed } of children.get('SegmentURL') ?? []) {
        if (!slot) break;
        segments.push({
          url: source.resolve(listed.media ?? '', base),
          range: rangeIn(listed.mediaRange),
          seconds: timeline.secondsOf(slot),
          start: timeline.startOf(slot),
          sequence: firstNumber + BigInt(segments.length),
          init,
          rendition: info.id,
        });
        slot = timeline.after(slot);
      }
      return new ListedRendition(info, segments);
    }
    const resolve = (template: string) => {
      source.count(template.length);
      return source.resolve(fillTemplate(template, id, bandwidth), base);
    };
    if (attributes.media === undefined) throw new Error('a SegmentTemplate must have a media attribute');
    if (attributes.initialization !== undefined) init = { url: resolve(attributes.initialization) };
    const rendition = new TemplateRendition(info, resolve(attributes.media), timeline, init);
    if (this.live && isLast && timelineElement && !attributes.endNumber) timeline.extend(rendition.namesHoldTimes);
    return rendition;
  }
}

/** Made out here so that the function holds on to none of the document. */
function successorFinder(entry: Entry, periods: Entry[][], nextPeriod: number): () => Rendition | undefined {
  const { kind, bitRate = 0 } = entry.rendition.info;
  const distance = (other: Entry) => Math.abs((other.rendition.info.bitRate ?? 0) - bitRate);
  return () => {
    let candidates = (periods[nextPeriod] ?? []).filter(({ rendition }) => rendition.info.kind === kind);
    for (const trait of ['language', 'baseIndex', 'representationId'] as const) {
      const alike = candidates.filter((other) => other[trait] === entry[trait]);
      if (alike.length > 0) candidates = alike;
    }
    return candidates.sort((a, b) => distance(a) - distance(b))[0]?.rendition;
  };
}

function spansOf(periods: XmlElement[], totalSeconds: number | undefined): PeriodSpan[] {
  let previousEnd = 0;
  return periods.map(({ attributes }, index) => {
    const start = secondsIn(attributes.start) ?? previousEnd;
    const isLast = index === periods.length - 1;
    const end = isLast ? totalSeconds : secondsIn(periods[index + 1].attributes.start);
    const stated = secondsIn(attributes.duration);
    // The next period's start cuts this one short, as when a live advertisement is left early.
    const seconds = end === undefined ? stated : Math.min(end - start, stated ?? Number.POSITIVE_INFINITY);
    previousEnd = start + (seconds ?? 0);
    return { start, seconds, isLast };
  });
}

function kindOf(set: XmlElement, representation: XmlElement): TrackKind | undefined {
  const inherited = (name: string) => representation.attributes[name] ?? set.attributes[name] ?? '';
  const type = inherited('contentType') || inherited('mimeType');
  if (type.startsWith('video')) return 'video';
  if (type.startsWith('audio')) return 'audio';
  if (type.startsWith('image')) return 'images';
  return /^text|ttml/.test(type) || /^(?:stpp|wvtt)/.test(inherited('codecs')) ? 'text' : undefined;
}

function secondsIn(duration: string | undefined): number | undefined {
  if (duration === undefined) return undefined;
  const match = duration.length <= 64 && DURATION.exec(duration);
  if (!match) throw badValue('a duration', 'like PT1H2M3.5S', duration);
  return DURATION_UNITS.reduce((sum, unit, index) => sum + unit * Number(match[index + 1] ?? 0), 0);
}

function rangeIn(text: string | undefined): ByteRange | undefined {
  const range = parseByteRange(text);
  if (text !== undefined && !range) throw badValue('a byte range', 'first-last', text);
  return range;
}
