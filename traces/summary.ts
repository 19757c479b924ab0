import type { MobilityTrace, SkippedRows } from './mobility-trace.js';
import { Presence } from './presence.js';

export interface TraceSummary {
  format: string;
  synthetic: boolean;
  events: number;
  clients: number;
  accessPoints: number;
  /** How many of the access points have a position. */
  positioned: number;
  /** Distinct buildings or other groups. */
  groups: number;
  /** With each access point as an edge. */
  handovers: number;
  /** The most clients present at once. */
  peakClients: number;
  skipped: number;
  skippedRows: SkippedRows[];
  /** Seconds; since 1970 if `wallClock`. */
  start: number;
  end: number;
  wallClock: boolean;
}

export function summariseTrace(trace: MobilityTrace, gap: number): TraceSummary {
  const { times, clients, places, accessPoints } = trace;
  let handovers = 0;
  let peakClients = 0;
  const presence = new Presence(gap, { joined() {}, left() {}, handedOver: () => handovers++ });
  for (let row = 0; row < times.length; row++) {
    presence.observe(clients[row], places[row], times[row]);
    peakClients = Math.max(peakClients, presence.count);
  }
  return {
    format: trace.format,
    synthetic: trace.synthetic,
    events: trace.events,
    clients: trace.clientNames.length,
    accessPoints: accessPoints.length,
    positioned: accessPoints.filter(({ position }) => position).length,
    groups: new Set(accessPoints.flatMap(({ group }) => group ?? [])).size,
    handovers,
    peakClients,
    skipped: trace.skipped.reduce((total, { count }) => total + count, 0),
    skippedRows: trace.skipped,
    start: times[0] ?? 0,
    end: times.at(-1) ?? 0,
    wallClock: trace.wallClock,
  };
}
