import type { LRUCache } from 'lru-cache';
import { boundedMap } from './bounded-map.js';
import { follows, isBefore, type Marks, type Moment, precedes, SenderClocks, withMark } from './sender-clocks.js';
import type { WifiEvent } from './wifi-event.js';

/** One association is logged several times over; events this close to the last one passed on add nothing. */
const REPEAT_SECONDS = 5;
/** Three times the five minutes that hostapd takes to notice that a client has gone. */
const LINGER_SECONDS = 900;
const FORMER_STAYS = 8;

export interface EventFilterOptions {
  /** The receiver's clock, in seconds. Left out for a recording, whose events must come in order of `time`. */
  now?: () => number;
  /** How long a disconnect waits for a connect that shows it to be a roam or a band switch. */
  holdSeconds?: number;
  maxClients?: number;
}

/** A client's time at one access point. */
interface Stay {
  accessPoint: string;
  /** The latest association here. */
  connected: Marks;
  /** The latest sign of the client here. */
  heard: Marks;
  radio?: string;
  session?: string;
  ended?: Moment;
}

interface Track {
  stay: Stay;
  /** Latest first. */
  former: Stay[];
  /** The time of the last event passed on. */
  toldAt: number;
  /** A disconnect from elsewhere, whose connect may still be on its way. */
  unmatched?: { event: WifiEvent; moment: Moment };
}

const differ = (first?: string, second?: string) => first !== undefined && second !== undefined && first !== second;

/**
 * Turns raw events into ones that can be believed; docs/events.md has the rules. What comes out is:
 * `connect` for a client that was absent or elsewhere, `alive`, `disconnect`, and `address`, which alone has
 * addresses. Live, the first three carry the time at which they come out, and `address` the time it happened.
 */
export class EventFilter {
  private readonly clocks = new SenderClocks();
  private readonly tracks: LRUCache<string, Track>;
  /** Disconnects that wait, earliest first. */
  private readonly held = new Map<string, { track: Track; dueAt: number }>();
  private readonly holdSeconds: number;
  private readonly now?: () => number;
  private latest = Number.NEGATIVE_INFINITY;

  constructor({ now, holdSeconds = 10, maxClients = 200_000 }: EventFilterOptions = {}) {
    this.now = now;
    this.holdSeconds = holdSeconds;
    this.tracks = boundedMap(maxClients, (_, client) => this.held.delete(client));
  }

  /** The clean events that `event` gives, after any disconnects that have become due. */
  push(event: WifiEvent): WifiEvent[] {
    this.latest = Math.max(this.latest, this.now?.() ?? event.time);
    const clean = this.release(this.latest);
    const moment = this.clocks.momentOf(Math.min(event.time, this.latest), event.stamp);
    if (event.kind === 'address') clean.push(...addressEvents(event, moment));
    else if (event.kind === 'disconnect') this.disconnected(event, moment);
    else if (event.accessPoint !== undefined) clean.push(...this.seen(event, event.accessPoint, moment));
    return [...clean, ...this.release(this.latest)];
  }

  /** The disconnects whose wait is over. Live, call it about once a second. */
  due(): WifiEvent[] {
    this.latest = Math.max(this.latest, this.now?.() ?? this.latest);
    return this.release(this.latest);
  }

  /** Every disconnect that still waits: for the end of a recording, or a shutdown. */
  drain(): WifiEvent[] {
    return [...this.due(), ...this.release(Number.POSITIVE_INFINITY)];
  }

  forget(client: string): void {
    this.tracks.delete(client);
  }

  private seen(event: WifiEvent, accessPoint: string, moment: Moment): WifiEvent[] {
    const { client, radio, session } = event;
    let track = this.tracks.get(client);
    let kind: 'connect' | 'alive' = 'connect';
    if (track?.stay.accessPoint === accessPoint) {
      const wasPresent = !track.stay.ended || this.held.has(client);
      if (!renew(track.stay, event, moment)) return [];
      if (wasPresent) kind = 'alive';
    } else {
      if (track && !hasMoved(track, event, moment)) return [];
      // A session that a controller carries along began at some other access point.
      const isCarried = session !== undefined && session === track?.stay.session;
      const stay = {
        accessPoint,
        connected: [isCarried ? moment : startOf(event, moment)],
        heard: [moment],
        radio,
        session,
      };
      if (track) {
        const others = track.former.filter((former) => former.accessPoint !== accessPoint);
        track.former = [track.stay, ...others].slice(0, FORMER_STAYS);
        track.stay = stay;
      } else {
        track = { stay, former: [], toldAt: Number.NEGATIVE_INFINITY };
        this.tracks.set(client, track);
      }
    }
    if (!track.stay.ended) this.held.delete(client);

    const clean = addressEvents(event, moment);
    if (kind === 'connect' || this.timeOf(track, moment) - track.toldAt >= REPEAT_SECONDS) {
      clean.push(this.tell(kind, client, track, moment));
    }
    const { unmatched } = track;
    if (unmatched?.event.accessPoint === accessPoint) {
      track.unmatched = undefined;
      if (isBefore(moment, unmatched.moment)) this.disconnected(unmatched.event, unmatched.moment);
    }
    return clean;
  }

