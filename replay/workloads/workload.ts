import { definer } from '../../common/registry.js';
import type { Activity } from '../../traces/generators/activities.js';
import type { Friends } from '../../traces/generators/friends.js';
import type { Timelines } from '../../traces/generators/timelines.js';
import type { MobilityTrace } from '../../traces/mobility-trace.js';
import type { RequestTrace } from '../../traces/request-trace.js';
import type { Stream, StreamHost } from '../clients/stream.js';

/** Requests that belong to no stream. The fields describe the one last drawn. */
export interface RequestSource {
  /** Infinity for as long as the mobility trace lasts. */
  readonly count: number;
  /** Whether `place` picks among all edges or among the clients present. */
  readonly from: 'edges' | 'clients';
  readonly object: number;
  readonly size: number;
  /** Uniform in [0, 1). */
  readonly place: number;
  /** The mobility trace's client that makes it, where one is known; `place` serves until that client has appeared. */
  readonly client?: number;
  /** Seconds until the next request. */
  wait(clientsPresent: number): number;
  draw(): void;
}

/** Users who publish, and who ask for what their friends have published. It serves one run. */
export interface SocialTraffic {
  friends: Friends;
  activities(): Activity[];
  timelines: Timelines;
  sizeOf(object: number): number;
  /** By object: the node at which it was first published. The run fills this in. */
  homes: Map<number, number>;
}

export interface Workload {
  social?: SocialTraffic;
  /** Each call starts the same sequence afresh. */
  requests?(): RequestSource;
  /** Undefined for a client that plays nothing. */
  streamFor?(client: number, host: StreamHost): Stream | undefined;
  /** Objects 1 to this are numbered by popularity. */
  rankedObjects?: number;
  /** Where streams are segmented: the size of one segment. */
  segmentBytes?: number;
  /** Assumptions to state beside the results. */
  notes?: string[];
  /** What suggests that the input was misread. */
  warnings?: string[];
  /** The node behind which an object's origin stands; the gateway by default. */
  homeOf?(object: number): number;
}

export interface WorkloadContext {
  seed: number;
  edgeCount: number;
  segmentSeconds: number;
  /** Bytes, for objects whose size nothing else gives. */
  objectSize: number;
  /** The first and last event of the mobility trace, if there is one. */
  span?: { start: number; end: number };
  requestTrace?: RequestTrace;
  friends?: Friends;
  mobilityTrace?: MobilityTrace;
  /** Seconds after its last event at which a client counts as gone. */
  gap?: number;
}

export const defineWorkload = definer<Workload, WorkloadContext>();
