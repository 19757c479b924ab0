import type { Random } from '../common/random.js';
import { definer } from '../common/registry.js';
import type { NetworkView, PlacementControl } from './network-view.js';

/** An object on its way back along the route its request took. Valid only during the call that receives it. */
export interface Answer {
  readonly object: number;
  readonly size: number;
  readonly realTime: boolean;
  /** The step of the route at which it was served. Step 0 is the client's edge. */
  readonly servedAt: number;
  nodeAt(step: number): number;
}

/** Decides which caches keep a passing object. One instance serves every node in the view. */
export interface Admission {
  lookedUp?(node: number, object: number, hit: boolean): void;
  /** Asked for each step below `servedAt`, from the top down. */
  admits(answer: Answer, step: number): boolean;
}

export interface AdmissionContext {
  view: NetworkView;
  control: PlacementControl;
  random: Random;
}

export const defineAdmission = definer<Admission, AdmissionContext>();
