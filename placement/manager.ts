import type { Random } from '../common/random.js';
import { definer } from '../common/registry.js';
import type { PredictorContext } from '../predictors/predictor.js';
import type { Prefetcher } from '../predictors/prefetcher.js';
import type { PresenceListener } from '../traces/presence.js';
import type { NetworkLayout, PlacementControl } from './network-view.js';

/**
 * Decides from time to time what whole caches should hold. It learns what was asked for and where, never by whom.
 * Replay and server tell it the same things in the same order.
 */
export interface Manager extends Partial<PresenceListener> {
  /** Seconds between reviews. */
  readonly period: number;
  /** Clients at an edge have asked so many times for an on-demand object. */
  demanded(edge: number, object: number, size: number, count: number, time: number): void;
  review(time: number): void;
  forget?(client: number): void;
}

export interface ManagerContext extends PredictorContext {
  /** Live, edges come and go: `cacheCount` can grow, and one without an agent has no capacity. */
  view: NetworkLayout;
  control: PlacementControl;
  random: Random;
  /** The prefetcher's models, where it has any. It teaches them; a manager only asks. */
  models: Pick<Prefetcher, 'where' | 'when'>;
}

export const defineManager = definer<Manager, ManagerContext>();
