import { LRUCache } from 'lru-cache';
import type { RouteBuilder, Routing, RoutingContext } from '../routing.js';

const UNKNOWN = 2 ** 31 - 1;
/** Nodes times objects. */
const MOST_ENTRIES = 4_000_000;

/** What every node has heard of one item's stores (Sourlas, 2013, §3.3). */
export class AdvertisementTable {
  private readonly distances: Int32Array;
  private readonly turns: Uint16Array;

  constructor(
    nodeCount: number,
    private readonly neighbours: (node: number) => readonly number[],
  ) {
    this.distances = new Int32Array(nodeCount).fill(UNKNOWN);
    this.turns = new Uint16Array(nodeCount);
  }

  /** Spreads stores' advertisements. A node passes one on only if it is nearer than any before. Counts the messages. */
  advertise(stores: readonly number[], distance = 0): number {
    const { distances } = this;
    const queue = stores.filter((store) => distance < distances[store]);
    for (const store of queue) distances[store] = distance;
    // A node does not send it back where it came from, and the stores got it from nobody.
    let messages = queue.length;
    for (const node of queue) {
      const neighbours = this.neighbours(node);
      messages += neighbours.length - 1;
      for (const other of neighbours) {
        if (distances[node] + 1 >= distances[other]) continue;
        distances[other] = distances[node] + 1;
        queue.push(other);
      }
    }
    return messages;
  }

  distanceAt(node: number): number {
    return this.distances[node] === UNKNOWN ? Number.POSITIVE_INFINITY : this.distances[node];
  }

  /** Each neighbour has passed on the best it heard, so those one hop nearer are the equally good ways. */
  nextHopsAt(node: number): number[] {
    return this.neighbours(node).filter((other) => this.distances[other] === this.distances[node] - 1);
  }

  /** The nodes that a request visits after its own, and that its answer retraces. Equal ways take turns. */
  pathFrom(start: number): number[] {
    const path = [];
    for (let node = start; ; ) {
      const ways = this.nextHopsAt(node);
      if (ways.length === 0) return path;
      node = ways[this.turns[node]++ % ways.length];
      path.push(node);
    }
  }
}

/** Requests follow the advertisements of the caches and the origin, which are as old as `refresh` seconds at most. */
export class AdvertisedRouting implements Routing {
  /** There is no table for an object that no cache held. */
  private readonly heard: LRUCache<number, { time: number; table?: AdvertisementTable }>;

  constructor(
    private readonly context: RoutingContext,
    private readonly refresh: number,
  ) {
    const { cacheCount } = context.view;
    this.heard = new LRUCache({
      maxSize: MOST_ENTRIES,
      sizeCalculation: ({ table }) => 20 + (table ? cacheCount : 0),
    });
  }

  detour(route: RouteBuilder, edge: number, object: number): void {
    const time = this.context.now();
    let heard = this.heard.get(object);
    if (!heard || time - heard.time >= this.refresh) {
      heard = { time, table: this.tableFor(object) };
      this.heard.set(object, heard);
    }
    for (const node of heard.table?.pathFrom(edge) ?? []) route.goTo(node);
  }

  /** Nothing withdraws an advertisement, so one that proves false has the object's table built again. */
  lookedUp(node: number, object: number, hit: boolean): void {
    if (!hit && this.heard.peek(object)?.table?.distanceAt(node) === 0) this.heard.delete(object);
  }

  private tableFor(object: number): AdvertisementTable | undefined {
    const { view } = this.context;
    const stores = view.holders(object);
    if (stores.length === 0) return undefined;
    const table = new AdvertisementTable(view.cacheCount, (node) => view.neighbours(node));
    table.advertise(stores);
    const home = view.homeOf(object);
    table.advertise([home], view.hopsToOrigin(home, object));
    return table;
  }
}
