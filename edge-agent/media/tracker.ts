import { nextStepOfRun, stepOfRun } from './byte-ranges.js';
import type { Cmcd } from './cmcd.js';
import { kindIn } from './hints.js';
import type { ManifestLibrary, Match } from './manifest-library.js';
import { type Playback, type Track, withQuery } from './playback.js';
import { asksFor, type Rendition, type Resource, type Segment } from './rendition.js';
import { type Sizes, usualBitRate } from './sizes.js';
import { withoutQuery } from './urls.js';

export interface SeenRequest extends Resource {
  cmcd?: Cmcd;
  /** What the player says comes next, already checked against the origins. */
  hinted?: Resource;
}

const USUAL_SEGMENT_SECONDS = 4;
/** A playlist may list one URL over and over, so catching up with a client needs an end. */
const MAX_CATCH_UP = 8;
const MEDIA_FILE = /\.(?:mp4|m4[av]|mov|webm|mkv|mp3|aac|og[agv]|opus|flac|wav|ts)$/i;

/** Moves a client's tracks along with its requests, by manifest, by hint or by range, in that order. */
export class Tracker {
  constructor(
    private readonly library: ManifestLibrary,
    private readonly sizes: Sizes,
  ) {}

  /** Returns whether the request belongs to a stream. */
  advance(playback: Playback, request: SeenRequest, now: number): boolean {
    const match = this.library.match(request, playback.manifests);
    let continued = playback.expecting(request);
    let track: Track | undefined;
    if (match?.segment) track = this.afterSegment(playback, match, match.segment, continued);
    else if (match?.init) {
      const { init } = match;
      playback.noteInit(init);
      // The init segment that a track's next segment calls for, as at a new period, changes nothing else.
      continued = playback.playing.find(({ next }) => next?.init && asksFor(init, next.init));
      track = continued ?? this.afterInit(playback, match);
    } else if (continued?.adoptedBytes !== undefined && continued.manifests.length > 0 && !request.hinted) {
      // Its manifests are still on their way; `refresh` goes on from here once they are read.
      track = { ...continued, last: continued.next, next: undefined };
    } else track = this.withoutManifest(playback, request, continued);
    if (!track) return false;
    if (match && request.hinted) track = this.withHint(playback, track, request.hinted, request.cmcd);
    playback.play(track, continued, now);
    return true;
  }

  /** Brings the tracks up to date with manifests read since their last requests. */
  refresh(playback: Playback): void {
    if (playback.tracks.some(({ adoptedBytes }) => adoptedBytes !== undefined)) this.placeAdopted(playback);
    for (const track of playback.tracks) {
      if (!track.last || (track.next && !track.next.inferred)) continue;
      const rendition = this.library.rendition(track.last.rendition);
      if (rendition) track.next = rendition.after(track.last, playback.lowLatency);
    }
  }

  private trackFor(playback: Playback, { rendition, addedQuery }: Match, earlier?: Track): Track {
    const { manifests, kind, bitRate } = this.library.lineageOf(rendition, playback.manifests);
    // A master playlist that is not held here is still worth naming to the next edge.
    const named = earlier?.manifests.at(-1) === manifests[0] ? earlier.manifests : manifests;
    return { manifests: named, kind, bitRate, stream: manifests[0], live: rendition.info.live, addedQuery };
  }

  private afterSegment(playback: Playback, match: Match, segment: Segment, continued: Track | undefined): Track {
    // A manifest can name one file twice, such as an advertisement; the client's place tells which is meant.
    const expected = segment.range || continued?.next?.inferred ? undefined : continued?.next;
    const owner = this.library.rendition(expected?.rendition);
    const isExpected = expected && owner?.info.manifest === match.rendition.info.manifest && !expected.range;
    const [rendition, last] = isExpected ? [owner, expected] : [match.rendition, segment];
    playback.noteInit(last.init);
    const track = this.trackFor(playback, { ...match, rendition }, continued);
    return { ...track, last, next: rendition.after(last, playback.lowLatency) };
  }

  /** A player fetches an init segment as it starts, or as it switches rendition at the place it had reached. */
  private afterInit(playback: Playback, match: Match): Track {
    const track = this.trackFor(playback, match);
    const reached = playback.inPlaceOf(track)?.next;
    const next = reached && alignedIn(match.rendition, reached);
    return { ...track, next: next ?? (track.live ? undefined : match.rendition.first()) };
  }

