import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';

/** What the network says of one client. It never holds a user name. */
export interface WifiEvent {
  /** `alive`: still, or by now, at this access point. `address`: tells only of `addresses`. */
  kind: 'connect' | 'alive' | 'disconnect' | 'address';
  /** As `canonicalClient` spells it. */
  client: string;
  /** Every kind but `address` has one; a disconnect without one is from wherever the client is. */
  accessPoint?: string;
  /** As `canonicalAddress` spells them. */
  addresses?: string[];
  /** Seconds on the receiver's clock. In a raw event: when it arrived, less any delay that the sender owned up to. */
  time: number;
  /** When it happened by the sender's own clock, which may be wrong by any amount, and a name for that clock. */
  stamp?: { clock: string; time: number };
  /** Tells the radios of one access point apart. */
  radio?: string;
  /** Tells the accounting sessions of one client apart. */
  session?: string;
  /** For `alive`: how many seconds ago the association began. */
  age?: number;
  /** For `address`: when the lease ends. A time not after `time` gives the addresses up. */
  until?: number;
}

/** What a message came to. With neither events nor a problem, it was about something else. */
export interface Reading {
  events: WifiEvent[];
  /** Fixed words with nothing of the message in them, so that they can be counted and logged. */
  problem?: string;
}

const MAC = /^(?:[\da-f]{2}(?:[:-][\da-f]{2}){5}|[\da-f]{4}(?:[.-][\da-f]{4}){2}|[\da-f]{6}-?[\da-f]{6})$/i;

/** A MAC address in any usual spelling as `aa:bb:cc:dd:ee:ff`; undefined for other text. */
export function canonicalMac(text: string): string | undefined {
  if (!MAC.test(text)) return undefined;
  return text.replace(/[:.-]/g, '').toLowerCase().match(/../g)?.join(':');
}

/** One spelling for a MAC address; any other name stays as it is. */
export function canonicalClient(text: string): string {
  return canonicalMac(text) ?? text;
}

/** Dotted IPv4 (also for an IPv4-mapped address) or RFC 5952 IPv6 without a zone; undefined for other text. */
export function canonicalAddress(text: string): string | undefined {
  const version = isIP(text);
  if (version !== 6) return version === 4 ? text : undefined;
  const [bare] = text.split('%');
  return ipaddr.isValid(bare) ? ipaddr.process(bare).toString() : undefined;
}

/** Equipment writes these for "none yet"; the last two are RFC 2865's "to be chosen". */
const PLACEHOLDERS = new Set(['0.0.0.0', '::', '255.255.255.254', '255.255.255.255']);

/** Those of `texts` that a client can have as its address, each once. */
export function clientAddresses(texts: readonly string[]): string[] {
  const addresses = texts.flatMap((text) => canonicalAddress(text) ?? []);
  return [...new Set(addresses)].filter((address) => !PLACEHOLDERS.has(address));
}
