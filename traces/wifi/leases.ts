import { parseDateTime } from '../input/dates.js';
import { splitFields } from '../input/fields.js';
import { canonicalAddress, canonicalMac } from './wifi-event.js';

export interface Lease {
  /** Undefined where no MAC address can be had. */
  client?: string;
  /** When it was last granted, if the file says. */
  grantedAt?: number;
  /** 0 if it was given up. */
  until: number;
}

export interface LeaseFile {
  /** The last word on each address. */
  leases: Map<string, Lease>;
  /** Entries that could not be read. */
  malformed: number;
}

type Entry = Lease & { address: string };

/** In 2106. Unlike Infinity, it can be written as JSON. */
const NEVER = 2 ** 32;

const KEA_HEADER = /^(?=.*\baddress\b)(?=.*\bvalid_lifetime\b)[\w" ]+([,;\t]).*$/im;
const DHCPD_STATEMENT = /^\s*(?:lease \S+ \{|ia-[nt]a |server-duid |authoring-byte-order )/m;
const DNSMASQ_LINE = /^\s*(?:\d+\s+\S+\s+[\da-f]*[.:][\da-f.:]+\s+\S|duid )/im;

/** Reads a lease file of dnsmasq, ISC dhcpd or Kea; undefined if it is none of them. */
export function parseLeases(text: string): LeaseFile | undefined {
  const lines = text
    .split(/\r\n?|\n/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
  const content = lines.join('\n');
  let entries: Entry[];
  if (KEA_HEADER.test(content)) entries = keaEntries(content);
  else if (DHCPD_STATEMENT.test(content)) entries = dhcpdEntries(lines);
  else if (DNSMASQ_LINE.test(content) || lines.length === 0) entries = dnsmasqEntries(lines);
  else return undefined;

  const file: LeaseFile = { leases: new Map(), malformed: 0 };
  for (const { address: written, ...lease } of entries) {
    const address = canonicalAddress(written);
    if (address === undefined || Number.isNaN(lease.until) || Number.isNaN(lease.grantedAt)) file.malformed++;
    else file.leases.set(address, lease);
  }
  return file;
}

/** Two kinds of DHCPv6 identifier end in an Ethernet address: DUID-LLT and DUID-LL (RFC 8415, section 11). */
function macInDuid(duid: string): string | undefined {
  return canonicalMac(/^(?:00010001.{8}|00030001)(.{12})$/.exec(duid.replaceAll(':', ''))?.[1] ?? '');
}

const wholeNumber = (text = '') => (/^\d+$/.test(text) ? Number(text) : Number.NaN);

/** Expiry, MAC address (for IPv6 an IAID), address, host name, client identifier. */
function dnsmasqEntries(lines: string[]): Entry[] {
  return lines
    .filter((line) => !/^(?:duid|vendorclass|agent-info) /.test(line))
    .map((line) => {
      const [expiry, hardware = '', address = '', , identifier = ''] = line.split(/\s+/);
      const client = address.includes(':') ? macInDuid(identifier) : canonicalMac(hardware);
      return { address, client, until: expiry === '0' ? NEVER : wholeNumber(expiry) };
    });
}

const KEA_PREFIX_DELEGATION = '2';
const KEA_FOR_EVER = 0xffff_ffff;

function keaEntries(content: string): Entry[] {
  const { 0: header, 1: delimiter, index } = KEA_HEADER.exec(content) as RegExpExecArray;
  const names = splitFields(header.toLowerCase(), delimiter) ?? [];
  const rows = content.slice(index).split('\n');
  return rows.flatMap((row) => {
    const fields = splitFields(row, delimiter) ?? [];
    const field = (name: string) => fields[names.indexOf(name)] ?? '';
    if (row === header || field('lease_type') === KEA_PREFIX_DELEGATION) return [];
    const lifetime = wholeNumber(field('valid_lifetime'));
    const expiry = wholeNumber(field('expire'));
    const client = canonicalMac(field('hwaddr')) ?? macInDuid(field('duid'));
    const address = field('address');
    if (lifetime === KEA_FOR_EVER) return { address, client, until: NEVER };
    // Kea deletes a lease by writing it again with no lifetime; any state but 0 is declined, reclaimed or released.
    const isHeld = lifetime !== 0 && Number(field('state')) === 0;
    return { address, client, grantedAt: expiry - lifetime, until: isHeld ? expiry : 0 };
  });
}

/** `4 2026/03/05 09:00:00` in UTC, `epoch 1772701200` or `never`. */
function dhcpdTime(text: string): number {
  if (text === 'never') return NEVER;
  const time = text.startsWith('epoch ') ? wholeNumber(text.slice(6)) : parseDateTime(text.slice(2));
  return typeof time === 'number' ? time : Number.NaN;
}

/** The bytes of an identifier in hex. dhcpd writes it as a string with octal escapes, or in hex with colons. */
function dhcpdBytes(text: string): string {
  if (!text.startsWith('"')) return text.replaceAll(':', '');
  const unescaped = text
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, code) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : code,
    );
  return Buffer.from(unescaped, 'latin1').toString('hex');
}

/** dhcpd writes one statement a line. A block that is not yet closed is left for the next reading. */
function dhcpdEntries(lines: string[]): Entry[] {
  const entries: Entry[] = [];
  let association: Omit<Lease, 'until'> = {};
  let entry: Entry | undefined;
  let isActive = true;
  let depth = 0;
  for (const line of lines) {
    const [, opens, subject] = /^(lease|iaaddr|ia-[nt]a) (.+) \{$/.exec(line) ?? [];
    const [, name, value] = /^(cltt|ends|binding state|hardware ethernet) ([^;]+);/.exec(line) ?? [];
    if (opens === 'lease' || opens === 'iaaddr') {
      entry = { ...(opens === 'iaaddr' && association), address: subject, until: Number.NaN };
      isActive = true;
      depth = 0;
    } else if (opens) {
      // Four bytes of IAID come before the DUID.
      association = { client: macInDuid(dhcpdBytes(subject).slice(8)) };
    } else if (name === 'cltt') (entry ?? association).grantedAt = dhcpdTime(value);
    else if (!entry) continue;
    else if (name === 'ends') entry.until = dhcpdTime(value);
    else if (name === 'binding state') isActive = value === 'active';
    else if (name === 'hardware ethernet') entry.client = canonicalMac(value);
    else if (line.endsWith('{')) depth++;
    else if (line === '}' && depth-- === 0) {
      entries.push(isActive ? entry : { ...entry, until: 0 });
      entry = undefined;
    }
  }
  return entries;
}
