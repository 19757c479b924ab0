import { type AddressInfo, isIPv4, type Server } from 'node:net';
import { badOption, InputError, systemCause } from './errors.js';

export interface Address {
  host: string;
  port: number;
}

/** `HOST:PORT`, `[IPV6]:PORT`, or a port alone for loopback. Port 0 takes any free one. */
export function parseAddress(text: string): Address {
  const match = /^(?:(?:\[([^\]]+)\]|([^:[\]]*)):)?(\d{1,5})$/.exec(text.trim());
  if (!match || Number(match[3]) > 65_535) {
    throw badOption(`a listen address is HOST:PORT with a port up to 65535, not ${JSON.stringify(text)}`);
  }
  return { host: match[1] || match[2] || '127.0.0.1', port: Number(match[3]) };
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
}

/** Starts listening and gives the `host:port` really bound, as it stands in a URL. */
export function listen(server: Server, { host, port }: Address): Promise<string> {
  const hostInUrl = host.includes(':') ? `[${host}]` : host;
  return new Promise((resolve, reject) => {
    const refuse = (error: Error) =>
      reject(new InputError('ROAMCACHE_CANNOT_LISTEN', `cannot listen on ${hostInUrl}:${port}: ${systemCause(error)}`));
    server.once('error', refuse);
    server.listen(port, host, () => {
      server.off('error', refuse);
      resolve(`${hostInUrl}:${(server.address() as AddressInfo).port}`);
    });
  });
}
