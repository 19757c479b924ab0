import { parseHostapdMessage } from './hostapd.js';
import type { WifiEvent } from './wifi-event.js';

/** What a message says, with its client and addresses still as written. */
export interface Statement extends Pick<WifiEvent, 'kind' | 'client' | 'addresses' | 'radio'> {
  /** The access point as the message names it, or by the BSSID in `radio`. Without it, the host is the access point. */
  accessPoint?: string;
  releases?: boolean;
}

/** Gives what a message says, or why it cannot be used, or nothing if it is not in this dialect. */
type Dialect = (body: string, host?: string) => Statement | { problem: string } | undefined;

/**
 * A pattern for a message of `program`, which a few words from relays may precede. It is tied to the start, because
 * further on a line can hold text that a client chose.
 */
const from = (program: string, message: RegExp) =>
  new RegExp(`^(?:\\S+ ){0,3}?(?:${program})(?:\\[\\d+\\])?: ${message.source}`);

/** `model,mac,version:` or `mac,model-version:`, at times in brackets and quotes. */
const UNIFI_TAG = /^(?:\S+ )?(?:\(")?(?:[\w-]+,)?([\da-f]{12}),\S+ /i;
const HOSTAPD = from('hostapd', /(?:hostapd: )?([\w.@-]+): (.*)/);
const UNIFI_EVENT = from('[\\w.-]*', /wevent[\w.]*\(\): EVENT_STA_(JOIN|LEAVE|IP) (\S+): (\S+) \/ (\S+)/);

const hostapd: Dialect = (body) => {
  const [, radio, message] = HOSTAPD.exec(body) ?? [];
  const event = radio ? parseHostapdMessage(message) : undefined;
  return event && { ...event, radio, accessPoint: UNIFI_TAG.exec(body)?.[1] };
};

const unifi: Dialect = (body) => {
  const [, verb, radio, client, value] = UNIFI_EVENT.exec(body) ?? [];
  if (!verb) return undefined;
  if (verb === 'IP') return { kind: 'address', client, addresses: [value] };
  return { kind: verb === 'JOIN' ? 'connect' : 'disconnect', client, radio, accessPoint: UNIFI_TAG.exec(body)?.[1] };
};

const ARUBA = from('stm', /<501\d{3}> (?:<\d+> )?<\w+> (?:<[^>]*>|\|[^|]*\|) (.*)/);
const ARUBA_EVENT =
  /^(Assoc success @ \S+|(?:Deauth|Disassoc) (?:to|from) sta:) (\S{17}): (?:\w+ )?AP [\da-f.:]+-([\da-f:]{17})-(.+)/i;

const aruba: Dialect = (body) => {
  const [, verb, client, radio, rest] = ARUBA_EVENT.exec(ARUBA.exec(body)?.[1] ?? '') ?? [];
  if (!verb) return undefined;
  // A reason follows the name with nothing to part them, so the name is cut at its first space in every message.
  const [accessPoint] = rest.split(' ');
  return { kind: verb.startsWith('Assoc') ? 'connect' : 'disconnect', client, radio: radio.toLowerCase(), accessPoint };
};

const CISCO = /^[^%'"=]{0,160}%CLIENT_ORCH_LOG-\d-CLIENT_(\w+): (.*)/;
/** The last match counts: the user name comes first, and can be anything. */
const CISCO_CLIENT = /^.*MAC: ([\da-f.]{14}), IP ([^()]{0,800})AP \((.+?)\) with SSID/i;
const CISCO_KINDS = new Map<string, WifiEvent['kind']>([
  ['MOVED_TO_RUN_STATE', 'connect'],
  ['MOVED_TO_DELETE_STATE', 'disconnect'],
  ['IP_UPDATED', 'address'],
]);

const cisco: Dialect = (body) => {
  const [, mnemonic, message] = CISCO.exec(body) ?? [];
  if (mnemonic === 'ADDED_TO_RUN_STATE') {
    return { problem: 'this Cisco message names no access point; set "wireless client syslog-detailed"' };
  }
  const kind = CISCO_KINDS.get(mnemonic);
  if (!kind) return undefined;
  const [, client, addresses, accessPoint] = CISCO_CLIENT.exec(message) ?? [];
  if (!client) return { problem: 'a Cisco client message in an unknown layout' };
  return { kind, client, accessPoint, addresses: addresses.split(/[ ,]/) };
};

const MERAKI = /^(?:\S+ )??(?:(?:1 )?\d{10}(?:\.\d+)? (\S+) )?events:? type=(association|disassociation) (.*)/;

const meraki: Dialect = (body, host) => {
  const [, accessPoint = host, type, rest] = MERAKI.exec(body) ?? [];
  if (!type) return undefined;
  const field = (name: string) => new RegExp(`(?:^| )${name}='([^']*)'`).exec(rest)?.[1];
  const kind = type === 'association' ? 'connect' : 'disconnect';
  return { kind, client: field('client_mac') ?? '', accessPoint, radio: `${field('radio')}/${field('vap')}` };
};

const DNSMASQ = from('dnsmasq-dhcp|dnsmasq', /(?:\d+ )?DHCP(ACK|RELEASE)\(\S+\) (\S+) (\S+)/);
const ISC_DHCPD = from('dhcpd', /DHCP(ACK|RELEASE) (?:on|of) (\S+) (?:to|from) (\S+)/);

const dhcp: Dialect = (body) => {
  const [, verb, address, client] = DNSMASQ.exec(body) ?? ISC_DHCPD.exec(body) ?? [];
  return verb ? { kind: 'address', client, addresses: [address], releases: verb === 'RELEASE' } : undefined;
};

export const dialects: readonly Dialect[] = [hostapd, unifi, aruba, cisco, meraki, dhcp];
