import { SlotTable } from '../../caching/slot-table.js';
import { NONE } from '../../common/ids.js';
import type { NodeStore } from '../../placement/node-store.js';

const NOBODY: readonly number[] = [];

/** Which nodes hold each object, kept up to date by their stores. */
export class Directory {
  private readonly objects = new SlotTable();
  private readonly lists: number[][] = [];

  constructor(stores: readonly NodeStore[]) {
    for (const [node, store] of stores.entries()) {
      for (const part of store.parts) {
        for (const object of part.objects()) this.add(node, object);
        part.watch({ stored: (object) => this.add(node, object), dropped: (object) => this.remove(node, object) });
      }
    }
  }

  holders(object: number): readonly number[] {
    const slot = this.objects.find(object);
    return slot === NONE ? NOBODY : this.lists[slot];
  }

  private add(node: number, object: number): void {
    let slot = this.objects.find(object);
    if (slot === NONE) slot = this.objects.add(object);
    this.lists[slot] ??= [];
    this.lists[slot].push(node);
  }

  private remove(node: number, object: number): void {
    const slot = this.objects.find(object);
    const nodes = this.lists[slot];
    nodes[nodes.indexOf(node)] = nodes[nodes.length - 1];
    nodes.pop();
    if (nodes.length === 0) this.objects.remove(slot);
  }
}
