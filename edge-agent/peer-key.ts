import { createHmac, hash, timingSafeEqual } from 'node:crypto';

/** Paths under this prefix are the agent's own and never reach an origin. */
export const CONTROL_PREFIX = '/.roamcache/';
export const PEER_PATH = `${CONTROL_PREFIX}v1/peer`;
/** Tells a peer that the object is live, which decides where it keeps its own copy. */
export const REAL_TIME_FIELD = 'roamcache-real-time';

/** Compares in a time that tells nothing of either text. */
export function sameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', expected, 'buffer'));
}

/** Proves one agent to another. The key never travels between them: a request carries a signature of what it asks. */
export class PeerKey {
  /** Unknown until the server's first welcome. */
  secret: string | undefined;

  /** The Authorization field of a peer request; `text` is an object's URL or an order's `signedText`. */
  sign(text: string): string {
    const signature = createHmac('sha256', this.secret ?? '').update(text);
    return `Roamcache-Peer ${signature.digest('base64url')}`;
  }

  accepts(text: string, authorization = ''): boolean {
    return this.secret !== undefined && sameSecret(authorization, this.sign(text));
  }
}
