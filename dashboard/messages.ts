// What passes between the server and the page. The page bundles this file, so it imports nothing but types.
import type { HandoverNews } from '../server/activity.js';
import type { Statistics } from '../server/statistics.js';
import type { AccessPoint, Projection, SkippedRows } from '../traces/mobility-trace.js';

export const DASHBOARD_NAMESPACE = '/dashboard';

/** docs/dashboard.md lists them. */
export const DASHBOARD_LIMITS = {
  browsers: 100,
  updateMilliseconds: 200,
  /** Updates that a browser may owe an answer for; further ones are dropped. */
  unanswered: 3,
  /** In one update: handovers to draw, and apart from them pushes. */
  marks: 80,
  rows: 50,
  /** The latest handovers that a new filter is tried on. */
  searched: 2000,
  /** One a second. */
  points: 600,
  replays: 2,
  uploadBytes: 64e6,
  uploadFiles: 200,
};

export type Outcome = 'seamless' | 'cold' | 'idle';

export function outcomeOf(seamless: boolean | null | undefined): Outcome {
  return seamless ? 'seamless' : seamless === false ? 'cold' : 'idle';
}

/** `absent` has never had an agent; `offline` has lost its own. */
export type EdgeState = 'ready' | 'congested' | 'offline' | 'absent';

export type Place = Omit<AccessPoint, 'projection'>;

/** Everywhere else, an edge is its index in this list. */
export interface SiteMap {
  edges: Place[];
  /** Those that stand apart from the edge that serves them. */
  accessPoints: { x: number; y: number; edge: number }[];
  projection?: Projection;
}

export type Link = [from: number, to: number, share: number];

/** A sample of what has just happened, to be drawn. */
export interface Marks {
  moves: [from: number, to: number, outcome: Outcome][];
  pushes: [from: number, to: number][];
}

/** The headline figures over a short time; null where nothing happened to measure them by. */
export interface Point {
  time: number;
  seamless: number | null;
  overhead: number | null;
  hitRatio: number | null;
  savedBytesPerSecond: number | null;
  delayMs: number | null;
  top1: number | null;
}

export interface Status {
  time: number;
  statistics: Statistics;
  states: EdgeState[];
  /** Present at each edge. */
  clients: number[];
}

export interface Filter {
  /** Part of an edge's name or of a client's pseudonym. */
  text: string;
  outcome: Outcome | 'all';
}

/** Each part comes only when there is news of it. */
export interface Update {
  site?: SiteMap;
  links?: Link[];
  status?: Status;
  points?: Point[];
  marks?: Marks;
  /** Newest first. With `replacesRows` they are the whole list. */
  rows?: HandoverNews[];
  replacesRows?: boolean;
  /** Updates that this browser was too slow for, since the last that it was sent. */
  dropped?: number;
}

export interface Backdrop {
  tiles?: { template: string; credit: string };
  /** In the metres of the access-point list. */
  floorPlan?: { left: number; bottom: number; right: number; top: number };
}

export interface Welcome {
  role: 'admin' | 'viewer';
  /** Shown above every live view. */
  notice?: string;
  backdrop: Backdrop;
  traces: string[];
  strategies: { name: string; summary: string }[];
}

export const REPLAY_WORKLOADS = ['roaming', 'campus'] as const;

/** What a page may say of its uploads, as the flags of the same names do. None of them is a path. */
export const UPLOAD_HINTS = ['columns', 'apsColumns', 'timeFormat', 'timezone', 'format'] as const;

export type UploadHint = (typeof UPLOAD_HINTS)[number];

export interface ReplayRequest {
  /** One of `Welcome.traces`; without it, the files uploaded. */
  trace?: string;
  grid?: number;
  hints?: Partial<Record<UploadHint, string>>;
  workload: (typeof REPLAY_WORKLOADS)[number];
  strategies: [string, string];
}

export interface UploadPiece {
  kind: 'trace' | 'aps';
  /** Some formats name a client or an access point after the file. The server chooses the folder. */
  name: string;
  bytes: Uint8Array | ArrayBuffer;
}

export interface ReplayOpening {
  site: SiteMap;
  strategies: string[];
  start: number;
  end: number;
  wallClock: boolean;
  synthetic: boolean;
  clients: number;
  handovers: number;
  skippedRows: SkippedRows[];
  notes: string[];
  warnings: string[];
}

export interface ReplayFigures {
  requests: number;
  handovers: number;
  streamingHandovers: number;
  seamlessRatio: number;
  overhead: number;
  hitRatio: number;
  savedBytes: number;
  delayMs: number;
}

export interface ReplayFrame {
  time: number;
  finished: boolean;
  clients: number[];
  links?: Link[];
  sides: { figures: ReplayFigures; marks: Marks }[];
}

export type Answer<Value> = { value: Value } | { error: string };

export interface ServerEvents {
  welcome(welcome: Welcome): void;
  update(update: Update, taken: () => void): void;
}

export interface PageEvents {
  filter(filter: Filter): void;
  replayUpload(piece: UploadPiece, answer: (answer: Answer<null>) => void): void;
  replayStart(request: ReplayRequest, answer: (answer: Answer<ReplayOpening>) => void): void;
  /** Plays up to so many seconds of the trace. The page sets the pace, so frames never pile up. */
  replayStep(seconds: number, answer: (answer: Answer<ReplayFrame>) => void): void;
  replayEnd(answer: () => void): void;
}
