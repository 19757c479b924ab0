import { SlotTable } from '../../caching/slot-table.js';
import { NONE } from '../../common/ids.js';
import type { Transfer } from './transfer.js';

/** The transfers under way for each object: every node's pending-request table in one. */
export class PendingTable {
  private readonly objects = new SlotTable();
  private readonly firsts: (Transfer | undefined)[] = [];

  first(object: number): Transfer | undefined {
    const slot = this.objects.find(object);
    return slot === NONE ? undefined : this.firsts[slot];
  }

  /** A transfer that has passed this node and whose answer has not come back to it. */
  at(node: number, object: number): Transfer | undefined {
    let transfer = this.first(object);
    while (transfer !== undefined && transfer.stepOf(node, transfer.reach) === NONE) transfer = transfer.nextOfObject;
    return transfer;
  }

  add(transfer: Transfer): void {
    let slot = this.objects.find(transfer.object);
    if (slot === NONE) slot = this.objects.add(transfer.object);
    transfer.nextOfObject = this.firsts[slot];
    this.firsts[slot] = transfer;
  }

  remove(transfer: Transfer): void {
    const slot = this.objects.find(transfer.object);
    let before = this.firsts[slot] as Transfer;
    if (before === transfer) {
      this.firsts[slot] = transfer.nextOfObject;
      if (transfer.nextOfObject === undefined) this.objects.remove(slot);
      return;
    }
    while (before.nextOfObject !== transfer) before = before.nextOfObject as Transfer;
    before.nextOfObject = transfer.nextOfObject;
  }
}
