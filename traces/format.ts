import type { SkipCounter } from './input/faults.js';
import type { Source } from './input/source.js';
import type { RequestLog } from './request-log.js';
import type { Aliases } from './wifi/aliases.js';
import type { WifiEvent } from './wifi/wifi-event.js';

/** Who was at which access point, in file order. */
export interface Associations {
  type: 'associations';
  times: Float64Array;
  /** Indexes into `clientNames`. */
  clients: Int32Array;
  /** Indexes into `placeNames`, NONE for a disconnection, or `leaving(index)` for one from that very place. */
  places: Int32Array;
  /** Where rows are intervals: when each ends, or NaN. */
  ends?: Float64Array;
  /** Set where the ends come from durations that might look back instead: the rows whose status says that it is over. */
  endedRows?: number[];
  /** The strength of the signal, or NaN. */
  signals?: Float32Array;
  /** Whether the rows are known to be polls. */
  polled?: boolean;
  /** Whether they have been through the filter of Wi-Fi events, and so have their aliases. */
  filtered?: boolean;
  clientNames: string[];
  placeNames: string[];
  wallClock?: boolean;
}

/** What Wi-Fi equipment logged, in file order and not yet filtered. */
export interface WifiLog {
  type: 'wifi-log';
  events: WifiEvent[];
}

/** Who was where, in file order. */
export interface Fixes {
  type: 'fixes';
  times: Float64Array;
  /** Indexes into `clientNames`. */
  clients: Int32Array;
  /** The empty name stands for the client that the file as a whole is about. */
  clientNames: string[];
  x: Float64Array;
  y: Float64Array;
  /** Whether x and y are longitude and latitude. */
  degrees: boolean;
  wallClock?: boolean;
  /** Set where the fixes were worked out from fewer rows. */
  rowsRead?: number;
}

export interface ListedAccessPoint {
  name: string;
  line?: number;
  position?: readonly [x: number, y: number];
  floor?: number;
  group?: string;
}

export interface AccessPointList {
  entries: ListedAccessPoint[];
  /** Whether positions are longitude and latitude. */
  degrees: boolean;
}

/** How a file of each kind is read. */
interface Readers {
  mobility(skips: SkipCounter, aliases: Aliases): Promise<Associations | Fixes | WifiLog>;
  'access-points'(): Promise<AccessPointList>;
  requests(skips: SkipCounter, log: RequestLog): Promise<void>;
}

export type FormatKind = keyof Readers;

export interface Format<Kind extends FormatKind> {
  name: string;
  kind: Kind;
  summary: string;
  /** The way to read `source`, if it is in this format. */
  recognise(source: Source): Readers[Kind] | undefined | Promise<Readers[Kind] | undefined>;
}

/** A file's format, with the way to read it. */
export type Recognised<Kind extends FormatKind = FormatKind> = {
  [K in Kind]: { name: string; kind: K; read: Readers[K] };
}[Kind];
