import { withRoomFor } from '../common/arrays.js';
import { IdHeap } from '../common/id-heap.js';
import { NONE } from '../common/ids.js';

export const DEFAULT_GAP_SECONDS = 3600;

export interface PresenceListener {
  /** A client that was absent is now present, and this is no handover. */
  joined(client: number, edge: number, time: number): void;
  /** Follows `left` if the client had disconnected in between. */
  handedOver(client: number, from: number, to: number, time: number): void;
  /** Another event at the edge where the client already is. */
  stayed?(client: number, edge: number, time: number): void;
  /** The client disconnected, or the gap ran out. */
  left(client: number, edge: number, time: number): void;
}

type SavedPresence = [client: number, edge: number, time: number, isPresent: boolean];

/**
 * The one definition of presence and handover. A handover is a client appearing at another edge than its last,
 * at most `gap` seconds after its previous event. Times must not decrease.
 */
export class Presence {
  private lastEdges = new Int32Array(0);
  private lastTimes = new Float64Array(0);
  private present = new Uint8Array(0);
  private readonly deadlines = new IdHeap();

  constructor(
    private readonly gap: number,
    private readonly listener: PresenceListener,
  ) {}

  get count(): number {
    return this.deadlines.size;
  }

  /** When the gap next runs out for someone; Infinity if nobody is present. */
  get nextDeadline(): number {
    return this.deadlines.lowestPriority;
  }

  /** NONE for a client that is not present. */
  edgeOf(client: number): number {
    return this.present[client] ? this.lastEdges[client] : NONE;
  }

  /** An event of a client at an edge, or with NONE its disconnection. */
  observe(client: number, edge: number, time: number): void {
    // An event at the very end of the gap is still within it.
    while (this.nextDeadline < time) this.expireNext();
    if (edge === NONE) {
      if (!this.present[client]) return;
      this.lastTimes[client] = time;
      this.leave(client, time);
      return;
    }
    const isRecent = client < this.lastTimes.length && time - this.lastTimes[client] <= this.gap;
    const from = isRecent ? this.lastEdges[client] : NONE;
    const wasPresent = this.present[client];
    this.record(client, edge, time, true);
    if (from !== NONE && from !== edge) this.listener.handedOver(client, from, edge, time);
    else if (wasPresent) this.listener.stayed?.(client, edge, time);
    else this.listener.joined(client, edge, time);
  }

  /** Ends the presence of the client whose gap runs out first, at `nextDeadline`. */
  expireNext(): void {
    this.leave(this.deadlines.peek(), this.nextDeadline);
  }

  /** Clears a client, telling nobody, so that its id can serve another. */
  forget(client: number): void {
    if (client >= this.lastEdges.length) return;
    this.lastEdges[client] = NONE;
    this.present[client] = 0;
    this.deadlines.delete(client);
  }

  save(): SavedPresence[] {
    return [...this.lastEdges].flatMap((edge, client): SavedPresence[] =>
      edge === NONE ? [] : [[client, edge, this.lastTimes[client], this.present[client] === 1]],
    );
  }

  restore(saved: readonly SavedPresence[]): void {
    for (const [client, edge, time, isPresent] of saved) this.record(client, edge, time, isPresent);
  }

  private record(client: number, edge: number, time: number, isPresent: boolean): void {
    this.lastEdges = withRoomFor(this.lastEdges, client, NONE);
    this.lastTimes = withRoomFor(this.lastTimes, client);
    this.present = withRoomFor(this.present, client);
    this.lastEdges[client] = edge;
    this.lastTimes[client] = time;
    this.present[client] = Number(isPresent);
    if (isPresent) this.deadlines.set(client, time + this.gap);
  }

  private leave(client: number, time: number): void {
    this.present[client] = 0;
    this.deadlines.delete(client);
    this.listener.left(client, this.lastEdges[client], time);
  }
}
