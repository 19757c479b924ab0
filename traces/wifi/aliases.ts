import { canonicalMac } from './wifi-event.js';

/** The start of a MAC address, from the maker's three bytes on, then `*`. */
const MAC_PREFIX = /^(?:[\da-f][:.-]?){6,11}\*$/i;

const keyOf = (name: string) => (canonicalMac(name) ?? name).toLowerCase();
const digitsOf = (text: string) => text.replace(/[:.*-]/g, '').toLowerCase();

/** An operator's names for access points, by BSSID, block of BSSIDs (`00:00:5e:00:53:1*`), name or address. */
export class Aliases {
  private readonly exact = new Map<string, string>();
  private readonly prefixes = new Map<string, string>();

  constructor(aliases: Record<string, string> = {}) {
    for (const [key, accessPoint] of Object.entries(aliases)) {
      if (MAC_PREFIX.test(key)) this.prefixes.set(digitsOf(key), accessPoint);
      else this.exact.set(keyOf(key), accessPoint);
    }
  }

  /** The alias of the first of `names` that has one. */
  find(...names: (string | undefined)[]): string | undefined {
    if (this.exact.size + this.prefixes.size === 0) return undefined;
    for (const name of names) {
      const alias = name === undefined ? undefined : (this.exact.get(keyOf(name)) ?? this.byPrefix(name));
      if (alias !== undefined) return alias;
    }
    return undefined;
  }

  private byPrefix(name: string): string | undefined {
    const digits = digitsOf(canonicalMac(name) ?? '');
    for (let length = digits.length - 1; length >= 6; length--) {
      const alias = this.prefixes.get(digits.slice(0, length));
      if (alias !== undefined) return alias;
    }
    return undefined;
  }
}
