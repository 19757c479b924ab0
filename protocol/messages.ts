import { z } from 'zod';

/** Agent and server must agree on this; it rises when a message changes in a way the other side cannot ignore. */
export const PROTOCOL_VERSION = 1;
export const AGENT_NAMESPACE = '/agents';
export const MAX_MESSAGE_BYTES = 4_000_000;
/** From one agent; past it the server closes the connection, and the agent sends again later. */
export const MAX_BATCHES_PER_SECOND = 5000;
export const MAX_REPORTS_PER_BATCH = 200;
export const MAX_OBJECTS_PER_NEED = 8;
export const MAX_NEARBY_PEERS = 16;
export const MAX_NAME_LENGTH = 256;
export const MAX_URL_LENGTH = 8192;

export const nameSchema = z.string().min(1).max(MAX_NAME_LENGTH);
const url = z.string().min(1).max(MAX_URL_LENGTH);
const amount = z.number().nonnegative();

const objectReference = z.object({
  /** Absolute, on one of the agents' listed origins; an agent checks that before it fetches. */
  url,
  /** First and last byte, where only part of the file is meant. */
  range: z.tuple([amount, amount]).optional(),
  /** The known or estimated size. */
  bytes: amount,
  realTime: z.boolean(),
  /** The manifests that name it, outermost first, so that an agent that never saw them can follow the stream. */
  manifests: z.array(url).max(4).optional(),
});

const need = z.object({
  /** The next segment of each track the client plays, the main track first. */
  objects: z.array(objectReference).min(1).max(MAX_OBJECTS_PER_NEED),
  /** Seconds of media in the main track's segment. */
  interval: z.number().positive().max(3600),
});

/** Sent as a request begins, so that prefetch need not wait for its answer. */
const requestReport = z.object({
  client: nameSchema,
  /** Where the request came from, and that address's MAC if the agent's neighbour table has it. */
  address: nameSchema.optional(),
  mac: nameSchema.optional(),
  /** Seconds since the request, as the batch is sent; so the two clocks need not agree. */
  age: amount.optional(),
  /** Whether the edge held the object as the request came. */
  held: z.boolean(),
  /** Set on a request for a stream's segment: what the client needs after it, or null where the stream ends. */
  next: need.nullable().optional(),
});

/** Counted from the agent's start, so that a repeated or lost batch miscounts nothing. */
const edgeTotals = z.object({
  requests: amount,
  hits: amount,
  deliveredBytes: amount,
  originBytes: amount,
  peerBytes: amount,
  pushedBytes: amount,
  pushedUsedBytes: amount,
  readAheadBytes: amount,
  readAheadUsedBytes: amount,
  /** First requests of streaming clients after a handover, and the milliseconds they took in all. */
  firstRequests: amount.default(0),
  firstRequestMilliseconds: amount.default(0),
});

/** How often an on-demand object was asked for since the last batch. It says nothing of who asked. */
const demandReport = z.object({ url, bytes: amount, count: z.int().positive() });

/** From a hostapd beside the agent. */
const stationReport = z.object({
  kind: z.enum(['connect', 'alive', 'disconnect']),
  client: nameSchema,
  radio: nameSchema.optional(),
  /** For `alive`: seconds since the association. */
  connectedFor: amount.optional(),
  age: amount.optional(),
});

export const reportBatchSchema = z.object({
  /** Rises through a run. A batch is sent again until it is acknowledged, and the server takes each number once. */
  sequence: z.int().positive().optional(),
  stations: z.array(stationReport).max(MAX_REPORTS_PER_BATCH).optional(),
  requests: z.array(requestReport).max(MAX_REPORTS_PER_BATCH),
  /** Needs that changed without a request: once the manifests of a client that has arrived were read, say. */
  needs: z
    .array(requestReport.pick({ client: true, address: true, mac: true }).extend({ next: need.nullable() }))
    .max(MAX_REPORTS_PER_BATCH)
    .optional(),
  /** Sent only once the server has asked, with `monitor`. */
  demand: z.array(demandReport).max(MAX_REPORTS_PER_BATCH).optional(),
  totals: edgeTotals,
  /** Whether clients' own requests are queueing for the uplink, so that prefetch should keep off it. */
  congested: z.boolean(),
});

/** The agent's socket.io `auth` payload. */
export const helloSchema = z.object({
  protocol: z.number(),
  token: z.string().max(1024).optional(),
  edge: nameSchema,
  /** New at each start of the agent: tells the server that the totals begin again. */
  run: nameSchema,
  /** Where other agents reach this one. */
  peerUrl: z.url({ protocol: /^https?$/ }).max(MAX_URL_LENGTH),
  /** The bytes that its regular part is sure to hold while nothing is reserved. */
  capacity: amount.optional(),
});

export const welcomeSchema = z.object({
  /** Shared by all agents of one server; proves to one that a request comes from another. */
  peerKey: z.string().min(16).max(1024),
  /** Whether to report demand, which only a server that manages placement needs. */
  monitor: z.boolean().optional(),
});

