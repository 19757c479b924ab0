import { withRoomFor } from '../../common/arrays.js';
import { NONE } from '../../common/ids.js';
import { FEATURE_COUNT } from './features.js';

export const MAX_CANDIDATES = 48;

/** The row that stands for every edge that is not a candidate. */
export const ELSEWHERE = 0;

/** The edges that one prediction weighs, each with a row of features. Reused between predictions. */
export class Candidates {
  rows = 1;
  readonly edges = new Int32Array(MAX_CANDIDATES + 1).fill(NONE);
  readonly features = new Float64Array((MAX_CANDIDATES + 1) * FEATURE_COUNT);
  private rowsByEdge = new Uint8Array(64);
  private current = NONE;

  reset(current: number): void {
    for (let row = 1; row < this.rows; row++) this.rowsByEdge[this.edges[row]] = ELSEWHERE;
    this.features.fill(0, 0, this.rows * FEATURE_COUNT);
    this.rows = 1;
    this.current = current;
  }

  rowOf(edge: number): number {
    return edge >= 0 && edge < this.rowsByEdge.length ? this.rowsByEdge[edge] : ELSEWHERE;
  }

  /** Makes an edge a candidate while there is room. */
  nominate(edge: number): void {
    if (edge === NONE || edge === this.current || this.rows > MAX_CANDIDATES || this.rowOf(edge) !== ELSEWHERE) return;
    this.rowsByEdge = withRoomFor(this.rowsByEdge, edge);
    this.rowsByEdge[edge] = this.rows;
    this.edges[this.rows++] = edge;
  }

  /** Does nothing for an edge that is no candidate. */
  add(edge: number, feature: number, value: number): void {
    const row = this.rowOf(edge);
    if (row !== ELSEWHERE) this.features[row * FEATURE_COUNT + feature] += value;
  }

  /** 0 for an edge that is no candidate. */
  get(edge: number, feature: number): number {
    const row = this.rowOf(edge);
    return row === ELSEWHERE ? 0 : this.features[row * FEATURE_COUNT + feature];
  }

  /** Replaces each value of a feature, other than 0, by a function of it. */
  reshape(feature: number, shape: (value: number) => number): void {
    const { features } = this;
    for (let cell = feature; cell < this.rows * FEATURE_COUNT; cell += FEATURE_COUNT) {
      if (features[cell] !== 0) features[cell] = shape(features[cell]);
    }
  }

  set(row: number, feature: number, value: number): void {
    this.features[row * FEATURE_COUNT + feature] = value;
  }
}
