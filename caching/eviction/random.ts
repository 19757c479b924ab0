import { withRoomFor } from '../../common/arrays.js';
import { type Random, randomIndex } from '../../common/random.js';
import { defineEviction, type EvictionPolicy } from '../eviction-policy.js';

class RandomEviction implements EvictionPolicy {
  private readonly members: number[] = [];
  private places = new Int32Array(8);

  constructor(private readonly random: Random) {}

  inserted(slot: number): void {
    this.places = withRoomFor(this.places, slot);
    this.places[slot] = this.members.push(slot) - 1;
  }

  hit(): void {}

  evict(): number {
    const slot = this.members[randomIndex(this.random, this.members.length)];
    this.removed(slot);
    return slot;
  }

  removed(slot: number): void {
    const last = this.members.pop() as number;
    if (last === slot) return;
    this.members[this.places[slot]] = last;
    this.places[last] = this.places[slot];
  }
}

export const randomEviction = defineEviction({
  name: 'random',
  summary: 'evicts any object, each as likely as another',
  create: ({ random }) => new RandomEviction(random),
});
