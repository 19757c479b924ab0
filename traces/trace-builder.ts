import { withRoomFor } from '../common/arrays.js';
import { NONE } from '../common/ids.js';
import { checkRowCount } from './input/limits.js';
import type { AccessPoint, MobilityTrace } from './mobility-trace.js';

/** Row numbers in time order; rows with equal times stay as they are. */
export function timeOrder(times: Float64Array): Uint32Array {
  const order = new Uint32Array(times.length);
  let sorted = true;
  for (let row = 0; row < times.length; row++) {
    order[row] = row;
    if (row > 0 && times[row] < times[row - 1]) sorted = false;
  }
  return sorted ? order : order.sort((a, b) => times[a] - times[b] || a - b);
}

export function inOrder(column: Float64Array, order: Uint32Array): Float64Array {
  const result = new Float64Array(order.length);
  for (let i = 0; i < order.length; i++) result[i] = column[order[i]];
  return result;
}

/** Numbers what occurs by first appearance, so that ids do not depend on how the input was ordered or split. */
export function renumber<T>(column: Int32Array, order: Uint32Array, items: readonly T[]): [Int32Array, T[]] {
  const newIds = new Int32Array(items.length).fill(NONE);
  const used: T[] = [];
  const result = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) {
    const id = column[order[i]];
    if (id !== NONE && newIds[id] === NONE) newIds[id] = used.push(items[id]) - 1;
    result[i] = id === NONE ? NONE : newIds[id];
  }
  return [result, used];
}

type Facts = Pick<MobilityTrace, 'skipped' | 'wallClock' | 'synthetic' | 'format'>;

/** Takes rows in any order and makes a MobilityTrace of them. */
export class TraceBuilder {
  private length = 0;
  private trackEnds = 0;
  private times: Float64Array;
  private clients: Int32Array;
  private places: Int32Array;
  private positions?: { x: Float64Array; y: Float64Array };

  constructor(expectedRows = 0) {
    checkRowCount(expectedRows);
    this.times = new Float64Array(expectedRows);
    this.clients = new Int32Array(expectedRows);
    this.places = new Int32Array(expectedRows);
  }

  add(time: number, client: number, place: number): void {
    const row = this.length++;
    if (row === this.times.length) {
      checkRowCount(this.length);
      this.times = withRoomFor(this.times, row);
      this.clients = withRoomFor(this.clients, row);
      this.places = withRoomFor(this.places, row);
    }
    this.times[row] = time;
    this.clients[row] = client;
    this.places[row] = place;
  }

  /** Either every row of a trace has a position, or none. */
  addAt(time: number, client: number, place: number, x: number, y: number): void {
    const row = this.length;
    this.add(time, client, place);
    this.positions ??= { x: new Float64Array(this.times.length), y: new Float64Array(this.times.length) };
    this.positions.x = withRoomFor(this.positions.x, row);
    this.positions.y = withRoomFor(this.positions.y, row);
    this.positions.x[row] = x;
    this.positions.y[row] = y;
  }

  /** Marks the fix just added as the last of its track. The mark is a row, but no event. */
  endTrack(): void {
    const row = this.length - 1;
    const { x, y } = this.positions as NonNullable<typeof this.positions>;
    this.addAt(this.times[row], this.clients[row], NONE, x[row], y[row]);
    this.trackEnds++;
  }

  /** The lists are indexed by the ids that the rows used. */
  build(allClients: readonly string[], allAccessPoints: readonly AccessPoint[], facts: Facts): MobilityTrace {
    const order = timeOrder(this.times.subarray(0, this.length));
    const [clients, clientNames] = renumber(this.clients, order, allClients);
    const [places, accessPoints] = renumber(this.places, order, allAccessPoints);
    const { positions } = this;
    const visited = new Set(accessPoints);
    return {
      times: inOrder(this.times, order),
      clients,
      places,
      ...(positions && { positions: { x: inOrder(positions.x, order), y: inOrder(positions.y, order) } }),
      clientNames,
      accessPoints,
      unvisited: allAccessPoints.filter((place) => place.position && !visited.has(place)),
      events: this.length - this.trackEnds,
      ...facts,
    };
  }
}
