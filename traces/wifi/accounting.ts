import { createHash } from 'node:crypto';
import { isMissing } from '../input/fields.js';
import type { Aliases } from './aliases.js';
import { boundedMap } from './bounded-map.js';
import {
  canonicalAddress,
  canonicalClient,
  canonicalMac,
  clientAddresses,
  type Reading,
  type WifiEvent,
} from './wifi-event.js';

const MAX_SESSIONS = 200_000;

/** The attributes in which vendors name the access point, with their vendor and type numbers. */
export const ACCESS_POINT_ATTRIBUTES = [
  { name: 'Aruba-Location-Id', vendor: 14823, type: 6 },
  { name: 'Meraki-Ap-Name', vendor: 29671, type: 3 },
  { name: 'Meraki-Device-Name', vendor: 29671, type: 1 },
  { name: 'Fortinet-AP-Name', vendor: 12356, type: 8 },
  { name: 'Siemens-AP-Name', vendor: 4329, type: 2 },
];

export interface AccountingRecord {
  /** Values as text under their dictionary names. Event-Timestamp is in seconds. */
  attributes: Map<string, string[]>;
  /** When the request arrived. */
  time: number;
  /** Whom it came from, where that is known. */
  sender?: string;
}

/** By name and by number. */
const KINDS = new Map<string, WifiEvent['kind']>([
  ...['start', '1'].map((status) => [status, 'connect'] as const),
  ...['stop', '2'].map((status) => [status, 'disconnect'] as const),
  ...['interim-update', 'alive', '3'].map((status) => [status, 'alive'] as const),
]);
const RESTART = /^(?:accounting-on|accounting-off|7|8)$/;

interface OpenSession extends Pick<WifiEvent, 'client' | 'accessPoint' | 'session' | 'time'> {
  nas: string;
  bssid?: string;
}

const textOf = ({ attributes }: AccountingRecord, name: string) =>
  attributes.get(name)?.find((value) => !isMissing(value));

function secondsOf(record: AccountingRecord, name: string): number | undefined {
  const seconds = Number(textOf(record, name));
  return seconds >= 0 && Number.isFinite(seconds) ? seconds : undefined;
}

const statusOf = (record: AccountingRecord) => textOf(record, 'Acct-Status-Type')?.toLowerCase() ?? '';
const nasNames = (record: AccountingRecord) =>
  ['NAS-Identifier', 'NAS-IP-Address', 'NAS-IPv6-Address'].map((name) => textOf(record, name));
const nasOf = (record: AccountingRecord) => [record.sender, ...nasNames(record)].join(' ');

/** Called-Station-Id is a MAC address or a name, either with `:SSID` after it, or else an IP address. */
function calledStation(record: AccountingRecord): { bssid?: string; name?: string } {
  const text = textOf(record, 'Called-Station-Id') ?? '';
  const [first] = text.split(':');
  const withColons = /^(?:[\da-f]{2}:){5}[\da-f]{2}(?=:|$)/i.exec(text)?.[0];
  const bssid = canonicalMac(withColons ?? first);
  if (bssid) return { bssid };
  return first === '' || canonicalAddress(text) || canonicalAddress(first) ? {} : { name: first };
}

function timesOf(record: AccountingRecord): Pick<WifiEvent, 'time' | 'stamp'> {
  const time = record.time - (secondsOf(record, 'Acct-Delay-Time') ?? 0);
  const stamp = secondsOf(record, 'Event-Timestamp');
  return stamp ? { time, stamp: { clock: `radius ${nasOf(record)}`, time: stamp } } : { time };
}

function addressesOf({ attributes }: AccountingRecord): string[] {
  const wholePrefixes = (attributes.get('Framed-IPv6-Prefix') ?? []).map((prefix) => prefix.replace(/\/128$/, ''));
  const addresses = ['Framed-IP-Address', 'Framed-IPv6-Address'].flatMap((name) => attributes.get(name) ?? []);
  return clientAddresses([...addresses, ...wholePrefixes]);
}

