import type { NetworkLayout, PlacementControl } from '../network-view.js';
import { blend, type Candidates, type Group, onlyRows } from './attributes.js';
import type { Cells } from './cells.js';
import { type Crowd, movers } from './crowds.js';
import { DemandLog } from './demand-log.js';
import { fill } from './ranking.js';
import { type Item, type SelectionSettings, select } from './selection.js';

/** Past so many entries, the logs of a crowd's smaller sources are left unread. */
const MAX_SOURCE_ENTRIES = 50_000;
/** A cache can also lose objects unseen, to expiry, a purge or a restart, so nothing counts as held for longer. */
const TRUST_SECONDS = 6 * 3600;
/** Unspent allowance fades, so that a quiet month cannot pay for a flood. */
const ALLOWANCE_HALF_LIFE = 6 * 3600;

export interface RelocationSettings extends SelectionSettings {
  /** The share of a cache that a list may fill. */
  share: number;
  /** The fewest requests that make an object a candidate. */
  requests: number;
  /** The most ordered bytes per requested byte; Infinity for no limit. */
  budget: number;
  /** Seconds in which a count halves; Infinity for never. */
  halfLife: number;
  /** The most objects in one edge's log. */
  objects: number;
  /** Whether the caches between the destination and the origin get the list too. */
  fillsPath: boolean;
  repository: 'path' | 'nearest' | 'none';
}

/** Hears demand, and on a trigger from any predictor fills a cell's caches with what its people will ask for. */
export class Relocator {
  readonly log: DemandLog;
  /** Log entries, candidates and nodes looked at so far: a measure of time spent that needs no clock. */
  work = 0;
  private allowance = 0;
  private agedAt: number | undefined;

  constructor(
    private readonly view: NetworkLayout,
    private readonly control: PlacementControl,
    private readonly settings: RelocationSettings,
  ) {
    this.log = new DemandLog(settings.halfLife, settings.objects);
  }

  demanded(edge: number, object: number, size: number, count: number, time: number): void {
    this.log.add(edge, object, size, this.bulkOf(size), count, time);
    this.allowance += size * count;
  }

  /** Lets time pass. An edge that is away may come back empty. */
  age(time: number): void {
    const seconds = Math.max(0, time - (this.agedAt ?? time));
    this.agedAt = time;
    this.allowance *= 2 ** (-seconds / ALLOWANCE_HALF_LIFE);
    for (const [edge, log] of this.log.edges) {
      const capacity = this.view.capacity(edge);
      if (capacity > 0) log.turnover += (capacity * seconds) / TRUST_SECONDS;
      else log.forgetUses();
    }
  }

  relocate(crowd: Crowd, cells: Cells, time: number): void {
    const { view, settings } = this;
    const edges = cells.edgesOf(crowd.destination).filter((edge) => view.capacity(edge) > 0);
    if (edges.length === 0) return;
    const candidates = this.candidatesFor(crowd, cells, time);
    if (candidates.objects.length === 0) return;
    const movingShare = movers(crowd) / (movers(crowd) + crowd.staying);
    const listFor = (some: Candidates, room: number) =>
      select(some, { room, bulkOf: this.bulkOf }, settings, movingShare);

    const room = Math.min(...edges.map(this.roomAt));
    const list = listFor(candidates, room);
    const [anyObject] = candidates.objects;
    const path = settings.fillsPath ? this.cachesNear(edges[0], anyObject, true) : [];
    for (const node of new Set([...edges, ...path])) this.order(node, list, time);

    const oversized = onlyRows(candidates, (row) => this.bulkOf(candidates.sizes[row]) > room);
    if (oversized.objects.length === 0 || settings.repository === 'none') return;
    const smallest = this.bulkOf(oversized.sizes.reduce((a, b) => Math.min(a, b)));
    const nearby = this.cachesNear(edges[0], anyObject, settings.repository === 'path');
    const repository = nearby.find((node) => this.roomAt(node) >= smallest);
    if (repository !== undefined) this.order(repository, listFor(oversized, this.roomAt(repository)), time);
  }

  /** As a cache weighs it. */
  private readonly bulkOf = (size: number) => (this.view.unit === 'bytes' ? Math.max(1, size) : 1);

  private readonly roomAt = (node: number) => this.settings.share * this.view.capacity(node);

  private candidatesFor({ destination, staying, moving }: Crowd, cells: Cells, time: number): Candidates {
    const groupAt = (cell: number, people: number): Group => {
      const logs = cells.edgesOf(cell).flatMap((edge) => this.log.edges.get(edge) ?? []);
      for (const log of logs) this.work += log.entries;
      return { people, logs };
    };
    const sources: Group[] = [];
    const enough = this.work + MAX_SOURCE_ENTRIES;
    for (const [cell, people] of [...moving].sort((a, b) => b[1] - a[1] || a[0] - b[0])) {
      if (this.work < enough) sources.push(groupAt(cell, people));
    }
    const all = blend(sources, groupAt(destination, staying), time);
    // Counts fade from the moment they are made, so two requests are always a little under 2.
    return onlyRows(all, (row) => Math.round(all.atSources[row] + all.atDestination[row]) >= this.settings.requests);
  }

  /** Nearest first, the edge among them. */
  private cachesNear(edge: number, object: number, onPathOnly: boolean): number[] {
    const { view } = this;
    const whole = view.hopsToOrigin(edge, object);
    this.work += view.cacheCount;
    return Array.from({ length: view.cacheCount }, (_, node) => node)
      .filter((node) => view.capacity(node) > 0)
      .map((node) => ({ node, hops: view.hops(edge, node) }))
      .filter(({ node, hops }) => !onPathOnly || hops + view.hopsToOrigin(node, object) === whole)
      .sort((a, b) => a.hops - b.hops)
      .map(({ node }) => node);
  }

  /** Orders what an LRU cache may lack of a list, and before that renews what those objects would push out. */
  private order(node: number, whole: readonly Item[], time: number): void {
    const capacity = this.view.capacity(node);
    const log = this.log.edges.get(node);
    const bulks = whole.map(({ size }) => this.bulkOf(size));
    const depths = whole.map(({ object }) => log?.depthOf(object) ?? Number.POSITIVE_INFINITY);
    const rows = fill([...whole.keys()], bulks, this.roomAt(node));
    this.work += whole.length;

    const missing = rows.filter((row) => depths[row] > capacity && this.spend(whole[row].size));
    if (missing.length === 0) return;
    const held = rows.filter((row) => depths[row] <= capacity).sort((a, b) => depths[b] - depths[a]);
    // Each renewal sinks the others, so the next deepest may then need one too.
    let sinking = missing.reduce((sum, row) => sum + bulks[row], 0);
    const renewed = held.filter((row) => {
      if (depths[row] + sinking <= capacity || !this.spend(whole[row].size)) return false;
      sinking += bulks[row];
      return true;
    });
    // The best comes last, and so is the last that LRU evicts.
    for (const row of [...renewed, ...missing.reverse()]) {
      const { object, size } = whole[row];
      this.control.place(node, object, size);
      this.log.add(node, object, size, bulks[row], 0, time);
    }
  }

  /** A renewal is charged too: the cache may have evicted by other rules, and then fetches. */
  private spend(bytes: number): boolean {
    const cost = bytes / this.settings.budget;
    if (cost > this.allowance) return false;
    this.allowance -= cost;
    return true;
  }
}
