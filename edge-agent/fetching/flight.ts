import type { ResponseHead } from '../http/fields.js';
import type { Entry } from '../store/entry.js';
import type { Interest } from '../store/object-store.js';
import type { Ask } from './ask.js';
import { SharedBody } from './shared-body.js';
import type { UpstreamError } from './upstream.js';

/** What to ask the origin. With nothing set, the whole response. */
export interface Plan {
  /** The slice to ask for. */
  slice?: number;
  /** A stored response to validate. */
  validating?: Entry;
  /** The stored response that the slice belongs to. */
  completing?: Entry;
  /** Send the request as it came, and let nobody wait for it: its URL has lately proved unfit for the store. */
  verbatim?: boolean;
  /** Keep the answer out of the store, whatever it is. */
  unstored?: boolean;
}

function signal(): [Promise<void>, () => void] {
  let fire = () => {};
  const fired = new Promise<void>((resolve) => {
    fire = resolve;
  });
  return [fired, fire];
}

/** One GET on its way to the origin or a peer, and all who wait for it. */
export class Flight {
  /** When the peer or origin that answers was asked. The wait for that answer counts as age. */
  sentAt = Date.now();
  readonly body = new SharedBody(true);
  readonly interest: Interest;
  /** Resolves when the head has come, or the fetch has failed without one. */
  readonly answered: Promise<void>;
  /** Resolves when the fetch is over and the policies have had their say. */
  readonly landed: Promise<void>;
  readonly markAnswered: () => void;
  readonly markLanded: () => void;
  head: ResponseHead | undefined;
  error: UpstreamError | undefined;
  /** The stored response that it fills or, with a 304, confirms. Unset where the answer cannot be shared. */
  entry: Entry | undefined;
  /** The piece of `entry` that it fills. */
  index: number | undefined;
  /** Its URL was purged or changed after it set out, so what it brings may be out of date. */
  outdated = false;
  /** Nearby edges are being asked or, once there is a head, one of them had a copy. */
  isBorrowed = false;

  constructor(
    readonly ask: Ask,
    readonly plan: Plan,
  ) {
    this.interest = { clients: 0, demanded: ask.prefetch === undefined, prefetch: ask.prefetch };
    [this.answered, this.markAnswered] = signal();
    [this.landed, this.markLanded] = signal();
  }

  /** Whether it goes to another agent and not to the origin. */
  get isSecondHand(): boolean {
    return this.isBorrowed || this.ask.peer !== undefined;
  }

  /**
   * Whether `ask` may wait for this flight. Peers wait only for the origin, so that two agents can never wait for
   * each other.
   */
  admits(ask: Ask): boolean {
    if (this.outdated || this.plan.unstored || !this.body.isKept) return false;
    return this.head !== undefined || (!this.plan.verbatim && (ask.by !== 'peer' || !this.isSecondHand));
  }

  /**
   * Whether a client must let it land before reading. A prefetch that broke off midway would otherwise take the
   * client's answer with it. A live segment that is still being made is worth that risk.
   */
  get keepsClientsWaiting(): boolean {
    const isBeingMade = this.entry?.record.realTime && this.entry.record.length === undefined;
    return !this.interest.demanded && !isBeingMade;
  }

  /** Notes that an order wants it too, so that it is kept even if admission declines it. */
  alsoWantedBy({ by, prefetch, preload }: Ask): void {
    if (by === 'agent') this.interest.prefetch ??= prefetch;
    this.interest.preload ??= preload;
  }
}
