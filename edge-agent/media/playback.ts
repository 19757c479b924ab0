import { MAX_OBJECTS_PER_NEED } from '../../protocol/messages.js';
import type { Lineage } from './manifest-library.js';
import { asksFor, type Resource, type Segment } from './rendition.js';

/** One thing that a client is playing: its video, say, in the rendition it asked for last. */
export interface Track extends Lineage {
  /** Shared by tracks that are played together: the outermost manifest, a CMCD session or a file. */
  stream: string;
  live: boolean;
  /** See `Match.addedQuery`. */
  addedQuery: string;
  last?: Segment;
  next?: Segment;
  /** Set while `next` is only another edge's word: the size it gave. */
  adoptedBytes?: number;
  /** Where only hints name the segments: the whole file asked for last, and the latest length seen of such a file. */
  file?: string;
  fileBytes?: number;
}

interface HeldTrack extends Track {
  askedAt: number;
  /** The client's requests for other tracks since. */
  passedOver: number;
  /** The client has started something else. The track counts again if it goes on all the same. */
  suspended: boolean;
  /** Set once its request has proved to be for nothing: the tracks that it took the place of. */
  undoneTo?: HeldTrack[];
}

const REMEMBERED = 8;
const MIN_IDLE_SECONDS = 10;
const IDLE_SEGMENTS = 3;
const KIND_ORDER = ['video', undefined, 'audio', 'text', 'images'];
/** About what a playback and each of its tracks take beside their URLs. */
const BASE_WEIGHT = 1000;

/** What one client is playing, and the little of its past that bears on what comes next. */
export class Playback {
  tracks: HeldTrack[] = [];
  /** Asked for by this client, the latest last. */
  manifests: string[] = [];
  /** Whether it makes blocking reloads, and so plays parts at the live edge. */
  lowLatency = false;
  private inits: Resource[] = [];
  private requests: Resource[] = [];

  get weight(): number {
    let weight = BASE_WEIGHT;
    for (const url of this.manifests) weight += url.length;
    for (const { url } of this.inits) weight += url.length;
    for (const { url } of this.requests) weight += url.length;
    for (const { stream, addedQuery, manifests, last, next } of this.tracks) {
      weight += BASE_WEIGHT + stream.length + addedQuery.length + (last?.url.length ?? 0) + (next?.url.length ?? 0);
      for (const url of manifests) weight += url.length;
    }
    return weight;
  }

  /** The main track first. */
  get playing(): Track[] {
    const rank = ({ kind }: Track) => KIND_ORDER.indexOf(kind);
    return this.tracks.filter(({ suspended }) => !suspended).sort((a, b) => rank(a) - rank(b));
  }

  noteManifest(url: string): void {
    this.manifests = [...this.manifests.filter((known) => known !== url), url].slice(-REMEMBERED);
  }

  noteRequest(request: Resource): void {
    if (this.requests.push(request) > REMEMBERED) this.requests.shift();
  }

  hasAskedFor(resource: Resource): boolean {
    return this.requests.some((request) => asksFor(request, resource));
  }

  hasReadUpTo(url: string, byte: number): boolean {
    return this.requests.some((request) => request.url === url && request.range?.[1] === byte - 1);
  }

  noteInit(init: Resource | undefined): void {
    if (init && !this.hasInit(init)) this.inits = [...this.inits, init].slice(-REMEMBERED);
  }

  hasInit(init: Resource): boolean {
    return this.inits.some((held) => asksFor(held, init));
  }

  /** The track whose next segment is the one requested. */
  expecting(request: Resource): Track | undefined {
    return this.tracks.find(({ next, addedQuery }) => next && asksFor(request, withQuery(next, addedQuery)));
  }

  /** The track that `track` would take the place of: the same rendition, or another of the same kind. */
  inPlaceOf(track: Track): Track | undefined {
    return this.tracks.find((other) => sharePlace(track, other));
  }

  /** Records a request for `track`. `continued` is the track that expected that request, if one did. */
  play(track: Track, continued: Track | undefined, now: number): void {
    const isReplaced = (other: Track) => other === continued || sharePlace(track, other);
    const place = this.tracks.findIndex(isReplaced);
    const isNew = !continued && (place < 0 || this.tracks[place].suspended);
    for (const other of this.tracks) {
      other.passedOver++;
      if (isNew && other.stream !== track.stream) other.suspended = true;
    }
    // Time alone is not enough: a paused player keeps all its tracks.
    const hasStopped = ({ askedAt, passedOver, next }: HeldTrack) =>
      passedOver > this.tracks.length &&
      now - askedAt > 1000 * Math.max(MIN_IDLE_SECONDS, IDLE_SEGMENTS * (next?.seconds ?? 0));
    const tracks = this.tracks.filter((other) => !isReplaced(other) && !hasStopped(other));
    if (tracks.length === MAX_OBJECTS_PER_NEED) {
      tracks.splice(tracks.indexOf(tracks.reduce((a, b) => (b.passedOver > a.passedOver ? b : a))), 1);
    }
    tracks.splice(place < 0 ? tracks.length : place, 0, justAsked(track, now));
    this.tracks = tracks;
  }

  /** Runs `step`, and gives a function that undoes its move of a track, unless a later request has moved it on. */
  undoable(step: () => void): () => void {
    const { tracks: before } = this;
    step();
    const moved = this.tracks.find((track) => !before.includes(track));
    const replaced = before.filter((track) => !this.tracks.includes(track));
    return () => {
      if (!moved) return;
      moved.undoneTo = replaced;
      this.tracks = this.tracks.flatMap(standing);
    };
  }

  replaceTracks(tracks: Track[], now: number): void {
    this.tracks = tracks.map((track) => justAsked(track, now));
  }
}

/** A resource as the client will ask for it. */
export function withQuery<T extends Resource>(resource: T, addedQuery: string): T {
  if (!addedQuery || !resource.url || resource.url.includes('?')) return resource;
  return { ...resource, url: resource.url + addedQuery };
}

/** Requests that overlap can be undone in any order. */
function standing(track: HeldTrack): HeldTrack[] {
  return track.undoneTo?.flatMap(standing) ?? [track];
}

function justAsked(track: Track, now: number): HeldTrack {
  return { ...track, askedAt: now, passedOver: 0, suspended: false, undoneTo: undefined };
}

function sharePlace(track: Track, other: Track): boolean {
  return track.stream === other.stream && track.kind === other.kind && other.adoptedBytes === undefined;
}
