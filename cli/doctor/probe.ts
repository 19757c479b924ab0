import { Agent, request } from 'undici';
import { systemCause } from '../../common/errors.js';
import { type Address, parseAddress } from '../../common/listen.js';
import { type ResponseHead, responseHead } from '../../edge-agent/http/fields.js';
import { hostAndPort } from '../config/pilot-plan.js';
import { type Finding, fail } from './finding.js';

const TIMEOUT_SECONDS = 10;
const MAX_JSON_BYTES = 64 * 2 ** 20;

export interface Answer extends ResponseHead {
  /** Undefined unless asked for and well formed. */
  json: unknown;
  /** Milliseconds since 1970. */
  sentAt: number;
  receivedAt: number;
}

export interface ProbeOptions {
  method?: 'GET' | 'HEAD';
  headers?: Record<string, string | undefined>;
  readsJson?: boolean;
  /** For a listener that is asked by address, whose certificate is for a name. Never with a token. */
  trustsAnyCertificate?: boolean;
}

/** One request. It follows no redirect, which could lead to a host that the config does not name. */
export async function probe(url: string, options: ProbeOptions = {}): Promise<Answer> {
  const { method = 'GET', headers, readsJson = false, trustsAnyCertificate = false } = options;
  const dispatcher = new Agent({
    maxResponseSize: readsJson ? MAX_JSON_BYTES : undefined,
    connect: { rejectUnauthorized: !trustsAnyCertificate },
  });
  try {
    const sentAt = Date.now();
    const signal = AbortSignal.timeout(1000 * TIMEOUT_SECONDS);
    const response = await request(url, { method, headers, dispatcher, signal });
    const receivedAt = Date.now();
    // A body that is not read ends with the connection.
    response.body.on('error', () => {});
    const json = readsJson ? await response.body.json().catch(() => undefined) : undefined;
    return { ...responseHead(response.statusCode, response.headers), json, sentAt, receivedAt };
  } finally {
    await dispatcher.destroy();
  }
}

/** Why `url` gave no answer. `advice` is for when the cause itself suggests none. */
export function unreachable(check: string, url: string, error: unknown, advice: string): Finding {
  const { code = '', name } = error as NodeJS.ErrnoException;
  const found = (cause: string, remedy = advice) => fail(check, `${url}: ${cause}`, remedy);
  if (code === 'ECONNREFUSED') return found('nothing is listening');
  if (name === 'TimeoutError' || code === 'UND_ERR_CONNECT_TIMEOUT') {
    return found(`no answer within ${TIMEOUT_SECONDS} s`, 'check the route and the firewall');
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return found('its certificate is for another name', 'use a name that the certificate holds');
  }
  if (/CERT|SIGNATURE/.test(code)) {
    return found(systemCause(error), 'renew its certificate, or name a private authority in NODE_EXTRA_CA_CERTS');
  }
  if (code.startsWith('ERR_SSL')) return found('it does not speak TLS', 'check the scheme and the port');
  return found(systemCause(error));
}

/** Where this machine reaches its own listener; undefined for port 0, which could be any. */
export function ownUrl(listen: string, hasTls: boolean): string | undefined {
  const { host, port } = parseAddress(listen);
  const address: Address = { host: { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host, port };
  return port === 0 ? undefined : `${hasTls ? 'https' : 'http'}://${hostAndPort(address)}`;
}
