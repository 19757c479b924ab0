import { NONE } from '../common/ids.js';
import { RecentIds } from '../common/recent-ids.js';
import type { Need } from '../predictors/prefetcher.js';
import type { ObjectReference, StreamNeed } from '../protocol/messages.js';
import { objectKey } from '../protocol/object-key.js';

const MAX_CLIENTS = 200_000;
/** A player with a full buffer can be silent this long and still be playing. */
const SILENCE_SECONDS = 60;
const NEVER = Number.NEGATIVE_INFINITY;

/** A need as agents know it; policies see its objects as one. */
export interface LiveNeed extends Need {
  /** The client as its agent named it, for the next agent to know it by. Held in memory only. */
  owner: string;
  objects: ObjectReference[];
  /** After this, the client is taken to have stopped playing. */
  expiresAt: number;
  /** The edges ordered to fetch it. */
  pushedTo: number[];
}

export function liveNeed(owner: string, { objects, interval }: StreamNeed, time: number): LiveNeed {
  return {
    owner,
    object: objectKey(objects.map(({ url, range }) => `${url} ${range ?? ''}`).join('\n')),
    size: objects.reduce((sum, { bytes }) => sum + bytes, 0),
    interval,
    realTime: objects[0].realTime,
    objects,
    expiresAt: time + Math.max(SILENCE_SECONDS, 3 * interval),
    pushedTo: [],
  };
}

export interface Client {
  readonly id: number;
  readonly pseudonym: string;
  need?: LiveNeed;
  /** The time of its latest stored event. */
  seenAt: number;
  /** The place in that event; undefined where it is not known. */
  seenPlace: string | null | undefined;
  /** The edge that took its latest request, and when. */
  requestEdge: number;
  requestAt: number;
  /** When the network last said that it had left. */
  leftAt: number;
}

/** The clients most recently heard of, under dense ids. */
export class Clients {
  private readonly byId: (Client | undefined)[] = [];
  private readonly ids: RecentIds;

  constructor(forget: (id: number) => void) {
    this.ids = new RecentIds(MAX_CLIENTS, (id) => {
      forget(id);
      this.byId[id] = undefined;
    });
  }

  at(id: number): Client {
    return this.byId[id] as Client;
  }

  find(pseudonym: string): Client | undefined {
    return this.byId[this.ids.find(pseudonym)];
  }

  named(pseudonym: string): Client {
    const id = this.ids.idOf(pseudonym);
    this.byId[id] ??= {
      id,
      pseudonym,
      seenAt: NEVER,
      seenPlace: undefined,
      requestEdge: NONE,
      requestAt: NEVER,
      leftAt: NEVER,
    };
    return this.byId[id];
  }

  forget(pseudonym: string): void {
    this.ids.delete(pseudonym);
  }

  forgetSeenBefore(time: number): void {
    for (const client of this.byId) if (client && client.seenAt < time) this.forget(client.pseudonym);
  }

  save(): [string, number][] {
    return this.ids.save();
  }

  restore(entries: readonly [string, number][]): void {
    this.ids.restore(entries);
    for (const [pseudonym] of entries) this.named(pseudonym);
  }
}