  private disconnected(event: WifiEvent, moment: Moment): void {
    const track = this.tracks.get(event.client);
    if (!track) return;
    const { stay } = track;
    if (differ(event.accessPoint, stay.accessPoint)) {
      track.unmatched = { event, moment };
      return;
    }
    if (stay.ended || precedes(moment, stay.heard)) return;
    if (differ(event.radio, stay.radio) || differ(event.session, stay.session)) return;
    stay.ended = moment;
    this.held.set(event.client, { track, dueAt: this.latest + this.holdSeconds });
  }

  private release(time: number): WifiEvent[] {
    const clean: WifiEvent[] = [];
    for (const [client, { track, dueAt }] of this.held) {
      if (dueAt > time) break;
      this.held.delete(client);
      clean.push(this.tell('disconnect', client, track, track.stay.ended as Moment));
    }
    return clean;
  }

  private tell(kind: WifiEvent['kind'], client: string, track: Track, moment: Moment): WifiEvent {
    track.toldAt = this.timeOf(track, moment);
    return { kind, client, accessPoint: track.stay.accessPoint, time: track.toldAt };
  }

  private timeOf(track: Track, moment: Moment): number {
    return this.now ? this.latest : Math.max(moment.time, track.toldAt);
  }
}

function addressEvents({ client, addresses, until, time }: WifiEvent, moment: Moment): WifiEvent[] {
  if (!addresses?.length) return [];
  // A lease that was over when it was reported must not seem to run on from an earlier moment.
  const lease = until === undefined ? {} : { until: until <= time ? moment.time : until };
  return [{ kind: 'address', client, addresses, time: moment.time, ...lease }];
}

/** When the association that an event tells of began, as far as it says. */
function startOf({ age = 0 }: WifiEvent, moment: Moment): Moment {
  return { ...moment, time: moment.time - age, stamp: moment.stamp - age };
}

/** Takes in an event at the access point where the client last was. False if it is out of date. */
function renew(stay: Stay, event: WifiEvent, moment: Moment): boolean {
  const isOtherLink = differ(event.radio, stay.radio) || differ(event.session, stay.session);
  const start = startOf(event, moment);
  const isAssociation =
    event.kind === 'connect' || (isOtherLink && event.age !== undefined && follows(start, stay.connected));
  if (precedes(moment, stay.connected)) return false;
  if (stay.ended) {
    const isRepeat = !isOtherLink && !follows(moment, stay.connected);
    // The old radio can give a client up after the new one has taken it.
    const isOutdated = isAssociation
      ? !isOtherLink && isBefore(moment, stay.ended)
      : isOtherLink || !isBefore(stay.ended, moment);
    if (isRepeat || isOutdated) return false;
    stay.ended = undefined;
  } else if (isOtherLink && !isAssociation) {
    return false;
  }
  if (isAssociation) stay.connected = withMark(stay.connected, start);
  if (isAssociation || !isOtherLink) {
    stay.radio = event.radio ?? stay.radio;
    stay.session = event.session ?? stay.session;
  }
  stay.heard = withMark(stay.heard, moment);
  return true;
}

/** Whether an event at another access point than the client's last shows that it went there. */
function hasMoved({ stay, former }: Track, event: WifiEvent, moment: Moment): boolean {
  if (precedes(moment, stay.connected)) return false;
  const earlier = former.find(({ accessPoint }) => accessPoint === event.accessPoint);
  const isCarried = event.session !== undefined && event.session === stay.session;
  const isEarlierSession = event.session !== undefined && event.session === earlier?.session && !isCarried;

  if (event.kind === 'connect') {
    if (!earlier || differ(event.session, earlier.session)) return true;
    // With no stamp, a Start that is sent again shows only by its session.
    return follows(moment, earlier.connected) && !(isEarlierSession && !event.stamp);
  }
  // Controllers keep one session through a roam, and tell of the roam in an update.
  if (isCarried) return !precedes(moment, stay.heard) && (!earlier || follows(moment, earlier.heard));
  if (stay.ended && moment.time - stay.ended.time > LINGER_SECONDS) return true;
  if (isEarlierSession) return false;
  if (event.age !== undefined) return follows(startOf(event, moment), stay.connected);
  return !earlier || differ(event.session, earlier.session) || moment.time - stay.connected[0].time > LINGER_SECONDS;
}
