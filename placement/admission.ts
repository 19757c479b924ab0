import type { Random } from '../common/random.js';
import { definer } from '../common/registry.js';
import type { Friends } from '../traces/generators/friends.js';
import type { NetworkView, PlacementControl } from './network-view.js';

/** An object on its way back along the route its request took. Valid only during the call that receives it. */
export interface Answer {
  readonly object: number;
  readonly size: number;
  readonly realTime: boolean;
  /** The step of the route at which it was served. Step 0 is the client's edge. */
  readonly servedAt: number;
  readonly fromOrigin: boolean;
  /** It was not served from a store: it waited at `servedAt` for another request's answer. */
  readonly merged: boolean;
  nodeAt(step: number): number;
}

/** Decides which caches keep a passing object. One instance serves every node in the view. */
export interface Admission {
  lookedUp?(node: number, object: number, hit: boolean): void;
  /** An answer sets out. Not called where a node fetches for itself, as a live agent does. */
  served?(answer: Answer): void;
  /** Asked for each step below `servedAt`, from the top down. */
  admits(answer: Answer, step: number): boolean;
  /** These two tell of every change to a regular part, whatever its cause. */
  stored?(node: number, object: number, size: number): void;
  dropped?(node: number, object: number): void;
  published?(user: number, object: number, size: number): void;
}

/** The users of a social workload. */
export interface Society {
  friends: Friends;
  /** Where a user is now. */
  nodeOf(user: number): number;
}

export interface AdmissionContext {
  view: NetworkView;
  control: PlacementControl;
  random: Random;
  society?: Society;
}

export const defineAdmission = definer<Admission, AdmissionContext>();
