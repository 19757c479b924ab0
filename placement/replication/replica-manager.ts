import type { Manager, ManagerContext } from '../manager.js';
import { DemandEstimate, type ObjectDemand } from './demand-estimate.js';
import { Reaches, type ReachSettings } from './reaches.js';
import type { ReplicaProblem } from './replicas.js';

export interface ManagerSettings extends ReachSettings {
  period: number;
  smoothing: number;
  share: number;
  charge: number;
  pairs: number;
}

/** Both are by item. */
export interface Decision {
  holders: readonly (readonly number[])[];
  /** The holders at which it is worth a fetch, should it be missing. */
  worthwhile: readonly (readonly number[])[];
}

export type Decide = (problem: Required<ReplicaProblem>) => Decision;

/** Objects must be watched for a while before they can prove themselves, so more pairs are counted than weighed. */
const COUNTED_PER_WEIGHED = 4;
/** The most copies remembered of objects that are no longer weighed, for each pair that is. */
const IDLE_PER_WEIGHED = 4;

/** Estimates demand, has an algorithm decide from it what the caches should hold, and orders the difference. */
export class ReplicaManager implements Manager {
  readonly period: number;
  private readonly estimate: DemandEstimate;
  private readonly reaches: Reaches;
  /** By node: the room that each placed object takes, the longest unwanted first. */
  private readonly placed: Map<number, number>[] = [];

  constructor(
    private readonly context: Pick<ManagerContext, 'view' | 'control'>,
    private readonly settings: ManagerSettings,
    private readonly decide: Decide,
  ) {
    this.period = settings.period;
    this.estimate = new DemandEstimate(settings.smoothing, COUNTED_PER_WEIGHED * settings.pairs);
    this.reaches = new Reaches(context.view, settings);
  }

  demanded(edge: number, object: number, size: number, count: number): void {
    this.estimate.add(edge, object, size, count);
  }

  review(): void {
    const { view } = this.context;
    const { share, charge, pairs } = this.settings;
    const capacities = Array.from({ length: view.cacheCount }, (_, node) => Math.floor(share * view.capacity(node)));
    if (capacities.some((capacity) => capacity > 0)) {
      // No copy of an object with fewer requests than the charge could pay for itself.
      const wanted = this.estimate.mostWanted(charge, pairs);
      const holders = this.takeStock(wanted, capacities);
      this.reaches.beginReview(capacities);
      const decision = this.decide({
        capacities,
        demand: wanted.map(({ nodes, counts, bytes }) => ({ nodes, rates: counts, size: this.roomFor(bytes) })),
        holders,
        reachOf: (node) => this.reaches.of(node),
        toOrigin: (node, item) => view.hopsToOrigin(node, wanted[item].object),
        fetchCharge: charge,
      });
      this.carryOut(wanted, holders, decision, capacities);
    }
    this.estimate.endWindow();
  }

  private roomFor(bytes: number): number {
    return this.context.view.unit === 'bytes' ? Math.max(1, bytes) : 1;
  }

  /** Takes the wanted objects off the books, which leaves the idle ones, and says by item where they were. */
  private takeStock(wanted: readonly ObjectDemand[], capacities: readonly number[]): number[][] {
    const items = new Map(wanted.map(({ object }, item) => [object, item]));
    const holders = wanted.map((): number[] => []);
    for (const [node, capacity] of capacities.entries()) {
      // A cache that has gone takes no orders, and may come back empty.
      if (capacity === 0 || !this.placed[node]) this.placed[node] = new Map();
      for (const object of this.placed[node].keys()) {
        const item = items.get(object);
        if (item === undefined) continue;
        holders[item].push(node);
        this.placed[node].delete(object);
      }
    }
    return holders;
  }

  /** Removals go first, lest a newcomer push out something wanted. Nothing is lost by it: the origin has everything. */
  private carryOut(
    wanted: readonly ObjectDemand[],
    before: readonly (readonly number[])[],
    { holders, worthwhile }: Decision,
    capacities: readonly number[],
  ): void {
    const { control } = this.context;
    const room = [...capacities];
    for (const [item, { object, bytes }] of wanted.entries()) {
      const staying = new Set(holders[item]);
      for (const node of before[item]) if (!staying.has(node)) control.remove(node, object);
      for (const node of staying) room[node] -= this.roomFor(bytes);
    }
    this.dropIdle(room);
    // Ordering a copy again keeps it fresh for the eviction policy, and brings it back if admission has pushed it out.
    for (let item = wanted.length - 1; item >= 0; item--) {
      const { object, bytes } = wanted[item];
      for (const node of holders[item]) this.placed[node].set(object, this.roomFor(bytes));
      for (const node of worthwhile[item]) control.place(node, object, bytes);
    }
  }

  /** An idle copy may yet be asked for, so it stays until its room is needed. */
  private dropIdle(room: readonly number[]): void {
    const count = this.placed.reduce((total, idle) => total + idle.size, 0);
    const shareKept = Math.min(1, (IDLE_PER_WEIGHED * this.settings.pairs) / count);
    for (const [node, idle] of this.placed.entries()) {
      const most = idle.size * shareKept;
      let used = 0;
      for (const size of idle.values()) used += size;
      for (const [object, size] of idle) {
        if (used <= room[node] && idle.size <= most) break;
        this.context.control.remove(node, object);
        idle.delete(object);
        used -= size;
      }
    }
  }
}
