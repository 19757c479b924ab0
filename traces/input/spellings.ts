import { NONE } from '../../common/ids.js';
import { LIMITS, limitExceeded } from './limits.js';
import { detached } from './text.js';
import { TextTable } from './text-table.js';

const MAC_ADDRESS = /^(?:[\da-f]{2}(?:[:-][\da-f]{2}){5}|[\da-f]{4}(?:[.-][\da-f]{4}){2}|[\da-f]{6}-?[\da-f]{6})$/i;

/** What the spellings of one device's name have in common: a MAC address can be written in many ways. */
export function deviceIdentity(name: string): string {
  return MAC_ADDRESS.test(name) ? name.replace(/[:.-]/g, '').toLowerCase() : name.normalize();
}

/** Dense ids for names read from a file. Spellings with one identity share an id and go by the first of them. */
export class Spellings {
  /** Indexed by id. */
  readonly names: string[] = [];
  private readonly ids = new TextTable();

  constructor(private readonly identityOf: (name: string) => string = (name) => name) {}

  idOf(spelling: string): number {
    const id = this.ids.get(spelling);
    return id === NONE ? this.learn(detached(spelling)) : id;
  }

  private learn(spelling: string): number {
    if (this.ids.size >= LIMITS.distinctNames || this.ids.bytes >= LIMITS.nameBytes) {
      const most = `${LIMITS.distinctNames} distinct names, of ${LIMITS.nameBytes / 2 ** 30} GiB in all`;
      throw limitExceeded(`a text trace can have at most ${most}`);
    }
    const identity = this.identityOf(spelling);
    let id = this.ids.get(identity);
    if (id === NONE) {
      id = this.names.push(spelling) - 1;
      this.ids.add(identity, id);
    }
    if (identity !== spelling) this.ids.add(spelling, id);
    return id;
  }
}
