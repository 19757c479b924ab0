import { createHash, timingSafeEqual } from 'node:crypto';
import ipaddr from 'ipaddr.js';
import { ACCESS_POINT_ATTRIBUTES } from '../../traces/wifi/accounting.js';

// The layout is that of RFC 2866, section 3.
const ACCOUNTING_REQUEST = 4;
const ACCOUNTING_RESPONSE = 5;
const HEADER_BYTES = 20;
const MAX_BYTES = 4096;
const VENDOR_SPECIFIC = 26;
const PROXY_STATE = 33;

type Decode = (value: Buffer) => string | undefined;

const text: Decode = (value) => value.toString().replaceAll('\0', '').trim();
const integer: Decode = (value) => (value.length === 4 ? String(value.readUInt32BE()) : undefined);
const address: Decode = (value) =>
  value.length === 4 || value.length === 16 ? ipaddr.fromByteArray([...value]).toString() : undefined;
/** Only a prefix as long as an address is of use. */
const prefix: Decode = (value) => (value.length === 18 && value[1] === 128 ? address(value.subarray(2)) : undefined);

/** All that is ever decoded. User-Name is not among them. */
const ATTRIBUTES = new Map<number, [name: string, decode: Decode]>([
  [4, ['NAS-IP-Address', address]],
  [8, ['Framed-IP-Address', address]],
  [30, ['Called-Station-Id', text]],
  [31, ['Calling-Station-Id', text]],
  [32, ['NAS-Identifier', text]],
  [40, ['Acct-Status-Type', integer]],
  [41, ['Acct-Delay-Time', integer]],
  [44, ['Acct-Session-Id', text]],
  [46, ['Acct-Session-Time', integer]],
  [55, ['Event-Timestamp', integer]],
  [95, ['NAS-IPv6-Address', address]],
  [97, ['Framed-IPv6-Prefix', prefix]],
  [168, ['Framed-IPv6-Address', address]],
]);

export interface AccountingRequest {
  /** The same for a retransmission, and for nothing else. */
  identity: string;
  attributes: Map<string, string[]>;
  /** The Accounting-Response that acknowledges it. */
  response: Buffer;
}

/** Each whole, from its type byte on; undefined if their lengths do not add up. */
function splitAttributes(bytes: Buffer): Buffer[] | undefined {
  const attributes: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += bytes[at + 1]) {
    if (!(bytes[at + 1] >= 2 && at + bytes[at + 1] <= bytes.length)) return undefined;
    attributes.push(bytes.subarray(at, at + bytes[at + 1]));
  }
  return attributes;
}

function authenticator(packet: Buffer, seed: Buffer, secret: string): Buffer {
  const parts = [packet.subarray(0, 4), seed, packet.subarray(HEADER_BYTES), Buffer.from(secret)];
  return createHash('md5').update(Buffer.concat(parts)).digest();
}

function decodeAttributes(attributes: Buffer[]): Map<string, string[]> {
  const decoded = new Map<string, string[]>();
  const add = (name: string, value?: string) => value && decoded.set(name, [...(decoded.get(name) ?? []), value]);
  for (const attribute of attributes) {
    const known = ATTRIBUTES.get(attribute[0]);
    if (known) add(known[0], known[1](attribute.subarray(2)));
    if (attribute[0] !== VENDOR_SPECIFIC || attribute.length < 6) continue;
    for (const inner of splitAttributes(attribute.subarray(6)) ?? []) {
      const named = ACCESS_POINT_ATTRIBUTES.find(
        ({ vendor, type }) => vendor === attribute.readUInt32BE(2) && type === inner[0],
      );
      if (named) add(named.name, text(inner.subarray(2)));
    }
  }
  return decoded;
}

/** A request whose authenticator shows that its sender knows `secret`, or the reason to drop the datagram. */
export function decodeRequest(datagram: Buffer, secret: string): AccountingRequest | string {
  const length = datagram.length < HEADER_BYTES ? 0 : datagram.readUInt16BE(2);
  if (length < HEADER_BYTES || length > Math.min(datagram.length, MAX_BYTES)) return 'malformed packet';
  // Whatever follows the stated length is padding.
  const packet = datagram.subarray(0, length);
  if (packet[0] !== ACCOUNTING_REQUEST) return 'not an Accounting-Request';
  const given = packet.subarray(4, HEADER_BYTES);
  if (!timingSafeEqual(given, authenticator(packet, Buffer.alloc(16), secret))) return 'wrong shared secret';
  const attributes = splitAttributes(packet.subarray(HEADER_BYTES));
  if (!attributes) return 'malformed packet';

  const proxyStates = attributes.filter(([type]) => type === PROXY_STATE);
  const response = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...proxyStates]);
  response[0] = ACCOUNTING_RESPONSE;
  response[1] = packet[1];
  response.writeUInt16BE(response.length, 2);
  authenticator(response, given, secret).copy(response, 4);
  return { identity: packet.toString('base64', 0, HEADER_BYTES), attributes: decodeAttributes(attributes), response };
}
