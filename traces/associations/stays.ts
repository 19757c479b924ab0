import { NONE } from '../../common/ids.js';
import type { Associations } from '../format.js';
import type { Findings } from '../input/findings.js';
import { LIMITS, limitExceeded } from '../input/limits.js';
import { TraceBuilder } from '../trace-builder.js';

/** Turns a place into the mark of a disconnection from that very place, and back. */
export const leaving = (place: number) => -2 - place;

/**
 * Makes plain events of intervals and of disconnections that name their access point; `order` lists the rows by time.
 * An association ends the one before it, so whatever the old access point says later is void.
 */
export function settleStays(rows: Associations, order: Uint32Array, gap: number, findings: Findings): TraceBuilder {
  const { times, clients, places, ends, clientNames } = rows;
  const builder = new TraceBuilder(order.length);
  const current = new Int32Array(clientNames.length).fill(NONE);
  const since = new Float64Array(clientNames.length);
  const until = new Float64Array(clientNames.length).fill(Number.NaN);
  const step = gap / 2;
  let [repeats, late] = [0, 0];

  /** Plays the client's interval up to `time`, with repeats that keep the gap from running out within it. */
  function advance(client: number, time: number): void {
    if (Number.isNaN(until[client])) return;
    const count = Math.max(0, Math.ceil((Math.min(time, until[client]) - since[client]) / step) - 1);
    repeats += count;
    if (repeats > LIMITS.derivedRows) {
      throw limitExceeded(`the intervals need over ${LIMITS.derivedRows} repeats to outlast the gap; raise --gap`);
    }
    for (let i = 0; i < count; i++) {
      since[client] += step;
      builder.add(since[client], client, current[client]);
    }
    if (until[client] >= time) return;
    builder.add(until[client], client, NONE);
    current[client] = NONE;
    until[client] = Number.NaN;
  }

  for (const row of order) {
    const [time, client, place] = [times[row], clients[row], places[row]];
    advance(client, time);
    if (place < NONE && current[client] !== NONE && current[client] !== leaving(place)) {
      late++;
      continue;
    }
    const end = place < 0 ? Number.NaN : (ends?.[row] ?? Number.NaN);
    const isOutlasted = place === current[client] && until[client] > end;
    if (!isOutlasted) until[client] = end;
    current[client] = Math.max(place, NONE);
    since[client] = time;
    builder.add(time, client, current[client]);
  }
  for (let client = 0; client < clientNames.length; client++) advance(client, Number.POSITIVE_INFINITY);
  if (late > 0) findings.detect('passed over', `disconnections from an access point already left: ${late}`);
  return builder;
}
