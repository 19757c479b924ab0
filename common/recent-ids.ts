import { LRUCache } from 'lru-cache';
import { NONE } from './ids.js';

/** Dense ids for the names used most recently. The stalest name past the limit is forgotten and its id reused. */
export class RecentIds {
  private readonly ids: LRUCache<string, number>;
  private free: number[] = [];
  private made = 0;

  constructor(limit: number, forget: (id: number) => void) {
    this.ids = new LRUCache<string, number>({
      // Bounding by size rather than by `max` sets no memory aside beforehand.
      maxSize: limit,
      sizeCalculation: () => 1,
      dispose: (id) => {
        forget(id);
        this.free.push(id);
      },
    });
  }

  idOf(name: string): number {
    let id = this.ids.get(name);
    if (id === undefined) {
      id = this.free.pop() ?? this.made++;
      this.ids.set(name, id);
    }
    return id;
  }

  /** NONE for a name that is not known. Does not count as a use. */
  find(name: string): number {
    return this.ids.peek(name) ?? NONE;
  }

  delete(name: string): void {
    this.ids.delete(name);
  }

  /** Least recent first. */
  save(): [string, number][] {
    return [...this.ids.entries()].reverse();
  }

  restore(entries: readonly [string, number][]): void {
    for (const [name, id] of entries) this.ids.set(name, id);
    const taken = new Set(this.ids.values());
    this.made = entries.reduce((count, [, id]) => Math.max(count, id + 1), 0);
    this.free = Array.from({ length: this.made }, (_, id) => id).filter((id) => !taken.has(id));
  }
}
