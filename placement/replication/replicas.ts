import { type ItemDemand, sizeOf } from './demand.js';

/** The caches that may answer one node's requests, the nearest first. */
export interface Reach {
  nodes: readonly number[];
  distances: readonly number[];
}

export interface ReplicaProblem {
  /** By node, in the unit of the items' sizes. */
  capacities: readonly number[];
  demand: readonly ItemDemand[];
  /** By item: where it is at the start. */
  holders: readonly (readonly number[])[];
  reachOf(node: number): Reach;
  /** An origin holds every item. Without one, every item must start with a copy, and its last copy always stays. */
  toOrigin?(node: number, item: number): number;
  /** A new copy is charged as so many requests from its node to the origin. 0 by default, as in the thesis. */
  fetchCharge?: number;
}

/** What a copy is valued by: the traffic of all nodes, the traffic of its own node, or its own node's requests. */
export type Valuation = 'network' | 'own-traffic' | 'own-requests';

/**
 * A placement, with the gain of each copy that could be added and the loss of each that could be removed
 * (Sourlas, 2013, §4.3). An *offer* is one item at one node; there is none where a copy could never pay.
 */
export class Replicas {
  /** By node. */
  readonly room: number[];
  readonly offersAt: number[][];
  /** By offer. */
  readonly items: number[] = [];
  readonly isHeld: Uint8Array;
  /** The loss if held and the gain if not, per unit of size. Infinity for a last copy. */
  readonly values: Float64Array;
  /** Elementary steps so far, by which a caller can bound its time without a clock. */
  work = 0;
  /** Told of each offer whose value has changed. */
  onRevalued: ((node: number, offer: number, before: number) => void) | undefined = undefined;
  private readonly nodes: number[] = [];
  private readonly charges: number[] = [];
  private readonly wasHeld: Uint8Array;
  /** By item: its offers are those from here up to the next item's first. */
  private readonly firstOffers = [0];
  /** By item, and place in its demand. */
  private readonly originDistances: number[][];
  /** By node, for the item in hand. */
  private readonly sums: Float64Array;
  private readonly holdsItem: Uint8Array;

  constructor(
    private readonly problem: ReplicaProblem,
    private readonly valuation: Valuation,
  ) {
    const { capacities, demand, holders, toOrigin } = problem;
    this.room = [...capacities];
    this.offersAt = capacities.map(() => []);
    this.sums = new Float64Array(capacities.length);
    this.holdsItem = new Uint8Array(capacities.length);
    this.originDistances = demand.map(({ nodes }, item) =>
      nodes.map((node) => toOrigin?.(node, item) ?? Number.POSITIVE_INFINITY),
    );
    for (const item of demand.keys()) this.makeOffers(item);
    this.values = new Float64Array(this.items.length);
    this.isHeld = new Uint8Array(this.items.length);
    for (const item of demand.keys()) {
      this.isHeld.fill(1, this.firstOffers[item], this.firstOffers[item] + holders[item].length);
      for (const node of holders[item]) this.room[node] -= sizeOf(demand[item]);
    }
    this.wasHeld = this.isHeld.slice();
    for (const item of demand.keys()) this.revalue(item);
  }

  sizeOf(offer: number): number {
    return sizeOf(this.problem.demand[this.items[offer]]);
  }

  /** Adds the copy if it is not held, and removes it if it is. */
  toggle(offer: number): void {
    this.room[this.nodes[offer]] += this.isHeld[offer] ? this.sizeOf(offer) : -this.sizeOf(offer);
    this.isHeld[offer] ^= 1;
    this.revalue(this.items[offer]);
  }

  /** By item. */
  holders(): number[][] {
    return this.copies(() => true);
  }

  /** By item: the holders at which it would be worth its charge if it had to be fetched again. */
  worthwhileHolders(): number[][] {
    return this.copies((offer) => !this.wasHeld[offer] || this.values[offer] > this.charges[offer]);
  }

  private copies(counts: (offer: number) => boolean): number[][] {
    const holders = this.problem.demand.map((): number[] => []);
    for (let offer = 0; offer < this.items.length; offer++) {
      if (this.isHeld[offer] && counts(offer)) holders[this.items[offer]].push(this.nodes[offer]);
    }
    return holders;
  }

