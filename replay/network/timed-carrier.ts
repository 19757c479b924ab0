import { InputError } from '../../common/errors.js';
import { IdHeap } from '../../common/id-heap.js';
import { NONE } from '../../common/ids.js';
import type { Carrier } from './carrier.js';
import type { Lanes } from './lanes.js';
import type { Network } from './network.js';
import { PendingTable } from './pending-table.js';
import type { Transfer } from './transfer.js';

const MAX_UNDER_WAY = 500_000;

/** Whether `host` already waits, however indirectly, for `transfer`: waiting for it in turn would never end. */
function dependsOn(host: Transfer, transfer: Transfer): boolean {
  for (let link: Transfer | undefined = host; link !== undefined; link = link.host) if (link === transfer) return true;
  return false;
}

/** Moves requests and answers link by link in simulated time. A node never asks twice for what it awaits. */
export class TimedCarrier implements Carrier {
  private readonly arrivals = new IdHeap();
  private readonly pending = new PendingTable();
  private readonly prefetches: Int32Array;
  private now = 0;

  constructor(
    private readonly network: Network,
    private readonly lanes: Lanes,
  ) {
    this.prefetches = new Int32Array(network.cacheCount);
  }

  get nextTime(): number {
    return this.arrivals.lowestPriority;
  }

  step(): void {
    this.now = this.arrivals.lowestPriority;
    const transfer = this.network.transfers[this.arrivals.pop()];
    if (transfer.servedAt === NONE) {
      this.climb(transfer);
    } else if (transfer.step === NONE) {
      this.network.close(transfer, this.now);
    } else {
      this.network.pass(transfer, transfer.step);
      this.descend(transfer);
    }
  }

  send(transfer: Transfer, now: number): void {
    this.begin(transfer, now);
    this.climb(transfer);
  }

  branch(transfer: Transfer, via: number, now: number): void {
    this.begin(transfer, now);
    const trunk = this.pending.at(via, transfer.object);
    if (trunk === undefined || !this.graft(transfer, trunk)) this.climb(transfer);
  }

  awaits(node: number, object: number): boolean {
    return this.pending.at(node, object) !== undefined;
  }

  prefetchesTo(node: number): number {
    return this.prefetches[node];
  }

  private begin(transfer: Transfer, now: number): void {
    if (transfer.id >= MAX_UNDER_WAY) {
      const cause = `${MAX_UNDER_WAY} requests are queued: the links cannot carry this workload; raise their bandwidth`;
      throw new InputError('ROAMCACHE_LIMIT_EXCEEDED', cause);
    }
    this.now = now;
    if (transfer.kind !== 'demand') this.prefetches[transfer.nodes[0]]++;
  }

  /**
   * Lays pending entries from the push's target to where its route meets the trunk's, as the trunk's request
   * does in passing. False if the answer is already below that point, or a node on the way has the object coming.
   */
  private graft(push: Transfer, trunk: Transfer): boolean {
    const stepsAhead = trunk.servedAt === NONE && trunk.host === undefined ? trunk.last : trunk.step + 1;
    for (let step = 0; step < push.last; step++) {
      const node = push.nodes[step];
      const junction = trunk.stepOf(node, stepsAhead);
      if (junction !== NONE) {
        push.step = step;
        this.extendReach(push, Math.max(1, step));
        this.wait(push, trunk, junction);
        return true;
      }
      if (step > 0 && (this.network.stores[node].holds(push.object) || this.awaits(node, push.object))) break;
    }
    return false;
  }

  /** The request is at its step. */
  private climb(transfer: Transfer): void {
    const { step } = transfer;
    if (this.network.finds(transfer, step)) {
      this.answer(transfer);
      return;
    }
    if (this.network.consults(transfer, step) && this.merge(transfer)) return;
    this.extendReach(transfer, step + 1);
    transfer.step++;
    this.arrivals.set(transfer.id, this.now + this.lanes.delay(transfer.lanes[step]));
  }

  private merge(transfer: Transfer): boolean {
    const node = transfer.nodes[transfer.step];
    for (let host = this.pending.first(transfer.object); host !== undefined; host = host.nextOfObject) {
      const hostStep = host.stepOf(node, host.reach);
      if (hostStep === NONE || dependsOn(host, transfer)) continue;
      this.wait(transfer, host, hostStep);
      return true;
    }
    return false;
  }

  private extendReach(transfer: Transfer, reach: number): void {
    if (transfer.reach === 0) this.pending.add(transfer);
    transfer.reach = reach;
  }

  private wait(transfer: Transfer, host: Transfer, hostStep: number): void {
    transfer.host = host;
    transfer.hostStep = hostStep;
    transfer.nextWaiter = host.firstWaiter;
    host.firstWaiter = transfer;
  }

  private answer(transfer: Transfer): void {
    this.network.serve(transfer, transfer.step);
    this.descend(transfer);
  }

  /** The answer is at its step: sends it on, and releases whoever waits for it there. */
  private descend(transfer: Transfer): void {
    const { network } = this;
    const { step } = transfer;
    if (step === 0 && transfer.reach > 0) this.pending.remove(transfer);
    transfer.reach = step;
    let waiter = this.takeWaiters(transfer, step);
    const landsPrefetch = step === 0 && transfer.kind !== 'demand';
    transfer.step--;
    if (step > 0) {
      this.arrivals.set(transfer.id, this.lanes.send(transfer.lanes[step - 1], transfer.size, this.now));
    } else if (landsPrefetch) {
      this.prefetches[transfer.nodes[0]]--;
      network.close(transfer, this.now);
    } else {
      this.arrivals.set(transfer.id, this.now + this.lanes.accessRoundTrip(transfer.size));
    }
    while (waiter !== undefined) {
      const nextWaiter: Transfer | undefined = waiter.nextWaiter;
      waiter.host = undefined;
      if (waiter.hostStep > step) {
        // A branch whose junction the trunk never reached fends for itself.
        this.climb(waiter);
      } else {
        // The client has used this prefetch, though it came too late to be a hit.
        if (landsPrefetch && waiter.kind === 'demand')
          network.stores[waiter.nodes[waiter.step]].lookup(waiter.object, waiter.realTime);
        waiter.merged = true;
        this.answer(waiter);
      }
      waiter = nextWaiter;
    }
  }

  /** Unlinks those who wait at or above a step, and gives them in order of arrival. */
  private takeWaiters(host: Transfer, step: number): Transfer | undefined {
    let taken: Transfer | undefined;
    let lastKept: Transfer | undefined;
    for (let waiter = host.firstWaiter; waiter !== undefined; ) {
      const nextWaiter: Transfer | undefined = waiter.nextWaiter;
      if (waiter.hostStep < step) {
        lastKept = waiter;
      } else {
        if (lastKept === undefined) host.firstWaiter = nextWaiter;
        else lastKept.nextWaiter = nextWaiter;
        waiter.nextWaiter = taken;
        taken = waiter;
      }
      waiter = nextWaiter;
    }
    return taken;
  }
}