export const prefetchOrderSchema = z.object({
  kind: z.enum(['push', 'arrival']),
  objects: need.shape.objects,
  /** The agent to take the copies from. What that one lacks it fetches, and keeps as read-ahead. */
  source: url.optional(),
});

export const objectListSchema = need.shape.objects;
export const arrivalSchema = z.object({ client: nameSchema, need });
export const reserveOrderSchema = z.object({ bytes: amount });

/** What an agent goes by while the server is away: the agents to keep warm, likeliest first, and within what overhead. */
export const standbyOrderSchema = z.object({ peers: z.array(url).max(8), budget: amount });

/** The agents that may be asked for an object before the origin, nearest first. With none, every miss goes there. */
export const nearbyOrderSchema = z.object({ peers: z.array(z.object({ url, hops: amount })).max(MAX_NEARBY_PEERS) });

/**
 * Drops objects from the regular part, then fetches others into it in this order, past admission, as prefetch.
 * A full `place` list says that the same order goes on in the next message.
 */
export const placementOrderSchema = z.object({
  remove: z.array(url).max(MAX_REPORTS_PER_BATCH),
  place: z.array(url).max(MAX_REPORTS_PER_BATCH),
});

const storePart = z.object({ objects: amount, bytes: amount, capacity: amount });

/** An agent's state at one moment. */
export const edgeDetailSchema = z.object({
  uptimeSeconds: amount,
  residentBytes: amount,
  disk: z.enum(['none', 'working', 'failed']),
  regular: storePart,
  mobile: storePart,
  /** The most requested of those held, most first. */
  topObjects: z.array(z.object({ url, bytes: amount, hits: amount })).max(20),
});

export const purgeOrderSchema = z.union([z.strictObject({ url }), z.strictObject({ prefix: url })]);

/** Paths or URLs to fetch into the regular part, past admission. A manifest stands for all that it names. */
export const preloadOrderSchema = z.object({
  urls: z.array(url).min(1).max(1000),
  /** Of a manifest's renditions: all, or of each kind only the one with the highest or lowest bit rate. */
  renditions: z.enum(['all', 'highest', 'lowest']),
  /** The agent gives up after this. */
  seconds: amount,
});

/** `objects` and `bytes` are what the edge holds of the order when it is done. */
export const preloadResultSchema = z.object({
  objects: amount,
  bytes: amount,
  failed: amount,
  /** The cause of the first failure. */
  problem: z.string().max(500).optional(),
});

export type StationReport = z.infer<typeof stationReport>;
export type StandbyOrder = z.infer<typeof standbyOrderSchema>;
export type DemandReport = z.infer<typeof demandReport>;
export type NearbyOrder = z.infer<typeof nearbyOrderSchema>;
export type PlacementOrder = z.infer<typeof placementOrderSchema>;
export type EdgeDetail = z.infer<typeof edgeDetailSchema>;
export type PurgeOrder = z.infer<typeof purgeOrderSchema>;
export type PreloadOrder = z.infer<typeof preloadOrderSchema>;
export type PreloadResult = z.infer<typeof preloadResultSchema>;
export type ObjectReference = z.infer<typeof objectReference>;
export type StreamNeed = z.infer<typeof need>;
export type RequestReport = z.infer<typeof requestReport>;
export type EdgeTotals = z.infer<typeof edgeTotals>;
export type ReportBatch = z.infer<typeof reportBatchSchema>;
export type Hello = z.infer<typeof helloSchema>;
export type Welcome = z.infer<typeof welcomeSchema>;
export type PrefetchOrder = z.infer<typeof prefetchOrderSchema>;
export type Arrival = z.infer<typeof arrivalSchema>;
export type ReserveOrder = z.infer<typeof reserveOrderSchema>;

export interface AgentEvents {
  /** The server calls `stored` once the batch is on disk, or has been refused for good. */
  report(batch: ReportBatch, stored?: () => void): void;
}

export interface ServerEvents {
  welcome(welcome: Welcome): void;
  /**
   * A streaming client has been handed over to this edge. The agent answers, before it acts on any later order,
   * whether it holds all that the client needs.
   */
  arrived(arrival: Arrival, answer: (held: boolean) => void): void;
  prefetch(order: PrefetchOrder): void;
  /** Drops these prefetched copies, unless a client has used them. */
  withdraw(objects: ObjectReference[]): void;
  /** The size the mobile part of the store should have. */
  reserve(order: ReserveOrder): void;
  standby(order: StandbyOrder): void;
  nearby(order: NearbyOrder): void;
  placement(order: PlacementOrder): void;
  inspect(answer: (detail: EdgeDetail) => void): void;
  /** The answer counts the stored responses dropped. */
  purge(order: PurgeOrder, answer: (purged: number) => void): void;
  preload(order: PreloadOrder, answer: (result: PreloadResult) => void): void;
}

export function emptyEdgeTotals(): EdgeTotals {
  return Object.fromEntries(edgeTotals.keyof().options.map((key) => [key, 0])) as EdgeTotals;
}