  /** The holders' offers come first. */
  private makeOffers(item: number): void {
    const { capacities, demand, holders, toOrigin, fetchCharge = 0 } = this.problem;
    const chargeAt = (node: number) =>
      fetchCharge * (this.valuation === 'own-requests' ? 1 : (toOrigin?.(node, item) ?? 0));
    const offer = (node: number, charge: number) => {
      this.offersAt[node].push(this.items.push(item) - 1);
      this.nodes.push(node);
      this.charges.push(charge);
    };
    const reached = this.gainsOfOnlyCopy(item);
    for (const node of holders[item]) {
      offer(node, chargeAt(node));
      this.sums[node] = 0;
    }
    for (const node of reached) {
      const charge = chargeAt(node);
      if (this.sums[node] > charge && sizeOf(demand[item]) <= capacities[node]) offer(node, charge);
      this.sums[node] = 0;
    }
    this.firstOffers.push(this.items.length);
  }

  /** The most that a copy can ever gain. Adds it to `sums`, which must be clear, and lists the nodes. */
  private gainsOfOnlyCopy(item: number): number[] {
    const { sums, valuation } = this;
    const { nodes, rates } = this.problem.demand[item];
    const reached: number[] = [];
    const add = (node: number, gain: number) => {
      if (sums[node] === 0) reached.push(node);
      sums[node] += gain;
    };
    for (const [index, node] of nodes.entries()) {
      const [rate, toOrigin] = [rates[index], this.originDistances[item][index]];
      if (!(rate > 0)) continue;
      if (valuation !== 'network') {
        add(node, valuation === 'own-requests' ? rate : rate * toOrigin);
        continue;
      }
      const { nodes: caches, distances } = this.problem.reachOf(node);
      for (let at = 0; at < caches.length && distances[at] < toOrigin; at++) {
        add(caches[at], rate * (toOrigin - distances[at]));
      }
      if (!this.problem.toOrigin && reached.length === sums.length) break;
    }
    return reached;
  }

  private revalue(item: number): void {
    const { sums, holdsItem, nodes, isHeld, values } = this;
    const [first, end] = [this.firstOffers[item], this.firstOffers[item + 1]];
    if (first === end) return;
    let copies = 0;
    for (let offer = first; offer < end; offer++) {
      sums[nodes[offer]] = 0;
      holdsItem[nodes[offer]] = isHeld[offer];
      copies += isHeld[offer];
    }
    const { nodes: askers, rates } = this.problem.demand[item];
    for (let index = 0; index < askers.length; index++) {
      if (rates[index] > 0) this.credit(askers[index], rates[index], this.originDistances[item][index]);
    }
    const isLast = copies === 1 && !this.problem.toOrigin;
    for (let offer = first; offer < end; offer++) {
      const before = values[offer];
      const value = sums[nodes[offer]] - (this.wasHeld[offer] ? 0 : this.charges[offer]);
      values[offer] = isLast && isHeld[offer] ? Number.POSITIVE_INFINITY : value;
      holdsItem[nodes[offer]] = 0;
      if (values[offer] !== before) this.onRevalued?.(nodes[offer], offer, before);
    }
    this.work += 2 * (end - first) + askers.length;
  }

  /** Adds what one node's requests are worth to each cache that does, or could, answer them. */
  private credit(asker: number, rate: number, toOrigin: number): void {
    const { sums, holdsItem, valuation } = this;
    if (valuation === 'own-requests') {
      sums[asker] += rate;
      return;
    }
    const { nodes, distances } = this.problem.reachOf(asker);
    const skipped = valuation === 'own-traffic' ? asker : -1;
    let nearest = 0;
    while (nearest < nodes.length && (!holdsItem[nodes[nearest]] || nodes[nearest] === skipped)) nearest++;
    const distance = nearest < nodes.length ? Math.min(distances[nearest], toOrigin) : toOrigin;
    this.work += nearest;
    if (valuation === 'own-traffic') {
      sums[asker] += rate * distance;
      return;
    }
    for (let at = 0; at < nearest && distances[at] < distance; at++)
      sums[nodes[at]] += rate * (distance - distances[at]);
    if (distance === toOrigin) return;
    let second = nearest + 1;
    while (second < nodes.length && !holdsItem[nodes[second]]) second++;
    const fallback = second < nodes.length ? Math.min(distances[second], toOrigin) : toOrigin;
    sums[nodes[nearest]] += rate * (fallback - distance);
    this.work += second;
  }
}
