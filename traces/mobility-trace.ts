/** A place on a plane, in metres. */
export interface Point {
  x: number;
  y: number;
}

/** How degrees became metres: a position is its Mercator coordinates, less `origin`, times `scale`. */
export interface Projection {
  origin: Point;
  scale: number;
}

export interface AccessPoint {
  name: string;
  position?: Point;
  /** Set where the position was given in degrees. */
  projection?: Projection;
  floor?: number;
  /** The building or other group, from the access-point list or else from the name (`Bldg11AP21` is in `Bldg11`). */
  group?: string;
}

/** Rows a reader could not use, by reason. */
export interface SkippedRows {
  reason: string;
  count: number;
  /** The first few, as `file:line`. */
  examples: string[];
}

/** Who was at which access point when: parallel columns in time order, equal times in file order. */
export interface MobilityTrace {
  /** Seconds. With `wallClock`, since 1970; a time written without a zone is taken as UTC, or as `timezone` says. */
  times: Float64Array;
  /** Indexes into `clientNames`. */
  clients: Int32Array;
  /** Indexes into `accessPoints`; NONE where the client disconnects or its track ends. */
  places: Int32Array;
  /** The device's own position at each row, where the trace has one. */
  positions?: { x: Float64Array; y: Float64Array };
  clientNames: string[];
  /** Only those that occur in `places`. */
  accessPoints: AccessPoint[];
  /**
   * Places that an operator would know of, though nobody goes there: the rest of the access-point list, or the
   * cells around the visited ones. Leaving them out would tell a predictor where clients will never go.
   */
  unvisited?: AccessPoint[];
  /** Rows read from the input: rows that mark the end of a track or continue an interval are not among them. */
  events: number;
  skipped: SkippedRows[];
  /** What is suspicious about the input, and what was done about it. */
  warnings?: string[];
  /** How the files were understood: their encoding, columns, times and so on. */
  detected?: Record<string, string>;
  /** Whether times tell the time of day. */
  wallClock: boolean;
  /** Whether times with no offset were read as UTC, for want of a zone. */
  assumesUtc?: boolean;
  /** Made by a generator; must be said wherever results show. */
  synthetic: boolean;
  /** The name of the format or generator. */
  format: string;
}
