import { NONE } from '../common/ids.js';
import { ratio } from '../common/quantities.js';
import type { MobilityTrace } from './mobility-trace.js';
import { busiest, countsOf, type Skew, skewOf } from './popularity.js';
import { Presence } from './presence.js';
import type { RequestTrace } from './request-trace.js';

/** How the clients of a trace move among its places. */
export interface MovementProfile {
  /** Seconds from coming to a place to the handover away from it; null without handovers. */
  dwell: { p10: number; median: number; p90: number } | null;
  /** The share of handovers that go straight back to where the one before came from. */
  pingPongShare: number;
}

export function profileMovement({ times, clients, places, clientNames }: MobilityTrace, gap: number): MovementProfile {
  const arrivals = new Float64Array(clientNames.length);
  const origins = new Int32Array(clientNames.length);
  const dwells: number[] = [];
  let returns = 0;
  const presence = new Presence(gap, {
    joined(client, _place, time) {
      arrivals[client] = time;
      origins[client] = NONE;
    },
    handedOver(client, from, to, time) {
      dwells.push(time - arrivals[client]);
      if (to === origins[client]) returns++;
      arrivals[client] = time;
      origins[client] = from;
    },
    left() {},
  });
  for (let row = 0; row < times.length; row++) presence.observe(clients[row], places[row], times[row]);
  const sorted = Float64Array.from(dwells).sort();
  const at = (share: number) => sorted[Math.ceil(share * sorted.length) - 1];
  return {
    dwell: sorted.length === 0 ? null : { p10: at(0.1), median: at(0.5), p90: at(0.9) },
    pingPongShare: ratio(returns, sorted.length),
  };
}

export interface PlaceProfile {
  busiest: { name: string; events: number; clients: number }[];
  skew: Skew;
}

export function profilePlaces({ clients, places, accessPoints }: MobilityTrace): PlaceProfile {
  const counts = countsOf(places, accessPoints.length);
  const visitors = new Map(busiest(counts).map((place) => [place, new Set<number>()]));
  for (let row = 0; row < places.length; row++) visitors.get(places[row])?.add(clients[row]);
  return {
    busiest: [...visitors].map(([place, { size }]) => ({
      name: accessPoints[place].name,
      events: counts[place],
      clients: size,
    })),
    skew: skewOf(counts),
  };
}

export interface RequestProfile {
  requests: number;
  objects: number;
  clients: number;
  /** Of all requests, and of each object once; absent where the trace has no sizes. */
  bytes?: { requested: number; distinct: number };
  start?: number;
  end?: number;
  busiest: { name: string; requests: number }[];
  skew: Skew;
}

export function profileRequests(trace: RequestTrace): RequestProfile {
  const { objects, objectCount, objectNames, sizes, times, clientNames } = trace;
  const counts = countsOf(objects, objectCount);
  return {
    requests: objects.length,
    objects: objectCount,
    clients: clientNames?.length ?? 0,
    bytes: sizes && {
      requested: sizes.reduce((sum, size, object) => sum + size * counts[object], 0),
      distinct: sizes.reduce((sum, size) => sum + size, 0),
    },
    start: times?.reduce((least, time) => Math.min(least, time)),
    end: times?.reduce((most, time) => Math.max(most, time)),
    busiest: busiest(counts).map((object) => ({
      name: objectNames?.[object] ?? `#${object}`,
      requests: counts[object],
    })),
    skew: skewOf(counts),
  };
}
