import type { Transfer } from './transfer.js';

/** Moves transfers through the network. */
export interface Carrier {
  /** When `step` is next due; Infinity if nothing is under way. */
  readonly nextTime: number;
  step(): void;
  send(transfer: Transfer, now: number): void;
  /** Sends a push as a branch of whatever fetch of the same object the edge `via` has under way. */
  branch(transfer: Transfer, via: number, now: number): void;
  awaits(node: number, object: number): boolean;
  /** Prefetches under way to a node. */
  prefetchesTo(node: number): number;
}
