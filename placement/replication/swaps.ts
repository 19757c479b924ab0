import { NONE } from '../../common/ids.js';
import { EPSILON } from './demand.js';
import type { Replicas } from './replicas.js';

/** A change at one node. It is empty, with no benefit, where the node has none to offer. */
export interface Swap {
  benefit: number;
  /** The offers to give up, then those to take. */
  offers: readonly number[];
}

export const NO_SWAP: Swap = { benefit: 0, offers: [] };

/** With unequal sizes the best newcomer may not pay for the room it needs; so many are tried. */
const NEWCOMERS_TRIED = 4;

/** Each node's best single swap, worked out again only when a change elsewhere could have altered it. */
export class BestSwaps {
  private readonly known: (Swap | undefined)[] = [];
  /** By node: gains below the one and losses above the other had no part in its known swap. */
  private readonly gainFloors: number[] = [];
  private readonly lossCeilings: number[] = [];

  constructor(private readonly replicas: Replicas) {
    replicas.onRevalued = (node, offer, before) => {
      const now = replicas.values[offer];
      const matters = replicas.isHeld[offer]
        ? Math.min(before, now) <= this.lossCeilings[node] + EPSILON
        : Math.max(before, now) >= this.gainFloors[node] - EPSILON;
      if (matters) this.known[node] = undefined;
    };
  }

  at(node: number): Swap {
    this.known[node] ??= this.search(node);
    return this.known[node];
  }

  /** For a node whose own contents have changed. */
  forget(node: number): void {
    this.known[node] = undefined;
  }

  private search(node: number): Swap {
    const { replicas } = this;
    const { values } = replicas;
    const tried: number[] = [];
    this.lossCeilings[node] = Number.NEGATIVE_INFINITY;
    while (tried.length < NEWCOMERS_TRIED) {
      const { newcomer, weakest } = this.extremes(node, tried);
      this.gainFloors[node] = newcomer === NONE ? 0 : values[newcomer];
      if (newcomer === NONE) break;
      const needed = replicas.sizeOf(newcomer) - replicas.room[node];
      const victims = this.victims(node, weakest, needed, values[newcomer]);
      let benefit = values[newcomer] * replicas.sizeOf(newcomer);
      let freed = 0;
      for (const victim of victims) {
        benefit -= values[victim] * replicas.sizeOf(victim);
        freed += replicas.sizeOf(victim);
      }
      if (needed > 0) {
        const ceiling = freed >= needed ? values[victims[victims.length - 1]] : Number.POSITIVE_INFINITY;
        this.lossCeilings[node] = Math.max(this.lossCeilings[node], ceiling);
      }
      if (freed >= needed && benefit > EPSILON) return { benefit, offers: [...victims, newcomer] };
      if (replicas.room[node] <= 0 && (weakest === NONE || values[newcomer] <= values[weakest] + EPSILON)) break;
      tried.push(newcomer);
    }
    return NO_SWAP;
  }

  /** The largest gain and the smallest loss, per unit of size. Ties go to the lowest item. */
  private extremes(node: number, tried: readonly number[]): { newcomer: number; weakest: number } {
    const { values, isHeld, offersAt } = this.replicas;
    let [newcomer, weakest, gain, loss] = [NONE, NONE, 0, Number.POSITIVE_INFINITY];
    for (const offer of offersAt[node]) {
      const value = values[offer];
      if (isHeld[offer]) {
        if (value >= loss - EPSILON) continue;
        weakest = offer;
        loss = value;
      } else if (value > gain + EPSILON && !tried.includes(offer)) {
        newcomer = offer;
        gain = value;
      }
    }
    this.replicas.work += offersAt[node].length;
    return { newcomer, weakest };
  }

  /** By rising loss per unit of size, until there is room or none is left that is worth less than the newcomer. */
  private victims(node: number, weakest: number, needed: number, gain: number): number[] {
    const { replicas } = this;
    if (needed <= 0 || weakest === NONE) return [];
    if (replicas.sizeOf(weakest) >= needed) return [weakest];
    return weakestCopies(replicas, node, needed, replicas.room[node] > 0 ? Number.POSITIVE_INFINITY : gain);
  }
}

/** A node's copies of value below `limit`, the least valuable first, until they take up `needed`. */
export function weakestCopies(replicas: Replicas, node: number, needed: number, limit: number): number[] {
  const { values, isHeld, offersAt } = replicas;
  const copies = offersAt[node].filter((offer) => isHeld[offer] && values[offer] < limit);
  copies.sort((a, b) => values[a] - values[b]);
  replicas.work += offersAt[node].length + sortingWork(copies.length);
  let count = 0;
  for (let freed = 0; freed < needed && count < copies.length; count++) freed += replicas.sizeOf(copies[count]);
  return copies.slice(0, count);
}

const sortingWork = (count: number) => count * Math.ceil(Math.log2(count + 1));

/** Fills a whole cache anew with what is worth most. Last copies stay, and so does a held item on a tie. */
export function refill(replicas: Replicas, node: number): Swap {
  const { values, isHeld, offersAt } = replicas;
  const rank = (offer: number) => Math.min(values[offer], Number.MAX_VALUE) + isHeld[offer] * EPSILON;
  const ranked = offersAt[node].filter((offer) => isHeld[offer] || values[offer] > EPSILON);
  ranked.sort((a, b) => rank(b) - rank(a));
  replicas.work += offersAt[node].length + sortingWork(ranked.length);
  let room = ranked.reduce((free, offer) => free + isHeld[offer] * replicas.sizeOf(offer), replicas.room[node]);
  const [leaving, coming]: number[][] = [[], []];
  let benefit = 0;
  for (const offer of ranked) {
    const size = replicas.sizeOf(offer);
    const fits = size <= room;
    if (fits) room -= size;
    if (fits === (isHeld[offer] === 1)) continue;
    (fits ? coming : leaving).push(offer);
    benefit += (fits ? size : -size) * values[offer];
  }
  return benefit > EPSILON ? { benefit, offers: [...leaving, ...coming] } : NO_SWAP;
}
