import type { SkippedRows } from './mobility-trace.js';

/** A sequence of requests as parallel columns, in file order. */
export interface RequestTrace {
  /** Dense ids from 0 to `objectCount - 1`, in order of first appearance. */
  objects: Int32Array;
  objectCount: number;
  /** Bytes, by object (the size at its first request), where the trace has sizes. */
  sizes?: Float64Array;
  /** Seconds, by request, where the trace has times. */
  times?: Float64Array;
  skipped: SkippedRows[];
  format: string;
}
