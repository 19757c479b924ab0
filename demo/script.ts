import { badOption } from '../common/errors.js';
import { NONE } from '../common/ids.js';
import type { MobilityTrace } from '../traces/mobility-trace.js';
import { type Handover, handoversOf, TraceCursor } from '../traces/trace-cursor.js';

/** Bounds the wait before the demo begins. */
const MAX_LESSONS = 8000;
const LEAD_SECONDS = 10;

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
  /** What everyone did at those edges before the start, so with `at` below zero. */
  lessons: Move[];
  /** The handovers between those edges in that time. */
  earlier: Handover[];
}

function mostFrequent(values: readonly number[], limit: number): number[] {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, limit)
    .map(([value]) => value);
}

/** Of those that begin in the later half, which leaves the earlier half to learn from. */
function busiestStretch(handovers: readonly Handover[], seconds: number): Handover[] {
  let best = { first: 0, end: 0 };
  for (let first = handovers.length >> 1, end = first; first < handovers.length; first++) {
    while (end < handovers.length && handovers[end].time < handovers[first].time + seconds) end++;
    if (end - first > best.end - best.first) best = { first, end };
  }
  return handovers.slice(best.first, best.end);
}

/**
 * Cuts a trace down to what one machine can play: a busy stretch, the edges with the most handovers in
 * it, and the clients that move most between those. Being at any other edge counts as being away.
 */
export function writeScript(
  trace: MobilityTrace,
  gap: number,
  limits: { edges: number; clients: number; seconds: number },
): Script {
  const handovers = handoversOf(trace, gap);
  const stretch = busiestStretch(handovers, limits.seconds);
  if (stretch.length === 0) throw badOption('the trace has no handover, so there is nothing to show');
  const edges = mostFrequent(
    [...stretch.flatMap(({ from, to }) => [from, to]), ...trace.accessPoints.keys()],
    limits.edges,
  );
  const joinsEdges = ({ from, to }: Handover) => edges.includes(from) && edges.includes(to);
  const among = stretch.filter(joinsEdges);
  if (among.length === 0) throw badOption(`no handover joins the ${edges.length} busiest edges; raise --agents`);
  const clients = mostFrequent(
    among.map(({ client }) => client),
    limits.clients,
  );
  const cast = new Set(clients);
  const played = among.filter(({ client }) => cast.has(client));
  // It opens with the rush under way, rather than with the first to stir.
  const start = Math.max(trace.times[0], played[Math.floor(played.length / 20)].time - LEAD_SECONDS);

  const latest = new Map<number, Move>();
  const lessons: Move[] = [];
  const moves: Move[] = [];
  const note = (client: number, edge: number, time: number) => {
    const move = { at: time - start, client, edge: edges.includes(edge) ? edge : NONE };
    if (time < start) {
      if (move.edge !== (latest.get(client)?.edge ?? NONE)) lessons.push(move);
      latest.set(client, move);
    } else if (cast.has(client) && move.at <= limits.seconds) moves.push(move);
  };
  new TraceCursor(trace, gap, {
    joined: note,
    handedOver: (client, _from, to, time) => note(client, to, time),
    left: (client, _edge, time) => note(client, NONE, time),
  }).playAll();
  const opening = clients.map((client) => ({ at: 0, client, edge: latest.get(client)?.edge ?? NONE }));
  const earlier = handovers.filter((one) => one.time < start && joinsEdges(one)).slice(-MAX_LESSONS);
  return { start, edges, clients, earlier, moves: [...opening, ...moves], lessons: lessons.slice(-MAX_LESSONS) };
}