/** Reads RADIUS accounting. It remembers open sessions, because Accounting-On and -Off end them without naming any. */
export class Accounting {
  private readonly open = boundedMap<OpenSession>(MAX_SESSIONS);

  constructor(private readonly aliases: Aliases) {}

  read(record: AccountingRecord): Reading {
    const status = statusOf(record);
    if (status === '') return { events: [], problem: 'the record has no Acct-Status-Type' };
    if (RESTART.test(status)) {
      const times = timesOf(record);
      const ended = this.endedBy(record);
      return {
        events: ended.map(({ client, accessPoint, session }) => ({
          kind: 'disconnect',
          client,
          accessPoint,
          session,
          ...times,
        })),
      };
    }
    const kind = KINDS.get(status);
    return kind ? this.readSession(kind, record) : { events: [] };
  }

  /** Call it once the events of a record are safe. Until then, reading the record again gives them again. */
  settle(record: AccountingRecord): void {
    if (RESTART.test(statusOf(record))) for (const { client } of this.endedBy(record)) this.open.delete(client);
  }

  private readSession(kind: WifiEvent['kind'], record: AccountingRecord): Reading {
    const station = textOf(record, 'Calling-Station-Id') ?? '';
    const client = canonicalMac(station);
    if (!client) {
      const problem = canonicalAddress(station)
        ? 'the station ids are IP addresses, which name no client or access point; have the controller send MAC addresses'
        : 'Calling-Station-Id is not a MAC address';
      return { events: [], problem };
    }
    const addresses = addressesOf(record);
    const event: WifiEvent = { kind, client, ...timesOf(record), ...(addresses.length > 0 && { addresses }) };
    const { bssid, name: calledName } = calledStation(record);
    const name = ACCESS_POINT_ATTRIBUTES.map((attribute) => textOf(record, attribute.name)).find(Boolean) ?? calledName;
    const accessPoint = this.aliases.find(bssid, name, ...nasNames(record)) ?? (name ? canonicalClient(name) : bssid);
    if (accessPoint === undefined) {
      const events: WifiEvent[] = kind !== 'disconnect' && event.addresses ? [{ ...event, kind: 'address' }] : [];
      return { events, problem: "the record names no access point; put the access point's name in Called-Station-Id" };
    }

    event.accessPoint = accessPoint;
    const nas = nasOf(record);
    const id = textOf(record, 'Acct-Session-Id');
    // Some vendors build the id from the user name or the MAC address.
    if (id !== undefined) event.session = createHash('sha256').update(`${nas} ${id}`).digest('hex').slice(0, 8);
    const age = secondsOf(record, 'Acct-Session-Time');
    if (kind === 'alive' && age !== undefined) event.age = age;
    this.remember(event, nas, bssid);
    return { events: [event] };
  }

  private remember(
    { kind, client, accessPoint, session, time, age = 0 }: WifiEvent,
    nas: string,
    bssid?: string,
  ): void {
    const known = this.open.get(client);
    const isSame = known?.session === session;
    if (kind === 'disconnect') {
      if (isSame && known?.accessPoint === accessPoint) this.open.delete(client);
    } else if (!known || isSame || time - age >= known.time) {
      this.open.set(client, { client, accessPoint, session, time: time - age, nas, bssid });
    }
  }

  /** hostapd starts and stops accounting for each BSSID apart, and then names it. */
  private endedBy(record: AccountingRecord): OpenSession[] {
    const nas = nasOf(record);
    const { bssid } = calledStation(record);
    const { time } = timesOf(record);
    const ended: OpenSession[] = [];
    for (const open of this.open.values()) {
      if (open.nas === nas && open.time <= time && (bssid === undefined || open.bssid === bssid)) ended.push(open);
    }
    return ended;
  }
}