  /** The player knows best which file is next. Within that file the manifest does: hls.js hints one byte too many. */
  private withHint(playback: Playback, track: Track, hinted: Resource, cmcd: Cmcd | undefined): Track {
    const { next, last, addedQuery } = track;
    const isNamed = (resource?: Resource) => resource && withQuery(resource, addedQuery).url === hinted.url;
    const isListed = next?.sequence !== undefined || next?.start !== undefined;
    if (isListed && (isNamed(next) || isNamed(next?.init))) return track;
    const start: Resource = { url: hinted.url, range: hinted.range && [hinted.range[0], hinted.range[0]] };
    const match = this.library.match(start, playback.manifests);
    const switched = match?.segment ?? (match && next && alignedIn(match.rendition, next));
    if (match && switched) return { ...this.trackFor(playback, match, track), next: switched };
    return { ...track, next: { ...hinted, seconds: cmcd?.seconds ?? last?.seconds ?? USUAL_SEGMENT_SECONDS } };
  }

  private withoutManifest(playback: Playback, request: SeenRequest, continued: Track | undefined): Track | undefined {
    const { url, cmcd, hinted } = request;
    const kind = kindIn(cmcd) ?? continued?.kind;
    const bitRate = cmcd?.bitRate ?? continued?.bitRate;
    const step = this.isReadInOrder(playback, request) ? stepOfRun(request, bitRate ?? usualBitRate(kind)) : undefined;
    let next: Segment | undefined;
    if (hinted) next = { ...hinted, seconds: cmcd?.seconds ?? step?.seconds ?? USUAL_SEGMENT_SECONDS };
    else if (step) next = nextStepOfRun({ ...step, seconds: cmcd?.seconds ?? step.seconds });
    else if (!continued) return undefined;
    // Tracks of unknown kind cannot be told apart within a session, so each is a stream of its own.
    const stream = kind ? `session ${cmcd?.sessionId ?? ''}` : url;
    const file = request.range ? undefined : url;
    const lengthOf = (name?: string) => (name === undefined ? undefined : this.sizes.file(name)?.bytes);
    return {
      file,
      fileBytes: lengthOf(file) ?? lengthOf(continued?.file) ?? continued?.adoptedBytes,
      stream: continued && (continued.manifests.length > 0 || !kindIn(cmcd)) ? continued.stream : stream,
      manifests: continued?.manifests ?? [],
      live: cmcd?.live ?? continued?.live ?? false,
      addedQuery: '',
      kind,
      bitRate,
      next,
    };
  }

  /** A media file is taken to be; a file of unknown type must show it. */
  private isReadInOrder(playback: Playback, { url, range, cmcd }: SeenRequest): boolean {
    if (!range) return false;
    if (kindIn(cmcd)) return true;
    return this.sizes.file(url)?.isMedia ?? (MEDIA_FILE.test(withoutQuery(url)) || playback.hasReadUpTo(url, range[0]));
  }

  /** Finds another edge's objects in the manifests read here, and passes those the client has asked for since. */
  private placeAdopted(playback: Playback): void {
    const matches = new Map<Track, Match>();
    for (const track of playback.tracks) {
      const object = track.adoptedBytes === undefined ? undefined : (track.next ?? track.last);
      const match = object && this.library.match(object, playback.manifests);
      if (match) matches.set(track, match);
    }
    const lacking = [...matches.values()].flatMap(({ init, addedQuery }) =>
      init && !playback.hasAskedFor(withQuery(init, addedQuery)) ? init : [],
    );
    for (const [track, match] of matches) {
      const { rendition, segment, addedQuery } = match;
      if (!segment) continue;
      const { init } = segment;
      if (init && !lacking.some((resource) => asksFor(resource, init))) playback.noteInit(init);
      let last = track.next ? undefined : segment;
      let next = last ? rendition.after(last, playback.lowLatency) : segment;
      for (let step = 0; step < MAX_CATCH_UP && next && playback.hasAskedFor(withQuery(next, addedQuery)); step++) {
        last = next;
        next = rendition.after(last, playback.lowLatency);
      }
      const placed = this.trackFor(playback, match, track);
      // The client may have switched rendition while the manifests were loading.
      if (playback.inPlaceOf(placed)) continue;
      Object.assign(track, placed, { last, next, adoptedBytes: undefined });
    }
    playback.tracks = playback.tracks.filter((track) => track.adoptedBytes === undefined || !matches.has(track));
  }
}

/** Periods may share an init segment, so the place can lie in a later one. */
function alignedIn(first: Rendition, reached: Segment): Segment | undefined {
  for (let rendition: Rendition | undefined = first; rendition; rendition = rendition.info.successor?.()) {
    const aligned = rendition.alignedWith(reached);
    if (aligned) return aligned;
  }
  return undefined;
}
