import { LRUCache } from 'lru-cache';
import { randomFor } from '../common/random.js';
import type { Manager, ManagerContext } from '../placement/manager.js';
import type { NetworkLayout, PlacementControl } from '../placement/network-view.js';
import { type DemandReport, MAX_REPORTS_PER_BATCH, type PlacementOrder } from '../protocol/messages.js';
import { objectKey } from '../protocol/object-key.js';
import type { Edge, Edges } from './edges.js';
import type { Site } from './site.js';

/** Past this, the longest unrequested object can no longer be named in an order. */
const MAX_URL_CHARACTERS = 50_000_000;

export interface ManagementParts {
  edges: Edges;
  site: Site;
  shadow: boolean;
}

/** Drives a placement manager in real time: agents' counts of demand go in, and orders to agents come out. */
export class Management implements NetworkLayout, PlacementControl {
  readonly unit = 'bytes';
  readonly manager: Manager;
  private readonly urls = new LRUCache<number, string>({
    maxSize: MAX_URL_CHARACTERS,
    sizeCalculation: (url) => url.length + 100,
  });
  private readonly orders = new Map<Edge, PlacementOrder>();
  private reviewedAt: number | undefined;

  constructor(
    create: (context: ManagerContext) => Manager,
    placeOf: ManagerContext['placeOf'],
    models: ManagerContext['models'],
    private readonly parts: ManagementParts,
  ) {
    this.manager = create({
      view: this,
      control: this,
      models,
      random: randomFor(1, 'management'),
      placeOf,
      get edgeCount() {
        return parts.edges.all.length;
      },
    });
  }

  get cacheCount(): number {
    return this.parts.edges.all.length;
  }

  /** The agent has already left out what its mobile part may take unbidden. A reservation takes at most half. */
  capacity(node: number): number {
    const { agent, reservedBytes = 0 } = this.parts.edges.all[node];
    const offered = agent?.capacity ?? 0;
    return Math.max(offered / 2, offered - reservedBytes);
  }

  hops(from: number, to: number): number {
    const { edges, site } = this.parts;
    return site.hopsBetween(edges.all[from].name, edges.all[to].name);
  }

  hopsToOrigin(node: number): number {
    return this.parts.site.hopsToOrigin(this.parts.edges.all[node].name);
  }

  place(node: number, object: number): void {
    this.order('place', node, object);
  }

  remove(node: number, object: number): void {
    this.order('remove', node, object);
  }

  demanded(edge: Edge, demand: readonly DemandReport[], time: number): void {
    for (const { url, bytes, count } of demand) {
      const object = objectKey(url);
      this.urls.set(object, url);
      this.manager.demanded(edge.id, object, bytes, count, time);
    }
  }

  tick(time: number): void {
    this.reviewedAt ??= time;
    if (time - this.reviewedAt >= this.manager.period) {
      this.reviewedAt = time;
      this.manager.review(time);
    }
    for (const [{ agent }, { remove, place }] of this.orders) {
      let isOpen = false;
      while (isOpen || remove.length + place.length > 0) {
        const part = remove.splice(0, MAX_REPORTS_PER_BATCH);
        const rest = remove.length === 0 ? place.splice(0, MAX_REPORTS_PER_BATCH) : [];
        agent?.socket?.emit('placement', { remove: part, place: rest });
        // A full list tells the agent that the order goes on, so an order ends with a shorter one, if need be empty.
        isOpen = rest.length === MAX_REPORTS_PER_BATCH;
      }
    }
    this.orders.clear();
  }

  private order(kind: keyof PlacementOrder, node: number, object: number): void {
    const [edge, url] = [this.parts.edges.all[node], this.urls.peek(object)];
    if (url === undefined || this.parts.shadow) return;
    const order = this.orders.get(edge) ?? { remove: [], place: [] };
    order[kind].push(url);
    this.orders.set(edge, order);
  }
}
