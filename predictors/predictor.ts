import { definer } from '../common/registry.js';
import type { AccessPoint } from '../traces/mobility-trace.js';
import type { Motion } from '../traces/trace-cursor.js';

export const MAX_PREDICTIONS = 32;

/** Next edges, likeliest first. Reused between calls, so that predicting allocates nothing. */
export class Prediction {
  count = 0;
  readonly edges: Int32Array;
  readonly probabilities: Float64Array;

  constructor(private readonly limit = MAX_PREDICTIONS) {
    this.edges = new Int32Array(limit);
    this.probabilities = new Float64Array(limit);
  }

  clear(): void {
    this.count = 0;
  }

  /** Keeps the best up to the limit; among equals, the one added first stays ahead. */
  add(edge: number, probability: number): void {
    const { edges, probabilities } = this;
    if (this.count === this.limit && probability <= probabilities[this.count - 1]) return;
    let place = this.count < this.limit ? this.count++ : this.count - 1;
    for (; place > 0 && probabilities[place - 1] < probability; place--) {
      edges[place] = edges[place - 1];
      probabilities[place] = probabilities[place - 1];
    }
    edges[place] = edge;
    probabilities[place] = probability;
  }

  /** From 0; Infinity for an edge that was not predicted. */
  rankOf(edge: number): number {
    for (let rank = 0; rank < this.count; rank++) if (this.edges[rank] === edge) return rank;
    return Number.POSITIVE_INFINITY;
  }
}

/** Learns, as handovers happen, where a client goes next. Clients and edges are dense ids; times are seconds. */
export interface Predictor {
  /** A client has appeared without a handover. */
  joined?(client: number, edge: number, time: number): void;
  learn(client: number, from: number, to: number, time: number): void;
  /** Adds to an empty prediction where the client would go if it left `edge` at `time`. Teaches nothing. */
  predict(client: number, edge: number, time: number, prediction: Prediction): void;
  /** Drops all that is known of one client, whose id may then serve another. */
  forget?(client: number): void;
  /** What the context says of the edges has changed. */
  placesChanged?(): void;
}

export interface PredictorContext {
  /** The edges numbered below this exist from the start; those with a position are known before anyone goes there. */
  edgeCount: number;
  /** What the operator knows of an edge. */
  placeOf(edge: number): AccessPoint;
  /** Present only where the trace has the devices' own positions. */
  motionOf?(client: number): Motion | undefined;
}

export const definePredictor = definer<Predictor, PredictorContext>();
