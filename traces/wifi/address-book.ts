import type { LRUCache } from 'lru-cache';
import { boundedMap } from './bounded-map.js';
import type { WifiEvent } from './wifi-event.js';

/** Room for IPv4, link-local and a run of temporary IPv6 addresses. */
const ADDRESSES_PER_CLIENT = 16;

export interface AddressBookOptions {
  /** How long a binding lasts when no lease says. */
  lifetimeSeconds?: number;
  maxAddresses?: number;
}

interface Binding {
  /** Undefined once given up. The entry stays, so that a late event cannot bring the holder back. */
  client?: string;
  /** Before this, the address was somebody else's. */
  from: number;
  confirmedAt: number;
  until: number;
  isLease: boolean;
}

/** Which client has which address. It compares both as plain text, so they can be canonical spellings or pseudonyms. */
export class AddressBook {
  private readonly bindings: LRUCache<string, Binding>;
  /** Least recently confirmed first. */
  private readonly addressesOf = new Map<string, Set<string>>();
  private readonly lifetimeSeconds: number;

  constructor({ lifetimeSeconds = 12 * 3600, maxAddresses = 500_000 }: AddressBookOptions = {}) {
    this.lifetimeSeconds = lifetimeSeconds;
    this.bindings = boundedMap(maxAddresses, (binding, address) => this.unlist(address, binding));
  }

  /** Binds the addresses of an event that has passed the filter, or releases them if their lease is over. */
  apply({ client, addresses = [], time, until }: WifiEvent): void {
    for (const address of addresses) {
      if (until === undefined || until > time) this.bind(address, client, time, until);
      else if (this.bindings.peek(address)?.client === client) this.release(address, time);
    }
  }

  /** False if something later is known of the address, and so nothing changed. */
  bind(address: string, client: string, time: number, until?: number): boolean {
    const known = this.bindings.get(address);
    const isRenewal = known?.client === client;
    if (known && time < known.confirmedAt) return false;
    // Seeing an address in use says nothing new of when its lease ends.
    const lease = until ?? (isRenewal && known.isLease && known.until > time ? known.until : undefined);
    this.bindings.set(address, {
      client,
      from: isRenewal ? known.from : known ? time : Number.NEGATIVE_INFINITY,
      confirmedAt: time,
      until: lease ?? time + this.lifetimeSeconds,
      isLease: lease !== undefined,
    });
    const addresses = this.addressesOf.get(client) ?? new Set();
    this.addressesOf.set(client, addresses.add(address));
    if (addresses.size > ADDRESSES_PER_CLIENT) this.release([...addresses][0]);
    return true;
  }

  /** Ends the binding of an address, or all those of a client. With `time`, later bindings stay. */
  release(clientOrAddress: string, time?: number): void {
    for (const address of [...(this.addressesOf.get(clientOrAddress) ?? [clientOrAddress])]) {
      const binding = this.bindings.peek(address);
      if (!binding || (time !== undefined && time < binding.confirmedAt)) continue;
      this.unlist(address, binding);
      binding.client = undefined;
      // Just past the last confirmation, so that a repeat of it counts as late.
      binding.confirmedAt = time ?? binding.confirmedAt + 1e-3;
    }
  }

  clientAt(address: string, time: number): string | undefined {
    const binding = this.bindings.get(address);
    return binding && time >= binding.from && time < binding.until ? binding.client : undefined;
  }

  /** Erases a client together with its addresses. */
  forget(client: string): void {
    for (const address of [...(this.addressesOf.get(client) ?? [])]) this.bindings.delete(address);
  }

  private unlist(address: string, { client }: Binding): void {
    if (client === undefined) return;
    const addresses = this.addressesOf.get(client);
    addresses?.delete(address);
    if (addresses?.size === 0) this.addressesOf.delete(client);
  }
}
