import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { InputError, systemCause } from '../../common/errors.js';
import type { Address } from '../../common/listen.js';

/** Room for the burst when a lecture ends. The system may grant less. */
const RECEIVE_BUFFER_BYTES = 4 * 2 ** 20;

/** A bound socket, with the `host:port` that it really has. */
export async function bindUdp({ host, port }: Address): Promise<{ socket: Socket; address: string }> {
  const isIpv6 = host.includes(':');
  const hostInUrl = isIpv6 ? `[${host}]` : host;
  const socket = createSocket({ type: isIpv6 ? 'udp6' : 'udp4', recvBufferSize: RECEIVE_BUFFER_BYTES });
  try {
    const listening = once(socket, 'listening');
    socket.bind(port, host);
    await listening;
  } catch (error) {
    socket.close();
    throw new InputError('ROAMCACHE_CANNOT_LISTEN', `cannot listen on UDP ${hostInUrl}:${port}: ${systemCause(error)}`);
  }
  return { socket, address: `${hostInUrl}:${socket.address().port}` };
}

export function closeUdp(socket: Socket): Promise<void> {
  return new Promise((resolve) => socket.close(resolve));
}
