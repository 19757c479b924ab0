import { NONE } from '../common/ids.js';
import { RecentIds } from '../common/recent-ids.js';
import type { Need } from '../predictors/prefetcher.js';
import type { ObjectReference } from '../protocol/messages.js';

const MAX_CLIENTS = 200_000;

/** A need as agents know it; policies see its objects as one. */
export interface LiveNeed extends Need {
  /** The client as its agent named it, for the next agent to know it by. Held in memory only. */
  owner: string;
  objects: ObjectReference[];
  /** After this, the client is taken to have stopped playing. */
  expiresAt: number;
}

export interface Client {
  readonly id: number;
  readonly pseudonym: string;
  need?: LiveNeed;
  /** The time of its latest event, and of the latest that was written to the log. */
  seenAt: number;
  loggedAt: number;
  /** The edge it last left, and the real time in milliseconds at which it did. */
  formerEdge: number;
  movedAt: number;
}

/** The clients most recently heard of, under dense ids. */
export class Clients {
  private readonly byId: Client[] = [];
  private readonly ids: RecentIds;

  constructor(forget: (id: number) => void) {
    this.ids = new RecentIds(MAX_CLIENTS, forget);
  }

  at(id: number): Client {
    return this.byId[id];
  }

  named(pseudonym: string): Client {
    const isKnown = this.ids.find(pseudonym) !== NONE;
    const [id, never] = [this.ids.idOf(pseudonym), Number.NEGATIVE_INFINITY];
    if (!isKnown) this.byId[id] = { id, pseudonym, seenAt: never, loggedAt: never, formerEdge: NONE, movedAt: never };
    return this.byId[id];
  }
}
