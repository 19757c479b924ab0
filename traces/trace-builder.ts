import { withRoomFor } from '../common/arrays.js';
import { NONE } from '../common/ids.js';
import { checkRowCount } from './input/limits.js';
import type { AccessPoint, MobilityTrace } from './mobility-trace.js';
import { inOrder, renumber, timeOrder } from './time-order.js';

type Facts = Pick<MobilityTrace, 'skipped' | 'wallClock' | 'synthetic' | 'format'>;

/** Takes rows in any order and makes a MobilityTrace of them. */
export class TraceBuilder {
  private length = 0;
  private trackEnds = 0;
  private order?: Uint32Array;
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

  /** Takes over whole columns, of which `order` lists by time the rows to use. No row may be added. */
  static of({ times, clients, places }: Pick<MobilityTrace, 'times' | 'clients' | 'places'>, order: Uint32Array) {
    const builder = new TraceBuilder();
    [builder.times, builder.clients, builder.places] = [times, clients, places];
    [builder.order, builder.length] = [order, order.length];
    return builder;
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
    const order = this.order ?? timeOrder(this.times.subarray(0, this.length));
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
