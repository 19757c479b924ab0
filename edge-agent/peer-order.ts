import { hash } from 'node:crypto';
import { z } from 'zod';
import { arrivalSchema, helloSchema } from '../protocol/messages.js';
import { CONTROL_PREFIX } from './peer-key.js';

export const PEER_ORDER_PATH = `${CONTROL_PREFIX}v1/prefetch`;
/** Room for a need with the longest URLs that the protocol allows. */
export const MAX_PEER_ORDER_BYTES = 400_000;

/** One agent's request that another take a client's next objects from it. It does not say who the client is. */
export const peerOrderSchema = z.object({ source: helloSchema.shape.peerUrl, need: arrivalSchema.shape.need });

export type PeerOrder = z.infer<typeof peerOrderSchema>;

/** The Content-Digest field of an order. */
export function digestOf(body: string | Buffer): string {
  return `sha-256=:${hash('sha256', body, 'base64')}:`;
}

/**
 * What an order's signature covers. With the digest in place of the body, a stranger is turned away before the body
 * is read; with the receiver's URL, the order is good for no other agent.
 */
export function signedText(receiver: string, digest: string): string {
  return `order\n${receiver}\n${digest}`;
}
