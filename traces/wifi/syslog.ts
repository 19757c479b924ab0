import type { Aliases } from './aliases.js';
import { dialects, type Statement } from './syslog-dialects.js';
import { parseSyslogHeader, type SyslogLine } from './syslog-header.js';
import { canonicalClient, canonicalMac, clientAddresses, type Reading, type WifiEvent } from './wifi-event.js';

const MAX_NAME_LENGTH = 253;
/** What a host is called until someone names it; many access points can share one. */
const UNNAMED_HOST = /^(?:openwrt|lede|localhost(?:\.localdomain)?)$/i;

export interface SyslogContext {
  /** When the line arrived. */
  time: number;
  /** The sender's address, or the name of a file. It stands for the host where a line has none. */
  sender: string;
  aliases: Aliases;
}

/** The Wi-Fi or DHCP event in a syslog line, if it has one. */
export function readSyslog(line: SyslogLine, context: SyslogContext): Reading {
  // Some relays put their own header before the whole of the original line.
  const inner = parseSyslogHeader(line.body.replace(/^\S+: /, ''), line.time ?? context.time);
  const original = inner.time === undefined ? line : { ...inner, host: inner.host ?? line.host };
  for (const dialect of dialects) {
    const statement = dialect(original.body, original.host);
    if (!statement) continue;
    return 'problem' in statement ? { events: [], ...statement } : toReading(statement, original, context);
  }
  return { events: [] };
}

function toReading(statement: Statement, line: SyslogLine, { time, sender, aliases }: SyslogContext): Reading {
  const { kind, radio } = statement;
  const client = canonicalMac(statement.client);
  if (!client) return { events: [], problem: "the message lacks the client's MAC address" };
  const host = line.host === undefined || UNNAMED_HOST.test(line.host) ? sender : line.host;
  const name = statement.accessPoint ?? host;
  if (name.length > MAX_NAME_LENGTH || host.length > MAX_NAME_LENGTH || (radio ?? '').length > MAX_NAME_LENGTH) {
    return { events: [], problem: `a name is longer than ${MAX_NAME_LENGTH} characters` };
  }

  const event: WifiEvent = { kind, client, time };
  if (line.time !== undefined) event.stamp = { clock: `syslog ${sender} ${host}`, time: line.time };
  const addresses = clientAddresses(statement.addresses ?? []);
  if (addresses.length > 0) event.addresses = addresses;
  if (statement.releases) event.until = time;
  if (kind === 'address') return { events: event.addresses ? [event] : [] };
  const bssid = canonicalMac(radio ?? '');
  event.accessPoint = aliases.find(bssid, name, host, sender) ?? canonicalClient(name);
  if (radio !== undefined) event.radio = radio;
  return { events: [event] };
}
