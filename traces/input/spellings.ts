import { LIMITS, limitExceeded } from './limits.js';
import { detached } from './text.js';

const MAC_ADDRESS = /^(?:[\da-f]{2}(?:[:-][\da-f]{2}){5}|[\da-f]{4}(?:[.-][\da-f]{4}){2}|[\da-f]{6}-?[\da-f]{6})$/i;

/** What the spellings of one device's name have in common: a MAC address can be written in many ways. */
export function deviceIdentity(name: string): string {
  return MAC_ADDRESS.test(name) ? name.replace(/[:.-]/g, '').toLowerCase() : name.normalize();
}

/** Dense ids for names read from a file. Spellings with one identity share an id and go by the first of them. */
export class Spellings {
  /** Indexed by id. */
  readonly names: string[] = [];
  private readonly ids = new Map<string, number>();

  constructor(private readonly identityOf: (name: string) => string = (name) => name) {}

  idOf(spelling: string): number {
    return this.ids.get(spelling) ?? this.learn(detached(spelling));
  }

  private learn(spelling: string): number {
    if (this.ids.size >= LIMITS.distinctNames) {
      throw limitExceeded(`a text trace can have at most ${LIMITS.distinctNames} distinct names`);
    }
    const identity = this.identityOf(spelling);
    const id = this.ids.get(identity) ?? this.names.push(spelling) - 1;
    this.ids.set(identity, id).set(spelling, id);
    return id;
  }
}
