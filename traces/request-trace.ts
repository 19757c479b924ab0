import type { SkippedRows } from './mobility-trace.js';

/** A sequence of requests as parallel columns. Text logs with times are in time order, all others in file order. */
export interface RequestTrace {
  /** Dense ids from 0 to `objectCount - 1`, in order of first appearance. */
  objects: Int32Array;
  objectCount: number;
  /** By object: its URL, path or id, where the log has a field for one. */
  objectNames?: string[];
  /** Bytes, by object, where the trace has sizes; 0 for an object whose size no row gives. */
  sizes?: Float64Array;
  /** By request, where some row gives less than its object's size: the bytes of that row, or 0. */
  loggedSizes?: Float64Array;
  /** Seconds, by request, where the trace has times. */
  times?: Float64Array;
  /** Whether `times` count from 1970. */
  wallClock?: boolean;
  /** Whether times with no offset were read as UTC, for want of a zone. */
  assumesUtc?: boolean;
  /** By request, where the log names clients: indexes into `clientNames`, or NONE for a row that names none. */
  clients?: Int32Array;
  clientNames?: string[];
  skipped: SkippedRows[];
  /** What is suspicious about the input, and what was done about it. */
  warnings?: string[];
  /** How the files were understood: their encoding, columns, times and so on. */
  detected?: Record<string, string>;
  format: string;
}
