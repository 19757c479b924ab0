import { badOption } from '../common/errors.js';
import { NONE } from '../common/ids.js';
import type { MobilityTrace } from '../traces/mobility-trace.js';
import { type Handover, handoversOf, TraceCursor } from '../traces/trace-cursor.js';

/** The stretch of the trace that the demo plays, over and over. */
export const SCRIPT_SECONDS = 7200;

/** A client goes to an edge, or with NONE leaves, so many seconds into the script. */
export interface Move {
  at: number;
  client: number;
  edge: number;
}

export interface Script {
  /** The trace time at which it begins. */
  start: number;
  edges: number[];
  clients: number[];
  moves: Move[];
}

function mostFrequent(values: readonly number[], limit: number): number[] {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, limit)
    .map(([value]) => value);
}

function busiestStretch(handovers: readonly Handover[]): Handover[] {
  let best = { first: 0, end: 0 };
  for (let first = 0, end = 0; first < handovers.length; first++) {
    while (end < handovers.length && handovers[end].time < handovers[first].time + SCRIPT_SECONDS) end++;
    if (end - first > best.end - best.first) best = { first, end };
  }
  return handovers.slice(best.first, best.end);
}

/**
 * Cuts a trace down to what one machine can play: its busiest two hours, the edges with the most handovers in
 * them, and the clients that move most between those. Being at any other edge counts as being away.
 */
export function writeScript(trace: MobilityTrace, gap: number, limits: { edges: number; clients: number }): Script {
  const stretch = busiestStretch(handoversOf(trace, gap));
  if (stretch.length === 0) throw badOption('the trace has no handover, so there is nothing to show');
  const edges = mostFrequent(
    [...stretch.flatMap(({ from, to }) => [from, to]), ...trace.accessPoints.keys()],
    limits.edges,
  );
  const among = stretch.filter(({ from, to }) => edges.includes(from) && edges.includes(to));
  if (among.length === 0) throw badOption(`no handover joins the ${edges.length} busiest edges; raise --agents`);
  const clients = mostFrequent(
    among.map(({ client }) => client),
    limits.clients,
  );
  // Half a minute's lead lets the first client to move be playing when it does.
  const start = Math.max(trace.times[0], among[0].time - 30);

  const cast = new Set(clients);
  const opening = new Map<number, Move>();
  const moves: Move[] = [];
  const note = (client: number, edge: number, time: number) => {
    if (!cast.has(client)) return;
    const move = { at: Math.max(0, time - start), client, edge: edges.includes(edge) ? edge : NONE };
    if (time < start) opening.set(client, move);
    else if (move.at <= SCRIPT_SECONDS) moves.push(move);
  };
  new TraceCursor(trace, gap, {
    joined: note,
    handedOver: (client, _from, to, time) => note(client, to, time),
    left: (client, _edge, time) => note(client, NONE, time),
  }).playAll();
  return { start, edges, clients, moves: [...opening.values(), ...moves] };
}
