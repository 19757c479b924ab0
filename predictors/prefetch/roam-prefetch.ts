import { NONE } from '../../common/ids.js';
import type { DepartureModel } from '../departure-model.js';
import { Prediction, type Predictor } from '../predictor.js';
import type { Need, PrefetchContext, Prefetcher } from '../prefetcher.js';
import { Budget } from './budget.js';
import { Claims } from './claims.js';
import { EdgeLoads } from './edge-loads.js';

/** A forecast of where is renewed when the stay has doubled, and within these bounds in seconds. */
const RENEWAL = { least: 60, most: 900 };

export interface RoamSettings {
  /** The most prefetched bytes per delivered byte. */
  budget: number;
  /** The most edges at which one client's need is kept. */
  copies: number;
  /** The most pushed to one edge. */
  linkBytesPerSecond: number;
}

/** One client's claims on copies of one object. */
class ClaimList {
  object = NONE;
  count = 0;
  readonly edges: number[] = [];
  readonly slots: number[] = [];
  readonly chances: number[] = [];
}

class Outlook {
  arrivedAt = 0;
  /** Made when first needed: most clients never play anything. */
  where: Prediction | undefined = undefined;
  whereUntil = 0;
  /** Handovers a second. */
  rate = 0;
  rateUntil = 0;
  isWarned = false;
  claimed = new ClaimList();
}

/**
 * Pushes the copies with the best chance per byte of saving a handover, as many as the budget allows. That chance
 * is the chance of leaving before the stream moves on, times the chance of going to that edge.
 */
export class RoamPrefetch implements Prefetcher {
  private readonly outlooks: (Outlook | undefined)[] = [];
  private readonly budget: Budget;
  private readonly loads: EdgeLoads;
  private readonly claims = new Claims();
  private spareList = new ClaimList();

  constructor(
    private readonly context: PrefetchContext,
    readonly where: Predictor,
    readonly when: DepartureModel,
    private readonly settings: RoamSettings,
  ) {
    this.budget = new Budget(context.view, settings.budget);
    this.loads = new EdgeLoads(context.control, settings.linkBytesPerSecond);
  }

  get overhead(): number {
    return this.budget.overhead;
  }

  setBudget(overhead: number): void {
    this.budget.change(overhead);
  }

  joined(client: number, edge: number, time: number): void {
    this.where.joined?.(client, edge, time);
    this.when.joined(client, edge, time);
    this.arrive(client, time);
  }

  stayed(client: number, edge: number, time: number): void {
    this.when.stayed(client, edge, time);
    const outlook = this.outlooks[client];
    if (outlook) outlook.rateUntil = time;
  }

  handedOver(client: number, from: number, to: number, time: number): void {
    const { view, control } = this.context;
    this.where.learn(client, from, to, time);
    this.when.handedOver(client, from, to, time);
    const outlook = this.arrive(client, time);
    const need = view.needOf(client);
    if (!need) return;
    // This fetch is sure to be used, so no threshold applies; where the guess was right it costs nothing.
    if (this.budget.spend(need.size)) {
      this.loads.noteCopy(to, need, time);
      control.fetchOnArrival(client);
    }
    this.plan(client, outlook, to, time, true);
  }

  warned(client: number, edge: number, time: number): void {
    const outlook = this.outlooks[client];
    if (!outlook) return;
    outlook.isWarned = true;
    this.plan(client, outlook, edge, time, false);
  }

  advanced(client: number, edge: number, time: number): void {
    // A client restored from a saved model is present without having arrived.
    this.plan(client, this.outlooks[client] ?? this.arrive(client, time), edge, time, false);
    this.loads.sweep(time);
  }

  /** Its copies stay: many networks log a disconnection just before the next association. */
  left(client: number, edge: number, time: number): void {
    this.when.left(client, edge, time);
  }

  forget(client: number): void {
    const outlook = this.outlooks[client];
    if (outlook) this.release(outlook.claimed, NONE, false);
    this.outlooks[client] = undefined;
    this.where.forget?.(client);
    this.when.forget(client);
  }

  private arrive(client: number, time: number): Outlook {
    this.outlooks[client] ??= new Outlook();
    const outlook = this.outlooks[client];
    outlook.arrivedAt = outlook.whereUntil = outlook.rateUntil = time;
    outlook.isWarned = false;
    return outlook;
  }

  /** Replaces the client's claims. Old ones go last, so that a copy still wanted is neither withdrawn nor made again. */
  private plan(client: number, outlook: Outlook, edge: number, time: number, withdrawsOld: boolean): void {
    const old = outlook.claimed;
    const need = this.context.view.needOf(client);
    outlook.claimed = this.spareList;
    if (need) this.claim(client, outlook, need, edge, time);
    this.release(old, edge, withdrawsOld);
    this.spareList = old;
  }

  private claim(client: number, outlook: Outlook, need: Need, edge: number, time: number): void {
    const { budget, claims, loads } = this;
    const { view, control } = this.context;
    const { claimed } = outlook;
    const where = this.refresh(client, outlook, edge, time);
    const leaving = outlook.isWarned ? 1 : 1 - Math.exp(-outlook.rate * need.interval);
    let usesOwnEdge = need.realTime;
    claimed.object = need.object;
    for (let rank = 0; rank < where.count; rank++) {
      const target = where.edges[rank];
      const chance = leaving * where.probabilities[rank];
      const isWorthy = budget.considers(chance, need.size, time);
      // Viewers of a live segment pool their chances, so a copy that no one of them merits can still be made.
      if (!isWorthy && !need.realTime) continue;
      const slot = claims.add(need.object, target, chance);
      claimed.edges[claimed.count] = target;
      claimed.slots[claimed.count] = slot;
      claimed.chances[claimed.count++] = chance;
      if (claims.isCopied(slot) || !(isWorthy || budget.wouldTake(claims.chance(slot), need.size))) continue;
      if (view.isCongested(target) || view.isCongested(edge) || !loads.linkHasRoom(target, time)) continue;
      if (!budget.spend(need.size)) continue;
      claims.markCopied(slot);
      loads.notePush(target, need, time);
      if (!usesOwnEdge) loads.noteCopy(edge, need, time);
      usesOwnEdge = true;
      control.push(client, target);
    }
    if (need.realTime) loads.noteCopy(edge, need, time);
  }

  private refresh(client: number, outlook: Outlook, edge: number, time: number): Prediction {
    outlook.where ??= new Prediction(this.settings.copies);
    if (time >= outlook.rateUntil) {
      outlook.rate = this.when.rate(client, time);
      outlook.rateUntil = this.when.validUntil;
    }
    if (time >= outlook.whereUntil) {
      outlook.where.clear();
      this.where.predict(client, edge, time, outlook.where);
      outlook.whereUntil = time + Math.min(RENEWAL.most, Math.max(RENEWAL.least, time - outlook.arrivedAt));
    }
    return outlook.where;
  }

  private release(list: ClaimList, currentEdge: number, withdraws: boolean): void {
    for (let index = 0; index < list.count; index++) {
      const isUnwanted = this.claims.release(list.slots[index], list.chances[index]);
      if (isUnwanted && withdraws && list.edges[index] !== currentEdge)
        this.context.control.withdraw(list.object, list.edges[index]);
    }
    list.count = 0;
  }
}
