import type { PresenceListener } from '../traces/presence.js';
import type { DepartureModel } from './departure-model.js';
import type { Predictor, PredictorContext } from './predictor.js';

/** What a streaming client would need at once if it moved now. */
export interface Need {
  /** The stream's next segment; where that cannot be known, the object being fetched now. */
  readonly object: number;
  /** Bytes; an estimate in a live deployment. */
  readonly size: number;
  /** Seconds until the stream moves on. */
  readonly interval: number;
  /** Live content, which other clients may be watching too. */
  readonly realTime: boolean;
}

/** All that a prefetcher may see. */
export interface PrefetchView {
  needOf(client: number): Need | undefined;
  /** Whether devices announce their handovers, through `Prefetcher.warned`. Real Wi-Fi does not. */
  readonly hasWarnings: boolean;
  /** Totals over all edges, a little behind what has been ordered. */
  traffic(): { readonly prefetchBytes: number; readonly deliveredBytes: number };
  /** Whether transfers are queueing on an edge's link. */
  isCongested(edge: number): boolean;
}

/** All that a prefetcher may do. Orders for what an edge already holds or awaits cost nothing. */
export interface PrefetchControl {
  /** Copies what a client needs to another edge. However many copies are made, it leaves the origin once. */
  push(client: number, target: number): void;
  /** Has the edge a client has just reached fetch what it needs. */
  fetchOnArrival(client: number): void;
  /** Drops a pushed copy, unless a client has used it. */
  withdraw(object: number, edge: number): void;
  /** Sizes the mobile part of an edge's store, which goes by whichever unit its capacity has. */
  reserve(edge: number, objects: number, bytes: number): void;
}

/** Trace time, for the oracle alone. */
export interface Future {
  /** The longest absence after which turning up elsewhere is still a handover. */
  readonly gap: number;
  /** Calls `visit` with the destination of each handover of the client from now until `time`. */
  handoversUntil(client: number, time: number, visit: (edge: number) => void): void;
}

export interface PrefetchContext extends PredictorContext {
  view: PrefetchView;
  control: PrefetchControl;
  /** Gives the future, where the driver has one; throws where it has none. */
  foresee(): Future;
}

/** Decides which edges to warm. Replay and server tell it the same things in the same order. */
export interface Prefetcher extends Partial<PresenceListener> {
  /** Its models, for a driver to score, show and save. */
  readonly where?: Predictor;
  readonly when?: DepartureModel;
  /** The overhead that it keeps within. */
  readonly overhead?: number;
  /** Present where that overhead is a budget, which an operator may change. */
  setBudget?(overhead: number): void;
  /** A client has made a request on its stream, so its need has changed. */
  advanced?(client: number, edge: number, time: number): void;
  /** A device announces that it is about to leave. */
  warned?(client: number, edge: number, time: number): void;
  forget?(client: number): void;
}
