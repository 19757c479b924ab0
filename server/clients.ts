import { Names, NONE } from '../common/ids.js';
import type { Need } from '../predictors/prefetcher.js';
import type { ObjectReference } from '../protocol/messages.js';

export const MAX_CLIENTS = 200_000;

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
  private readonly names = new Names();
  private readonly byId: Client[] = [];
  private readonly stalestFirst = new Set<Client>();

  constructor(
    private readonly forget: (client: Client) => void,
    private readonly limit = MAX_CLIENTS,
  ) {}

  at(id: number): Client {
    return this.byId[id];
  }

  named(pseudonym: string): Client {
    let id = this.names.find(pseudonym);
    if (id === NONE) {
      if (this.names.size === this.limit) this.dropStalest();
      id = this.names.idOf(pseudonym);
      const never = Number.NEGATIVE_INFINITY;
      this.byId[id] = { id, pseudonym, seenAt: never, loggedAt: never, formerEdge: NONE, movedAt: never };
    }
    const client = this.byId[id];
    this.stalestFirst.delete(client);
    this.stalestFirst.add(client);
    return client;
  }

  private dropStalest(): void {
    const [client] = this.stalestFirst;
    this.forget(client);
    this.stalestFirst.delete(client);
    this.names.release(client.id);
  }
}
