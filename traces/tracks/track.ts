import type { MobilityTrace, Projection } from '../mobility-trace.js';

/** What is known about tracks that were read or generated together. */
export interface Provenance extends Pick<MobilityTrace, 'skipped' | 'wallClock' | 'synthetic' | 'format'> {
  /** Set where positions were given in degrees. */
  projection?: Projection;
}

/** One client's positions in metres, as parallel columns in time order. */
export interface Track {
  name: string;
  times: Float64Array;
  x: Float64Array;
  y: Float64Array;
  provenance?: Provenance;
}
